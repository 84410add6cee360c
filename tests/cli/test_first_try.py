"""From a folder of runs to an answer: names, proposals, and cures that are followed to their end."""

import re
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest

import histerr
from histerr.cli import main
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density

ISING, T0 = Density(*log_density(10, 1.5, 4)), (2.2, 2.35, 2.5)


def draws(T, rows=2000):
    """The total energy of 100 spins, and an |M| per site that falls as it rises."""
    rng = np.random.default_rng(round(1000 * T))
    energy = rng.choice(ISING.energy, rows, p=ISING.distribution(T)).astype(float)
    return energy, np.clip(-energy / 200 + rng.normal(0, 0.1, rows), 0, 1).round(2)


def write(path, *columns, header=""):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(path, np.transpose(columns), "%.10g", header=header)
    return path


@pytest.fixture
def follow(tmp_path, capsys, monkeypatch):
    """Every output, from a command through each `Try again with` line, in the shell and in Python."""
    monkeypatch.chdir(tmp_path)

    def follow(files, options):
        outputs = []
        for _ in range(4):
            main(["reweight", *files, *shlex.split(options)])
            outputs.append("".join(capsys.readouterr()))
            if not (found := re.findall(r"^Try again with:(.*)", outputs[-1], re.MULTILINE)):
                return outputs
            assert outputs[-1].endswith(f"{found[0]}\n") and "  yes\n" not in outputs[-1]
            options = found[0]
        pytest.fail("The proposals do not end.")

    return follow


def assert_right(output, T=2.3, truth=None):
    value, error, verdict = re.search(
        rf"^energy\n.*\n +{T} +(\S+) +(\S+) .* (\w+)$", output, re.MULTILINE
    ).groups()
    assert verdict == "yes" and abs(float(value) - (truth or ISING.mean(T))) < 4 * float(error)


@pytest.mark.parametrize("name", ["T={}.dat", "e_T{:.2f}.txt", "temp_{}/E.dat", "L=10T={:.2f}MC=2000.csv"])
def test_a_labelled_temperature_and_the_total_need_no_option(follow, name):
    files = [
        write(name.format(T), E / 100, E, header="energy_per_spin energy") for T in T0 for E, _ in [draws(T)]
    ]
    (output,) = follow(files, "--to 2.3")
    assert_right(output)
    factor, error = re.search(r"Weight tested.*\n.* as (\S+) \+- (\S+),", output).groups()
    assert "The test passes" in output
    assert "T0 from the names" in output and abs(float(factor) - 1) < 4 * float(error) < 0.3


def test_a_missing_total_is_named_and_does_not_make_the_energy_ambiguous(follow):
    E = draws(2.3)[0]
    name = write("T=2.3.dat", np.r_[np.nan, E[1:]], E / 100, header="energy energy_per_spin")
    with pytest.raises(histerr.HisterrError, match=r"line 2, column 1 \(energy\)"):
        histerr.read(name)


def test_a_beta_in_the_name_gives_beta_in_every_message(follow):
    files = [write(f"beta={b}/E.dat", draws(1 / b)[0]) for b in (0.25, 0.6)]
    (output,) = follow(files, "--peak specific_heat")
    assert "next run at beta = " in output and not re.search(r"\bT0? =", output)


def test_a_name_never_overrides_T0_but_a_disagreement_is_told(follow):
    (output,) = follow([write("T=2.50.dat", draws(2.35)[0])], "--T0 2.35 --to 2.3")
    assert_right(output)
    assert "The name says T=2.50" in output


def test_the_run_that_is_proposed_tests_the_weight(follow):
    (output,) = follow([first := write("T=2.2.dat", draws(2.2)[0])], "")
    T = float(re.search(r"Weight assumed.*\n +A second run, at T = (\S+),", output)[1])
    assert "Weight tested" in follow([first, write(f"T={T}.dat", draws(T)[0])], "")[0]


@pytest.mark.parametrize("factor", [1 / 100, -1 / 100, 1, -1])
def test_bare_names_and_columns_end_right_within_two_proposals(follow, factor):
    files = [write(f"{T:.3f}.d", m, factor * E) for T in T0 for E, m in [draws(T)]]
    outputs = follow(files, "--to 2.3")
    assert len(outputs) <= 3 and "--T0 from-name --energy 2" in outputs[0]
    assert_right(outputs[-1])
    options = {}
    for _ in outputs:
        try:
            text = str(histerr.reweight(histerr.read(files, **options), T=2.3))
        except histerr.HisterrError as error:
            text = str(error)
        options = eval(f"dict({text.partition('Try again with:')[2]})")
    assert_right(text)


