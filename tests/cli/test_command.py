import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import constants

import histerr
from histerr.cli import main
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from written_files import energy_rows, table

R = constants.R / 1000
ENERGY = np.random.default_rng(4).normal(-1400, 30, 1000).round(3)
M = (ENERGY / 1000 + np.random.default_rng(5).normal(0, 0.02, 1000)).round(5)


def process(*arguments, **options):
    environment = {
        **os.environ,
        "PYTHONPATH": str(Path(histerr.__file__).parents[1]),
        **options.pop("env", {}),
    }
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run([sys.executable, *arguments], env=environment, stderr=subprocess.PIPE, **options)


def test_json_holds_the_library_result(command):
    lines = table("step E m", range(1000), ENERGY / 100, M)
    found = command(lines, "--T0 2 --to 1.9 2.1 --to 3 --observable m --sites 100 --tolerance 5 --json").json
    result = histerr.reweight(ENERGY, 2, [1.9, 2.1, 3], {"m": M})
    shown = pd.DataFrame(found.pop("table"))
    pd.testing.assert_frame_equal(shown, result.table[shown.columns], check_dtype=False, atol=1e-6)
    assert list(shown) == [
        *("T", "observable", "value", "error", "low", "high", "trusted"),
        *("uncorrected", "ratio_bias", "finite_sample_error"),
    ]
    advice = result.advice(3)
    assert found == {
        "samples": 1000,
        "discarded": 0,
        "tau": pytest.approx(result.tau),
        "T0": 2,
        "units": "reduced",
        "weight": "exp(-E / kT0), with E = E x 100 sites",
        "weight_test": {
            "tested": False,
            "factor": None,
            "factor_error": None,
            "T0": pytest.approx(2.14, abs=0.01),
        },
        "faults": [],
        "peaks": [],
        "trusted": pytest.approx(result.trusted),
        "range": pytest.approx(result.range(5)),
        "rule_of_thumb": pytest.approx(result.rule_of_thumb),
        "criterion": pytest.approx(result.criterion),
        "advice": [
            pytest.approx(
                {"T": 3, "samples": advice.samples if advice.samples < np.inf else None, "T0": advice.T0}
            )
        ],
        "skipped": [],
        "warnings": [],
    }


def test_json_has_nulls_where_nothing_is_trusted(command):
    done = command(np.random.default_rng(6).normal(size=60).cumsum(), "--T0 2 --json")
    assert (done.json["trusted"], done.json["range"]) == ([None, None], None)
    assert done.json["warnings"][0] in done.err


def test_summary(command):
    out = command(ENERGY, "--T0 2 --to 2.05 2.4 --tolerance 5").out
    result = histerr.reweight(ENERGY, 2, [2.05])
    shown = re.search(r"2\.05 +(\S+) +(\S+) +\S+ +(\S+) to (\S+) +yes", out).groups()
    assert list(map(float, shown)) == pytest.approx(
        result.table.loc[0, ["value", "error", "low", "high"]].tolist(), abs=0.05
    )
    low, high = map(float, re.search(r"Trusted range of T +(\S+) to (\S+)", out).groups())
    assert result.trusted[0] <= low < result.trusted[0] + 0.01
    assert result.trusted[1] - 0.01 < high <= result.trusted[1]
    for phrase in (
        "NO\n",
        "T = 2.4 is out of reach",
        "within 5",
        "Rule of thumb",
        "never visited",
    ):
        assert phrase in out
    assert "enthalpy" not in out


def test_joined_ising_runs_with_end_markers_hold_the_exact_energy(command):
    density, rng = Density(*log_density(16, 1.5, 4)), np.random.default_rng(7)
    lines = []
    for energy in rng.choice(density.energy, (2, 500), p=density.distribution(2.27)):
        lines += [*(f"{sweep}\t{e / 256:.6f}\t0.5" for sweep, e in enumerate(energy, 1)), "-1\t-1\t-1"]
    options = "--T0 2.27 --energy 2 --sites 256"
    found = command(lines, f"{options} --json").json
    trusted = [row for row in energy_rows(found) if row["trusted"]]
    assert len(trusted) > 10
    assert all(row["low"] < density.mean(row["T"]) < row["high"] for row in trusted)
    assert (found["samples"], found["skipped"][0]["lines"]) == (1000, [[501, 501], [1002, 1002]])
    assert "Skipped 2 lines (end marker, not a sample): 501, 1002" in command(lines, options).out


