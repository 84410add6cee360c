"""Several temperatures through the command, and what people quote."""

import re

import numpy as np
import pandas as pd
import pytest

import histerr
from histerr.analysis.show import plot
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from written_files import MODES, assert_holds, energy_rows, lammps_run, table, thermal

T0 = [1, 1.1, 1.2]
RUNS = [thermal(T) for T in T0]
FILES = {f"{T}.dat": energy for T, energy in zip(T0, RUNS, strict=True)}
GIVEN = "--T0 1 1.1 1.2"
LJ = ["LAMMPS (2 Aug 2023)", "units lj"]


def stages(*between):
    return [
        line
        for number, (T, energy) in enumerate(zip(T0, RUNS, strict=True))
        for line in (
            *(between if number else ()),
            f"fix 1 all nvt temp {T} {T} 0.5",
            *lammps_run(20_000 * number, PotEng=energy / 100),
        )
    ]


FORMS = {
    "files": (FILES, GIVEN),
    "files that state T": ({name: [f"# T = {name[:-4]}", *energy] for name, energy in FILES.items()}, ""),
    "temperature column": (table("T E", np.repeat(T0, 1000), np.ravel(RUNS)), ""),
    "temperatures in turn": (table("T E", T0 * 1000, np.ravel(RUNS, "F")), ""),
    "some of its temperatures": (
        table("T E", np.repeat([*T0, 2], 1000), np.ravel([*RUNS, thermal(2)])),
        GIVEN,
    ),
    "a column each": (table("", *RUNS), GIVEN),
    "a column each, after the step": (table("step E1 E2 E3", range(1000), *RUNS), GIVEN),
    "chosen columns": (
        table("c b a x", *RUNS[::-1], RUNS[0] ** 2),
        f"{GIVEN} --energy a --energy b --energy c",
    ),
    "stages": ([*LJ, "fix 1 all nvt temp 0.1 1 0.5", *lammps_run(PotEng=np.sort(RUNS[0])), *stages()], ""),
}


@pytest.mark.parametrize(("lines", "options"), FORMS.values(), ids=FORMS)
def test_each_form_gives_the_librarys_result(command, lines, options):
    found = command(lines, f"{options} --to 1.05 1.15 3 --json").json
    result = histerr.join(RUNS, T0, [1.05, 1.15, 3])
    shown = pd.DataFrame(found["table"])
    pd.testing.assert_frame_equal(shown, result.table[shown.columns], check_dtype=False, atol=1e-6)
    np.testing.assert_allclose(found["trusted"], result.trusted)
    assert [(run["T0"], run["samples"]) for run in found["runs"]] == [(T, 1000) for T in T0]
    assert found["warnings"] == []
    assert_holds(energy_rows(found)[0], MODES * 1.05)


def test_the_summary_of_a_join_with_a_gap(command):
    done = command(FILES | {"hot.dat": [900, *thermal(4)]}, f"{GIVEN} 4 --to 1.1 2.3 9")
    assert (
        re.search(r"4 +4 +1000 .* hot\.dat", done.out) and "Run 4: skipped 1 line (transient): 1" in done.out
    )
    assert re.search(r"Trusted range of T  \S+ to \S+; \S+ to \S+\n", done.out)
    assert done.out.index("overlap too little") < done.out.index("Trusted range")
    assert "T = 9 is out of reach" in done.out and "T = 2.3 is out" not in done.out


def test_runs_within_a_file_keep_their_own_transients(command):
    steps = [*range(500), *range(500)]
    files = {"a": table("step E", steps, np.where(np.arange(1000) == 500, 900, RUNS[0])), "b": RUNS[1]}
    found = command(files, "--T0 1 1.1 --json").json
    assert found["skipped"] == [
        {"reason": "transient", "count": 1, "lines": [[502, 502]], "file": "a", "T0": 1}
    ]


def test_files_at_one_temperature_are_one_result(command):
    found = command({"a": RUNS[0], "b": [900, *thermal(1, seed=5)]}, "--T0 1 --to 1.05 --json").json
    assert (found["samples"], found["skipped"][0]["file"], found["skipped"][0]["lines"]) == (
        2000,
        "b",
        [[1, 1]],
    )
    assert_holds(found["table"][0], MODES * 1.05)


def test_a_join_in_beta(command):
    found = command({"a": thermal(1), "b": thermal(1.25)}, "--beta0 1 0.8 --to-beta 0.9 --json").json
    assert_holds(found["table"][0], MODES / 0.9)
    ((low, high),) = found["trusted_beta"]
    assert low < 0.8 < 1 < high


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        (FILES | {"1.1.dat": table("E Volume", RUNS[1], RUNS[0])}, GIVEN, "Run 2: The box fluctuates"),
        (
            {f"{T}": table("E Volume", thermal(T), [T] * 1000) for T in T0},
            GIVEN,
            r"differ in Volume \(1 and 1.1\)",
        ),
        (
            [*LJ, *stages("unfix 2", "fix 2 all spring tether 1 0 0 0 0", "fix_modify 2 energy yes")],
            "",
            "differ in their box, atoms or forces",
        ),
    ],
)
def test_a_fault_in_one_run_voids_the_join(command, lines, options, cause):
    found = command(lines, f"{options} --peak energy --json").json
    assert re.search(cause, found["faults"][0])
    assert found["trusted"] == [] and not any(row["trusted"] for row in found["table"] + found["peaks"])