def test_a_factor_that_is_only_measured_is_asked_for_and_a_size_in_the_name_pins_it(follow):
    def folder(name):
        rng = np.random.default_rng(0)
        return [
            write(f"{name}/beta_{b}/plaq.txt", 1 - rng.gamma(72, 1 / b, 2000) / 144) for b in (1.4, 1.55, 1.7)
        ]

    (output,) = follow(folder("runs"), "--to-beta 1.5")
    assert re.search(r"near -1[345]\d: give --term FACTOR 1", output) and "--assume-boltzmann" not in output
    assert "The test FAILS" in output
    assert_right(follow(folder("12x12"), "--to-beta 1.5")[-1], 1.5, 72 / 1.5 - 144)


@pytest.mark.parametrize(("header", "options"), [("", "--order-parameter 1"), ("mag bonds", "")])
def test_a_bond_sum_is_not_taken_for_the_energy(follow, header, options):
    E, m = draws(2.35)
    files, options = (
        [write("run.dat", m, -E / 100, header=header)],
        f"--T0 2.35 --energy 2 --to 2.3 {options}",
    )
    (output,) = follow(files, options)
    assert "minus that" in output and "--assume-boltzmann" not in output
    first, last = follow(files, f"{options} --sites 100")
    assert "order would grow" in first
    assert_right(last)
    assert "order would grow" in histerr.reweight(-E, 2.35, order_parameter=m).faults[0]


def test_an_antiferromagnets_magnetization_raises_no_alarm():
    E, m = draws(2.35)
    assert histerr.reweight(E, 2.35, order_parameter=1 - m).faults == []


@pytest.mark.parametrize("header", ["e |m| m2", "e m_abs m_sq", ""])
@pytest.mark.parametrize("block", [1, 10])
def test_block_means_show_in_any_column_and_its_square(follow, header, block):
    E, m = draws(2.35, 1000 * block)
    means = [x.reshape(-1, block).mean(axis=1) for x in (E / 100, m, m**2)]
    (output,) = follow([write("run.dat", *means, header=header)], "--T0 2.35 --energy 1 --sites 100 --to 2.3")
    assert ("square of column 2" in " ".join(output.split())) == (block > 1) == ("  yes\n" not in output)


@pytest.mark.parametrize("with_error", [False, True])
def test_the_error_of_a_running_mean_is_a_sign_of_blocks(follow, with_error):
    E, count = draws(2.35, 400)[0], np.arange(1, 401)
    mean = np.cumsum(E) / count
    error = np.sqrt(abs(np.cumsum(E**2) / count - mean**2) / np.maximum(count - 1, 1))
    (output,) = follow(
        [write("run.dat", count, E, mean, *[error] * with_error)], "--T0 2.35 --energy 2 --to 2.3"
    )
    assert ("block averaging" in output) == with_error


def test_a_column_is_not_compared_with_itself_or_its_copy(follow):
    action = np.random.default_rng(0).gamma(72, 1 / 1.5, 2000) / 144
    (output,) = follow([write("run.dat", action, action)], "--beta0 1.5 --energy 1 --sites 144 --to-beta 1.6")
    assert_right(output, 1.6, 72 / 1.6)


@pytest.mark.parametrize("name", ["S", "action"])
def test_an_action_may_include_beta(follow, name):
    files = [write("beta=4.dat", np.random.default_rng(0).gamma(128, size=2000), header=name)]
    (output,) = follow(files, "--to-beta 4.1")
    (cured,) = follow(files, "--to-beta 4.1 " + re.search(r"choose it with (.*)\.", output)[1])
    assert_right(cured, 4.1, 128 / 4.1)
    assert "Warning" not in cured


@pytest.mark.parametrize(("name", "proposals"), [("E_B4.0_K0.55.dat", 0), ("E_L10_K0.55.dat", 1)])
def test_one_of_several_couplings_is_not_proposed_as_beta(follow, name, proposals):
    outputs = follow([write(name, draws(1 / 0.55)[0])], "--to-beta 0.54")
    assert len(outputs) == 1 + proposals and "Give it with --beta0" in outputs[0]


