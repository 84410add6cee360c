import re

import numpy as np
import pytest

from cells import SQUARE_OCTAGON, rewritten
from histerr.errors import HisterrError
from histerr.paper.grading import MAX_SEEDS
from histerr.paper.writing.range_notes import MAX_SPAN
from histerr.pipeline.config import idle_keys, layer, load_settings, read_schema
from histerr.pipeline.config_file import read_config
from projects import REPOSITORY, study_of

CLEAN = "lattice: square\nsize: 32\nT0: 2.269\nn_samples: [10, 100, 1000]\ndelta_u:\n  span: 5\n"
CELL = "lattice:\n  name: mine\n  bonds:\n    - [0, 0, [1, 0]]\n    - [0, 0, [0, 1]]\n"

ENTRIES = "compare:\n  - {size: 4}\n  - lattice:\n      bonds:\n        - [0, 0, [1, 0]]\n"


@pytest.fixture
def load(tmp_path):
    def load(content, **overrides):
        path = tmp_path / "config.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings([read_config(path), layer(overrides, "--config")])

    return load


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be")),
        f"# Münger\n{CLEAN}".encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("1000", "1e3"),
        CLEAN.replace("square", "Square"),
        CLEAN.replace("32", '"32"').replace("2.269", "'2.269'"),
        CLEAN.replace("square", "\u201csquare\u201d").replace(": 32", ":\u00a0032"),
        CLEAN.replace("10, 100, 1000", "1000, 10, 100.0, 10"),
        CLEAN.replace("  span", "\tspan").replace("size: ", "size:\t"),
        CLEAN.replace("2.269", "Critical") + "weights:\n",
    ],
)
def test_however_it_was_saved_the_result_is_the_same(load, content):
    assert repr(load(content)) == repr(load(CLEAN))


def test_command_line_values_are_coerced_and_override(load):
    settings = load(CLEAN, n_samples=["50", "2e1"], n_seeds=1e3, delta_u={"n": "25"}, overlays=False)
    assert (settings["n_samples"], settings["n_seeds"], settings["overlays"]) == ([20, 50], 1000, False)
    assert settings["delta_u"] == {"n": 20, "span": 5, "fit_window": 3.5}
    assert load(CLEAN, n_samples=40)["n_samples"] == [40]


def test_a_later_cell_replaces_an_earlier_one_whole(load):
    assert load(CELL)["lattice"] == {"name": "mine", "bonds": [[0, 0, [1, 0]], [0, 0, [0, 1]]]}
    assert load(CELL, lattice={"bonds": SQUARE_OCTAGON["bonds"]})["lattice"]["name"] == ""
    assert load(CELL, lattice="Kagomé")["T0"] == 2.143


@pytest.mark.parametrize(
    ("lattice", "size"),
    [("square", 32), ("honeycomb", 32), ("cubic", 10), ("diamond", 10), ("kagome", 26), (SQUARE_OCTAGON, 23)],
    ids=str,
)
def test_figure_1_gets_a_lattice_like_the_papers(lattice, size):
    assert study_of(lattice=lattice).single.system.size == size


def test_one_search_serves_every_size_seed_and_name_of_a_cell():
    entries = [
        {"size": 12, "seed": 2},
        {"lattice": rewritten(SQUARE_OCTAGON)},
        {"T0": 1.5},
        {"model": "potts"},
    ]
    study = study_of(lattice=SQUARE_OCTAGON, size=8, compare=entries)
    main, _, renamed, fixed, potts = study.family
    assert [search.path for search in study.searches] == [main.search.path, potts.search.path]
    assert renamed.files("samples", "reference") == main.files("samples", "reference")
    assert fixed.search is None