def test_the_peak_of_the_specific_heat_and_the_order_parameter(command):
    density, rng = Density(*log_density(8, 1.5, 4)), np.random.default_rng(14)
    energies = {T: rng.choice(density.energy, 4000, p=density.distribution(T)) for T in (2.1, 2.4, 2.7)}
    files = {f"{T}": table("e m", energy / 64, rng.normal(0, 0.25, 4000)) for T, energy in energies.items()}
    options = "--T0 2.1 2.4 2.7 --sites 64 --order-parameter m --peak specific_heat --to 2.3"
    found = command(files, f"{options} --json").json
    T = np.linspace(2.2, 2.5, 301)
    (peak,) = found["peaks"]
    assert peak["trusted"]
    assert abs(peak["T"] - T[np.argmax(np.gradient(density.mean(T)))]) < peak["high"] - peak["low"]
    rows = {row["observable"]: row for row in found["table"]}
    assert_holds(rows["order_parameter"], 16 * np.sqrt(2 / np.pi))
    assert_holds(rows["binder"], 0)
    assert re.search(
        r"Peak of specific_heat: \S+ \(\S+ to \S+\) at T = 2\.3\d+ \(95% interval .*\), trusted",
        command(files, options).out,
    )
    assert "Peak of energy: NOT TRUSTED" in command(RUNS[0], "--T0 1 --peak energy").out


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr(plot, "save", lambda figure, path: drawn.append(figure))
    return drawn


def test_the_plot_shows_each_runs_own_average_and_each_trusted_range(command, figures):
    found = command(FILES | {"hot": thermal(4)}, f"{GIVEN} 4 --plot a.png --json").json
    energy = figures[0].axes[0]
    points = energy.collections[-1].get_offsets()
    np.testing.assert_allclose(points, [(T, thermal(T).mean()) for T in (*T0, 4)])
    spans = [(span.get_x(), span.get_x() + span.get_width()) for span in energy.patches]
    np.testing.assert_allclose(spans, found["trusted"])


def test_a_row_with_no_interval_shows_none(command, figures):
    lines = table("E m", RUNS[0], np.tanh((RUNS[0] - MODES) / 10))
    assert re.search(
        r"\nm\n.*\n.*yes\n +9 .* none +NO", command(lines, "--T0 1 --observable m --to 1 9 --plot a.png").out
    )
    *bands, bars, _ = figures[0].axes[2].collections
    assert [segment[0, 0] for segment in bars.get_segments()] == [1]
    assert max(path.vertices[:, 0].max() for band in bands for path in band.get_paths()) < 9


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ({"a": ["E (eV)", *RUNS[0]], "b": RUNS[1]}, "--T0 1 1.1", "a is in eV and b in reduced"),
        (
            {"a": [*LJ, *lammps_run(PotEng=RUNS[0])], "b": [*LJ, *lammps_run(TotEng=RUNS[1])]},
            "--T0 1 1.1",
            "same columns",
        ),
        (RUNS[0], GIVEN, "no rows are at T0 = 1"),
        (FORMS["temperature column"][0], "--T0 1 1.3", r"no rows are at T0 = 1.3: column 1 (T) gives T = 1;"),
        (FORMS["temperature column"][0], "--T0 1 1", "fit the same rows"),
        (table("", *RUNS), "--T0 1 1.1", "If each of the 3 is at its own temperature"),
        (table("", *RUNS), "--T0 1 1.1 --observable 3", "only the energy"),
    ],
)
def test_what_cannot_be_joined_is_refused(command, lines, options, cause):
    done = command(lines, options)
    assert done.status == 1 and cause in done.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--T0 1 1.1", "3 files need one temperature each"),
        ("./1.dat --T0 1", "named twice"),
        (f"{GIVEN} --tolerance 1", "one temperature only"),
        (f"{GIVEN} --peak binder", "specific_heat"),
        (f"{GIVEN} --energy 1 --energy 1 --energy 1", "takes one file"),
    ],
)
def test_options_that_do_not_fit_the_files_are_wrong_options(command, options, cause):
    done = command(FILES, options)
    assert done.status == 2 and cause in done.err


def histogram_files(runs):
    return {f"h{i}": table("E count", *np.unique(x.round(), return_counts=True)) for i, x in enumerate(runs)}


def test_histogram_files_are_joined_as_their_series_would_be(command):
    files, rounded = histogram_files(RUNS), [energy.round() for energy in RUNS]
    found = command(files, f"{GIVEN} --tau 0.5 --to 1.05 1.15 --json").json
    shown, series = pd.DataFrame(found["table"]), histerr.join(rounded, T0, [1.05, 1.15]).table
    assert shown.trusted.all() and [run["samples"] for run in found["runs"]] == [1000] * 3
    assert shown.value.tolist() == pytest.approx(series.value.tolist())
    assert shown.error.tolist() == pytest.approx(series.error.tolist(), rel=0.2)
    slow = command(files, f"{GIVEN} --tau 0.5 2 1 --to 1.05 --json").json
    assert [run["tau"] for run in slow["runs"]] == [0.5, 2, 1]
    without = command(files, f"{GIVEN} --to 1.05 --json").json
    assert without["trusted"] == [] and "--tau" in without["faults"][0]


def test_histograms_at_one_temperature_must_agree(command):
    for second, faults in ((thermal(1, seed=1), 0), (RUNS[1], 1)):
        found = command(histogram_files([RUNS[0], second]), "--T0 1 --tau 0.5 --to 1 --json").json
        assert sum("disagree" in fault for fault in found["faults"]) == faults


@pytest.mark.parametrize(
    "arguments", ["--tau 1 --T0 1 h0", "--T0 1 --tau 1 h0", "--T0 1 1.1 --tau 1 2 h0 h1"]
)
def test_the_files_may_follow_tau(command, arguments):
    command(histogram_files(RUNS), GIVEN)
    assert command({}, arguments).status == 0