def test_each_species_needs_its_term(follow):
    rng = np.random.default_rng(0)
    first, second = rng.poisson([[40], [50]], (2, 2000))
    files = [
        write("run.dat", first, second, rng.gamma(50, size=2000), header="temp mu1 mu2 L\n1.0 -2.5 -3.0 20")
    ]
    assert "for each species" in follow(files, "--term 1 3 --term 2.5 1")[0]
    assert_right(follow(files, "--term 1 3 --term 2.5 1 --term 3 2 --to 1")[0], 1, 300)


@pytest.mark.parametrize("kind", ["bias", "pV", "ladder"])
def test_other_proposals_end_right(follow, kind):
    rng = np.random.default_rng(0)
    x, y, T = rng.gamma(50, size=3000), rng.gamma(4, size=3000), np.tile([1, 1.1], 1500)
    header, columns, truth = {
        "bias": ("E restraint.bias", (x + y / 1.25, y / 5), 54),
        "pV": ("E pV", (x, 10 * y), 90),
        "ladder": ("E x", (x * T, T), 50),
    }[kind]
    outputs = follow([write("run.dat", *columns, header=header)], "--T0 1 --to 1")
    assert len(outputs) == 2
    assert_right(outputs[-1], 1, truth)


def test_a_copy_is_left_out_or_refused(follow):
    E = draws(2.35)[0]
    files = [write("T=2.35.dat", E), write("backup/T=2.35.dat", E[:1500])]
    both = histerr.reweight(histerr.read(files), T=2.3)
    assert both.samples == 2000 and "repeats the samples" in both.warnings[0]
    with pytest.raises(histerr.HisterrError, match="same samples twice"):
        histerr.join([E, E], [2.35, 2.35])


def test_a_repeated_order_parameter_is_a_vectors_length(follow):
    (E, m), angle = draws(2.35), np.arange(2000.0)
    parts = np.c_[m * np.cos(angle), m * np.sin(angle)]
    files = [write("T=2.35.dat", E, *parts.T, header="E mx my")]
    (output,) = follow(files, "--order-parameter mx --order-parameter my --to 2.35 --scaling")
    assert "the length of (mx, my)" in output and "dbinder" in output
    assert float(re.search(r"^order_parameter\n.*\n +2.35 +(\S+)", output, re.MULTILINE)[1]) == pytest.approx(
        m.mean(), abs=1e-3
    )
    assert histerr.reweight(E, 2.35, 2.35, order_parameter=parts).table.value[2] == pytest.approx(m.mean())


def test_vouching_for_one_file_does_not_trust_another(follow):
    files = [write(f"T={T}.dat", E, 100 + m, header="E Volume") for T in T0[:2] for E, m in [draws(T)]]
    for vouched in [True, False], [False, True], [True, True]:
        data = [histerr.read(file, assume_boltzmann=x) for file, x in zip(files, vouched, strict=True)]
        assert histerr.reweight(data, T=2.3).table.trusted.any() == all(vouched)


def test_histograms_at_one_temperature_take_the_longest_tau():
    parts = [np.unique(E, return_counts=True) for E in np.split(draws(2.35, 8000)[0], 2)]
    assert (
        histerr.join([E for E, _ in parts], [2.35] * 2, counts=[n for _, n in parts], tau=[0.5, 4]).runs.tau[
            0
        ]
        == 4
    )


def test_fifty_runs_with_gaps_fit_one_screen(follow):
    rng = np.random.default_rng(0)
    files = [
        write(f"T={T:.4f}.dat", rng.gamma(5000, T, 300 if k % 7 else 15))
        for k, T in enumerate(1.07 ** np.arange(50))
    ]
    (output,) = follow(files, "")
    assert len(output.splitlines()) < 60 and "overlap too little" in output


def test_an_extreme_T0_gets_a_message():
    with pytest.raises(histerr.HisterrError, match="too extreme"):
        histerr.reweight(draws(2.35)[0], 1e308)


def test_plots_in_threads_leave_the_callers_settings():
    result, before = histerr.reweight(draws(2.35)[0], 2.35), mpl.rcParams.copy()
    with ThreadPoolExecutor(4) as pool:
        assert all(figure.axes for figure in pool.map(lambda _: result.plot(), range(8)))
    assert dict.__eq__(mpl.rcParams, before)