def test_defaults_are_the_papers(load):
    settings = load("")
    paper = {"T0": 2.269, "size": 100, "n_seeds": 1000, "n_samples": [10, 20, 50, 100, 200, 500, 1000]}
    assert {key: settings[key] for key in paper} == paper
    assert (settings["weights"]["size"], settings["delta_u"]["n"]) == (32, 100)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "size: 64", r"line 7: size is already set at .*line 2"),
        (CLEAN + "  span: 6", r"line 7: delta_u.span is already set"),
        (CLEAN.replace("2.269", "2,269"), r"line 3: T0 is '2,269'.*point for decimals"),
        (CLEAN.replace("size", "\tsize"), r"line 2: "),
        (CLEAN.replace("1000]", "1000"), r"line 4: "),
        (CLEAN.replace("T0", "t0"), r"line 3: t0 is not a setting. Did you mean T0"),
        (CLEAN.replace("span", "reach"), r"line 6: delta_u.reach is not a setting.*Allowed: n, span"),
        ("own_keys: [size]", "size is one of histerr's keys"),
        ("size: 1e9\nmodel: xy", r"(?s)model is 'xy'.*ising, potts.*size is '1e9'.*2 to 4096"),
        ("size:", "size is empty"),
        ("size: 3.5", "whole number"),
        ("T0: .nan", "T0 is"),
        ("T0: 1e999", "T0 is"),
        ("n_samples: []", "n_samples is"),
        ("n_samples: [1,000]", "n_samples is"),
        ("n_samples: [[10]]", "n_samples is"),
        ("overlays: maybe", "true or false"),
        ("weights: 3", "weights is a section"),
        ("outdir: a{b}", "without braces"),
        ("size 32", r"line 1: write each setting"),
        ("a: &a [*a]", "nest"),
        (b"\x00\x01\x02\xff\x03", "not text"),
        ("lattice: cubic\nsize: 300", "from 2 to 256"),
        ("lattice: cubic\nmodel: potts\nstates: 4\nsize: 8", "strongly first order.* Set T0"),
        ("lattice: {bonds: [[0, 0, [1]]]}", "one dimension has no transition. Set T0"),
        ("lattice: hex", "line 1: lattice is 'hex'.* kagome.* or a unit cell"),
        (CELL + "    - [0, 0, [0, -1]]", r"line 6: Bond 3 of the cell, \[0, 0, \[0, -1\]\], repeats bond 2"),
        (CELL + "    - 0, 0, [1, 1]", "line 6: Bond 3 .* such as"),
        (CELL + "    - [0, 0, [1, 1]],", "line 6: .* commas only inside"),
        (CELL + "    -[0, 0, [1, 1]]\n", "line 6: .* Start each item"),
        (CELL + "    - [0, 0, [1, 1]\nsize: 8", "line 6: .* Close every bracket"),
        (CELL.replace("lattice:", "lattice: square"), "line 2: .* ends at the colon"),
        (CELL.replace("  bonds", "bonds"), "line 3: bonds is not a setting. Indent it under lattice"),
        ("span: 5", "line 1: span is not a setting. Indent it under delta_u"),
        ("lattice:\n  - [0, 0, [1]]", "line 1: lattice is a list.* under `bonds:`"),
        (ENTRIES + "        - [0, 0, [0, 0]]", r"^[^:]*line 6, entry 2 of compare: Bond 2 .* to itself"),
        (ENTRIES, r"^[^:]*line 3, entry 2 of compare: The lattice falls into"),
        (CELL + "    - [1, 1, [0, 1]]", "line 3: The lattice falls into disconnected pieces"),
        (CELL + "    - [0, 0, [0, 3]]\nsize: 5", "line 7: size is 5.* reaches 3 cells"),
        (CELL + "    - [0, 0, [0, 3]]\nweights: {size: 5}", "line 7: weights.size is 5"),
        (CELL + "  sites: 1", "line 6: lattice.sites is not part of a cell"),
        (CELL.replace("mine", "m" * 41), "line 2: lattice.name must be plain text"),
        ("lattice:\n  name: mine", "line 1: lattice.bonds must be a list"),
        (
            f"lattice: {{bonds: {[[0, 0, row] for row in np.eye(4, dtype=int).tolist()]}}}",
            "line 1: size is 100.* 10 gives",
        ),
        ("n_seeds: 1e5\nn_samples: 1e6", "at most"),
    ],
)
def test_mistakes_are_named(load, content, message):
    with pytest.raises(HisterrError, match=message):
        load(content)


