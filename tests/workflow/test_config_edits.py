"""Each config key in turn: an edit reruns the jobs that read it and those that follow, and no others."""

import subprocess
import sys

import pytest
import yaml

from histerr.pipeline.config import merged, read_schema
from projects import SMALL_CONFIG


def section(name):
    return {f"measure_{name}", f"plot_{name}", "judge"}


FITS = {"fit", "plot_delta_u", "plot_range", *section("criterion")}
TOLERANCE = {*FITS, *section("one_run")}
SAMPLES = {"reweight", *TOLERANCE, *section("errors")}
REFERENCE = {"reference", *SAMPLES}
SYSTEM = {*REFERENCE, *section("weights")}
EVERYTHING = {*SYSTEM, *section("examples")}
DRAWING = {rule for rule in EVERYTHING if rule.startswith("plot_")}
PAPERS = {"plot_weights", "plot_delta_u", "plot_range"}
ENTRY = {"reference", "reweight", "fit", "measure_weights", "measure_one_run", *PAPERS}  # in its own folder
# The new value, the analysis that it reaches, and whether it takes new samples
EDITS = {
    "model": ("potts", SYSTEM, True),
    "states": (4, set(), False),  # the Ising model has no use for it
    "lattice": ("triangular", SYSTEM, True),
    "size": (12, REFERENCE, True),
    "T0": (2.3, SYSTEM, True),
    "n_samples": ([10, 20, 100], SAMPLES, False),
    "n_seeds": (700, SAMPLES, False),
    "seed": (2, EVERYTHING, True),
    "tolerance": (0.05, TOLERANCE, False),
    "engine": ("tiles", REFERENCE, True),
    "max_stride": (500, set(), False),
    "overlays": (False, DRAWING, False),
    "layout": ("column", PAPERS, False),
    "outdir": ("elsewhere", EVERYTHING, True),
    "compare": ([{"tolerance": 0.05}], {*ENTRY, "compare_systems", "plot_compare"}, False),
    "own_keys": (["mine"], set(), False),
    "weights.size": (8, section("weights"), True),
    "weights.n_samples": (1000, section("weights"), False),
    "weights.temperatures": ([2.3], section("weights"), False),
    "delta_u.n": (30, FITS | section("errors") | {"plot_one_run"}, False),
    "delta_u.span": (5, REFERENCE, True),
    "delta_u.fit_window": (3, FITS | {"plot_one_run"}, False),
    "reference.per_side": (3, REFERENCE, True),
    "reference.n_samples": (500, REFERENCE, False),
    "munger_novotny.size": (6, section("examples"), True),
    "munger_novotny.n_samples": ([5, 10, 20], section("examples"), False),
}


def test_no_key_is_left_out():
    keys = read_schema()["properties"].items()
    assert set(EDITS) == {
        f"{key}.{inner}".rstrip(".") for key, rule in keys for inner in rule.get("properties", [""])
    }


@pytest.mark.parametrize("key", EDITS)
def test_an_edit_reruns_what_reads_the_key(project, key):
    value, reached, simulates = EDITS[key]
    name, _, inner = key.partition(".")
    config = merged(yaml.safe_load(SMALL_CONFIG), {name: {inner: value} if inner else value})
    (project.folder / "config.yaml").write_text(yaml.safe_dump(config))
    planned = project.planned()
    sampling = {rule for rule in planned if rule.startswith("simulate")}
    assert bool(sampling) == simulates
    # The report lists every setting.
    readme = {"readme"} if reached & PAPERS and key != "compare" else set()
    assert set(planned) - sampling == {*reached, *readme, "report_page", "all"}
    assert all(planned[rule] == 1 for rule in reached)


def test_measuring_and_judging_need_no_matplotlib():
    program = """
import sys
from histerr.paper.exhibits import COMPARISON, EXHIBITS
[exhibit.module for exhibit in (*EXHIBITS, COMPARISON)]
assert not {"matplotlib", "scipy.special", "scipy.sparse"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", program], check=True)