def test_a_quench_to_a_temperature_that_often_finds_the_ground_state(command):
    excitations = 8 * np.random.default_rng(8).poisson(0.9, 1000)
    energy = -5000 + excitations + 4 * np.maximum(40 - np.arange(1000), 0) * 20
    lines = table("# quench", range(1000), energy / 2500)
    found = command(lines, "--T0 1 --sites 2500 --to 1 --json").json
    assert 40 <= found["discarded"] < 80
    assert found["skipped"] == [
        {"reason": "transient", "count": found["discarded"], "lines": [[2, found["discarded"] + 1]]}
    ]
    assert energy_rows(found)[0]["value"] == pytest.approx(-5000 + 8 * 0.9, abs=1)
    for rows in (0, 200):
        assert command(lines, f"--T0 1 --sites 2500 --discard {rows} --json").json["discarded"] == rows


@pytest.mark.parametrize("first_row", [6.6, -44, 35800 / 180])
def test_one_wild_first_row_in_molecular_dynamics(command, first_row):
    energy = np.r_[-35800 + 180 * first_row, -35800 + 6 * (ENERGY + 1400)]
    found = command(energy, "--T0 298.15 --units kJ/mol --to 298.15 308.15 --json").json
    assert found["discarded"] >= 1 and found["skipped"][0]["lines"][0][0] == 1
    here, far = energy_rows(found)
    assert here["value"] == pytest.approx(energy[1:].mean(), abs=3)
    assert (here["trusted"], far["trusted"]) == (True, False)


def test_a_wild_row_later_on_is_named_by_its_line(command):
    found = command(["E", *ENERGY[:500], -3000.5, *ENERGY[500:]], "--T0 2 --json").json
    assert "line 502" in found["warnings"][-1]


def test_columns_by_name_in_a_colvar_that_is_far_from_gaussian(command):
    energy = np.random.default_rng(9).exponential(2.5, 1000)  # two harmonic modes, so U = T
    lines = table("#! FIELDS time p.x ene pot.bias", range(1000), M, energy, energy)
    found = command(lines, "--T0 2.5 --energy ene --observable p.x --to 2.2 --json").json
    assert [row["observable"] for row in found["table"]] == ["energy", "specific_heat", "p.x"]
    assert found["table"][0]["low"] < 2.2 < found["table"][0]["high"]
    assert found["warnings"] == []


@pytest.mark.parametrize(
    ("header", "flag", "factor"),
    [
        ("E (kJ/mol)", "", 1),
        ("E", "--units kcal/mol", 1 / constants.calorie),
        ("E [eV]", "", 1000 / (constants.N_A * constants.eV)),
        ("E", "--units reduced", 1 / R),
    ],
)
def test_the_unit_and_the_zero_do_not_matter(command, header, flag, factor):
    found = command([header, *(ENERGY + 1e5) * factor], f"--T0 300 --to 310 {flag} --json").json
    result = histerr.reweight(ENERGY, 300, [310], k_B=R)
    assert found["trusted"] == pytest.approx(result.trusted)
    assert found["table"][0]["value"] / factor - 1e5 == pytest.approx(result.table["value"][0])
    assert found["warnings"] == []


@pytest.mark.parametrize(
    ("lines", "options", "warning"),
    [
        (ENERGY / 1000, "--T0 2", "look like values per site"),
        (["E/N", *ENERGY], "--T0 2", "look like values per site"),
        (ENERGY, "--T0 2 --sites 100", "look like totals"),
        (ENERGY, "--T0 60", "is in kelvin"),
        (["E (erg)", *ENERGY], "--T0 2", "not one that histerr knows"),
        (["E (eV)", *ENERGY], "--T0 300 --units kJ/mol", "The header says eV"),
        (["magnetization", *ENERGY], "--T0 2 --energy 1", "whose name says otherwise"),
    ],
)
def test_warnings(command, lines, options, warning):
    (only,) = command(lines, f"{options} --to 2 --json").json["warnings"]
    assert re.search(warning, only)