def test_every_key_is_documented():
    manual = (REPOSITORY / "docs" / "configuration.md").read_text(encoding="utf-8")
    keys = {
        f"{key}.{inner}" if inner else key
        for key, rule in read_schema()["properties"].items()
        for inner in rule.get("properties", [""])
    }
    assert keys == set(re.findall(r"^\| `([\w.]+)` \|", manual, re.MULTILINE))


def test_size_auto_suits_each_lattice_and_each_entry_of_compare():
    cell = {"bonds": [[0, 1, [0, 0]], [0, 1, [1, 0]], [0, 1, [0, 1]]]}
    entries = [{"lattice": x} for x in ("kagome", "cubic", "diamond", cell)]
    study = study_of(size="Auto", compare=entries)
    assert [each.system.size for each in study.family] == [100, 100, 22, 17, 71]
    assert study_of(lattice="cubic").system.size == 100


@pytest.mark.parametrize(
    ("settings", "meant"), [({"L": 8}, "size"), ({"n": 8}, "n_samples"), ({"weights": {"L": 8}}, "size")]
)
def test_the_papers_symbols_lead_to_their_keys(settings, meant):
    with pytest.raises(HisterrError, match=f"Did you mean {meant}"):
        study_of(**settings)


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({}, ""),
        ({"states": 4}, "states: 4"),
        ({"states": 4, "model": "potts"}, ""),
        ({"states": 4, "compare": [{"model": "potts"}]}, ""),
        ({"compare": [{"states": 4}]}, "states: 4"),
        ({"compare": [{"size": 100}]}, "Entry 1 of compare"),
        ({"delta_u": {"fit_window": 9}}, "delta_u.fit_window: 9"),
    ],
)
def test_a_key_with_no_effect_is_warned_of(settings, warned):
    assert [text.partition(" has no effect")[0] for text in idle_keys(study_of(**settings).settings)] == [
        warned
    ] * bool(warned)


def test_an_entry_of_compare_is_a_study_of_its_own_on_the_same_store():
    entries = [{"lattice": "triangular"}, {"size": 8, "delta_u": {"span": 5}}, {"size": 8, "T0": 3}]
    main, triangular, small, hot = study_of(size=16, delta_u={"n": 20}, compare=entries).family
    assert triangular.settings["T0"] == 3.641 and triangular.system.size == 16
    assert small.settings["delta_u"] == main.settings["delta_u"] | {"span": 5}
    assert small.main == study_of(size=8).main
    assert hot.settings["outdir"] == small.settings["outdir"] + "-2" == "results/compare/ising-square-L8-2"


@pytest.mark.parametrize(
    ("compare", "message"),
    [
        ([{"size": 8}, {"L": 8}], "entry 2 of compare: L is not a setting. Did you mean size"),
        ([{"size": 1}], "entry 1 of compare: size is 1"),
        ([{"outdir": "x"}], "outdir cannot differ"),
        (
            [{"lattice": "cubic", "model": "potts", "states": 4}],
            "entry 1 of compare: No critical temperature",
        ),
        ([32, 64], "such as"),
    ],
)
def test_a_mistake_in_compare_names_its_entry(compare, message):
    with pytest.raises(HisterrError, match=message):
        study_of(compare=compare)


def test_advice_knows_the_limits_of_the_config():
    keys = read_schema()["properties"]
    assert keys["n_seeds"]["maximum"] == MAX_SEEDS
    assert keys["delta_u"]["properties"]["span"]["maximum"] == MAX_SPAN
