"""Whatever was written against a release, or stored by it, keeps working. freeze.py records a release."""

import hashlib
import json
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import warm_python
from histerr.pipeline.config import read_schema
from projects import REPOSITORY, Project, study_of

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/program.py"))
ENDS = ["low", "high"]

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def moved_ends(old, new, where):
    """The method of the 95% intervals has improved, so each end may move, by less than the old width.

    A row that is not trusted may have no interval.
    """
    before, after = (np.array([each[end] for end in ENDS], float) for each in (old, new))
    near = np.isclose(after, before, 0, np.nan_to_num(before[1] - before[0]), equal_nan=True)
    if before.shape != after.shape or not (near | ~np.array(old["trusted"])).all():
        yield f"{where}: the intervals {before} are now {after}"


def differences(old, new, where=""):
    """Numbers must agree, and nothing may be gone. Keys may have been added."""
    if where == "/reweight/1":  # the first release's advice
        old, new, where = {"samples": old, "T0": 0}, {"samples": new, "T0": 0}, "advice"
    if (
        where.endswith("/peaks/0") and not old["trusted"]
    ):  # it was looked for beyond the trusted temperatures too
        yield from [f"{where} is now trusted"] * new["trusted"]
    elif isinstance(old, dict):
        is_interval = {"value", *ENDS} <= set(old)
        yield from moved_ends(old, new, where) if is_interval else ()
        is_advice = set(old) - {"T"} == {"samples", "T0"}  # it asked for too few samples
        if is_advice and new["samples"] is not None and not new["samples"] >= old["samples"]:
            yield f"{where}: {old} is now {new}"
        for key in old.keys() - (ENDS if is_interval else ["samples"] if is_advice else ()):
            yield from differences(old[key], new[key], f"{where}/{key}")
    elif isinstance(old, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{where}/{index}")
    elif new != (pytest.approx(old, rel=1e-6, nan_ok=True) if isinstance(old, float) else old):
        yield f"{where}: {old} is now {new}"


def test_its_program_prints_the_same(release, tmp_path):
    environment = Project(tmp_path, {"PYTHONPATH": str(REPOSITORY / "scripts")}).environment
    with open(printed := tmp_path / "printed.json", "w") as file:
        assert warm_python.call([release / "program.py"], tmp_path, environment, file, sys.stderr) == 0
    assert list(differences(recorded(release, "printed"), json.loads(printed.read_bytes()))) == []


def test_its_files_columns_and_claims_are_still_made(release, finished):
    promised = recorded(release, "promises")
    assert set(promised["files"]) <= set(finished.outputs())
    for name, columns in promised["columns"].items():
        assert list(finished.table(name))[: len(columns)] == columns, name
    assert set(promised["claims"]) <= set(finished.table("claims").name)


def test_its_config_keys_keep_their_defaults(release):
    defaults = {}
    for key, rule in recorded(release, "promises")["schema"].items():
        inner = {name: each["default"] for name, each in rule.get("properties", {}).items()}
        defaults[key] = rule.get("default", inner)
        assert set(rule.get("enum", [])) <= set(read_schema()["properties"][key].get("enum", []))
    assert study_of(**defaults).settings == study_of().settings


def test_todays_code_makes_its_sample_files(release, finished):
    today = {name: hashlib.sha256(file[-1]).hexdigest() for name, file in finished.sample_files().items()}
    assert len(today) == 14 and today == recorded(release, "promises")["samples"]


@pytest.mark.parametrize("kind", ["clone", "from histerr init"])
def test_upgrading_a_study_keeps_its_samples_and_gives_the_same_results(release, kind, tmp_path):
    with tarfile.open(release / "study.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    study = Project(tmp_path, {"PYTHONPATH": str(REPOSITORY / "scripts")})
    if kind == "clone":
        study = Project.checkout(tmp_path, (tmp_path / "config.yaml").read_text())
    before, old = study.sample_files(), {name: study.table(name) for name in ("delta_u", "weights")}
    assert study.simulations("paper", "results/tables/correlated.csv", "--forceall") == {}

    name, flags = ("delta_u", []) if kind == "clone" else ("weights", ["--forceall"])
    (study.results / f"tables/{name}.csv").unlink()
    study.run(f"results/tables/{name}.csv", *flags)
    assert len(before) > 5 and study.sample_files() == before
    expected = old[name]
    if name == "delta_u" and "runs" not in expected:  # d2027b1 had no sub-runs, and other errors
        expected = expected.loc[expected.n == expected.n.max(), ["n", "delta_T", "delta_U"]]
    pd.testing.assert_frame_equal(
        study.table(name).loc[expected.index, expected.columns], expected, rtol=1e-7
    )