def test_plot_shows_a_name_as_it_is_written(command, monkeypatch):
    from histerr.analysis.show import plot

    name, figures, save = r"$\bad{cost$_量", [], plot.save
    monkeypatch.setattr(plot, "save", lambda figure, path: (figures.append(figure), save(figure, path)))
    done = command(
        table(f"E {name}", ENERGY, M), "--T0 2 --observable 2 --to 2.1 2.6 --plot curves.PNG --json"
    )
    assert Path("curves.PNG").read_bytes().startswith(b"\x89PNG")
    energy, _, other = figures[0].axes
    assert other.get_ylabel() == name
    (span,) = energy.patches
    assert [span.get_x(), span.get_x() + span.get_width()] == pytest.approx(done.json["trusted"])
    T, U = energy.lines[1].get_data()
    assert U[T == 2.1] == pytest.approx(done.json["table"][0]["value"])
    assert np.isnan(U[done.json["trusted"][1] < T]).all()


def test_plot_of_a_run_that_is_not_trusted(command):
    assert (
        command(table("E c", np.sort(ENERGY[:30]), [1] * 30), "--T0 2 --observable c --plot a.pdf").status
        == 0
    )
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")


def test_control_characters_in_a_name_do_not_reach_the_terminal(command):
    for options in ("--observable 2", "--observable other"):
        done = command(table("E m\x1b[2J", ENERGY, M), f"--T0 2 {options}")
        assert r"m\x1b[2J" in done.out + done.err
        assert "\x1b" not in done.out + done.err


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("missing.dat", 1, "missing.dat: cannot be read: No such file"),
        ("folder.png", 1, "folder.png: this is a directory"),
        ("run.svg --plot run.svg", 2, "would overwrite the input"),
        ("run.svg --plot link.svg", 2, "would overwrite the input"),
        ("run.svg --plot nowhere/a.png", 2, "there is no directory nowhere"),
        ("run.svg --plot folder.png", 1, "cannot be written"),
        ("run.svg --plot a.doc", 2, "must end in .pdf, .png or .svg"),
        ("run.svg --discard 995", 1, "run.svg: Too few samples"),
        ("run.svg --peak foo", 2, "no observable 'foo'"),
        ("run.svg --tau 2", 2, "--tau goes with a histogram"),
        ("run.svg --energy 1 --energy 2", 2, "If the energy is their sum, give --term 1 1 --term 1 2"),
    ],
)
def test_bad_input_gives_one_message(tmp_path, monkeypatch, capsys, arguments, status, cause):
    monkeypatch.chdir(tmp_path)
    np.savetxt("run.svg", ENERGY)
    Path("link.svg").symlink_to("run.svg")
    Path("folder.png").mkdir()
    assert main(["reweight", "--T0", "2", "--json", *arguments.split()]) == status
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err
    assert np.array_equal(np.loadtxt("run.svg"), ENERGY)


@pytest.mark.parametrize(
    "options",
    [
        "--T0 0",
        "--T0 nan",
        "--T0 2,27",
        "--to -1",
        "--sites 0",
        "--discard 1.5",
        "--units erg",
        "--tol 1",
        "--term x E",
        "--beta0 1",
    ],
)
def test_bad_options(capsys, options):
    with pytest.raises(SystemExit, match="2"):
        main(["reweight", "run.dat", "--T0", "2", *options.split()])
    assert options.split()[0] in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize(
    "arguments", ["--T0 2 run.dat", "--T0 2 300", "--T0 3 --T0 2 run.dat", "--T0=2 run.dat"]
)
def test_the_file_may_follow_the_temperature(tmp_path, monkeypatch, capsys, arguments):
    monkeypatch.chdir(tmp_path)
    np.savetxt(arguments.split()[-1], ENERGY)
    assert main(["reweight", *arguments.split()]) == 0
    assert "1000 samples at T0 = 2," in capsys.readouterr().out


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"histerr {histerr.__version__}\n"


def test_a_pipe_in_an_ascii_locale_without_the_heavy_imports():
    text = "\n".join(table("E µ", ENERGY, M))
    arguments = ["-X", "importtime", "-m", "histerr", "reweight", "-", "--T0", "2", "--observable", "2"]
    done = process(*arguments, input=text.encode("utf-16"), env={"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert b"1000 samples" in done.stdout and b"\\xb5" in done.stdout
    assert b"numpy" in done.stderr and not re.search(b" (matplotlib|numba|snakemake)\n", done.stderr)


def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    text = "\n".join(map(str, ENERGY)).encode()
    done = process("-m", "histerr", "reweight", "-", "--T0", "2", input=text, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
