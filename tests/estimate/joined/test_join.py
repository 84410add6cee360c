"""The estimates of `join`, and what it does with its input."""

import numpy as np
import pandas as pd
import pytest

from histerr import HisterrError, join, reweight

RNG, T0 = np.random.default_rng(0), [1.2, 1.0, 1.45]
RUNS = [RNG.gamma(100, T, n) for T, n in zip(T0, (3001, 400, 1500), strict=True)]


def of(result, name):
    return result.table[result.table.observable == name]


@pytest.mark.parametrize("decimals", [12, 0])
def test_estimates_and_errors_match_pymbars(decimals):
    from pymbar import MBAR

    runs, T = [run.round(decimals) for run in RUNS], np.array([1.2, 0.95, 1.1, 1.3, 1.5])
    result = join(runs, T0, T, {"x": [np.sin(run) + run / 20 for run in runs]}, discard=0)
    E = np.concatenate(runs)
    mbar = MBAR(E / np.array(T0)[:, None], [len(run) for run in runs], initialize="BAR")
    U, x, square = (mbar.compute_expectations(a, E / T[:, None]) for a in (E, np.sin(E) + E / 20, E**2))
    F = mbar.compute_perturbed_free_energies(E / T[:, None])
    for name, value, error, sigma in [
        ("energy", U["mu"], U["sigma"], 10),
        ("x", x["mu"], x["sigma"], 1),
        ("free_energy", F["Delta_f"][0], F["dDelta_f"][0], 1),
    ]:
        assert of(result, name).value.to_numpy() == pytest.approx(value, abs=1e-6 * sigma, rel=0)
        assert of(result, name).error.to_numpy() == pytest.approx(error, rel=0.2, abs=1e-6)
    heat = (square["mu"] - U["mu"] ** 2) / T**2
    assert of(result, "specific_heat").value.to_numpy() == pytest.approx(heat, rel=1e-6)


def test_a_long_ladder_converges():
    ladder = 1.04 ** np.arange(16)
    result = join([RNG.gamma(1000, T, 500) for T in ladder], ladder, ladder[-1])
    row = of(result, "free_energy").iloc[0]
    assert row.trusted and abs(row.value + 1000 * np.log(ladder[-1])) < 4 * row.error < 2


@pytest.mark.parametrize("n", [400, 9001])
def test_one_run_gives_what_reweight_gives(n):
    energy = np.random.default_rng(n).gamma(100, size=n)
    energy[:3] += 200
    one = reweight(energy, 2, None, {"x": energy**0.5}, order_parameter=energy - 90, k_B=0.5)
    joined = join([energy], [2], None, {"x": [energy**0.5]}, order_parameter=[energy - 90], k_B=0.5)
    shared = joined.table[joined.table.observable != "free_energy"].reset_index(drop=True)
    pd.testing.assert_frame_equal(shared, one.table, rtol=1e-10)
    assert (joined.trusted, joined.transients) == ([one.trusted], [one.transients])
    F = of(joined, "free_energy").query("trusted and T != 2")
    assert len(F) > 10 and (abs(F.value + 100 * np.log(F["T"] / 2)) < 4 * F.error).all()


def test_runs_at_one_temperature_count_as_one_run():
    parts = join([RUNS[0][:1000], RUNS[1], RUNS[0][1000:], RUNS[2]], [1.2, 1, 1.2 + 1e-15, 1.45])
    pd.testing.assert_frame_equal(parts.table, join(RUNS, T0).table)
    assert parts.runs.samples.tolist() == [1000, 400, 2001, 1500]
    apart = join([RUNS[0], RUNS[0] + 3], [1.2, 1.2])
    assert "disagree" in apart.warnings[0] and apart.trusted == [] and not apart.table.trusted.any()


def test_results_do_not_depend_on_the_order_the_zero_or_the_unit():
    T = np.array([0.9, 1.1, 1.6])
    plain = join(RUNS, T0, T)
    moved = join([(RUNS[k] - 1e6) * 1e-21 for k in (0, 2, 1)], [120, 145, 100], 100 * T, k_B=1e-23)
    columns = ["value", "low", "high"]
    for name, back in [
        ("energy", lambda x: x * 1e21 + 1e6),
        ("specific_heat", lambda x: x * 1e23),
        ("free_energy", lambda x: x + 1e6 * (1 / T - 1 / 1.2)[:, None]),
    ]:
        expected = of(plain, name)[columns].to_numpy()
        assert back(of(moved, name)[columns].to_numpy()) == pytest.approx(expected, rel=1e-5)
    assert np.ravel(moved.trusted) == pytest.approx(100 * np.ravel(plain.trusted))


def test_arrays_and_frames_are_lists_of_runs():
    equal = np.array([run[:400] for run in RUNS])
    for given in equal, pd.DataFrame(equal.T), (row.tolist() for row in equal):
        pd.testing.assert_frame_equal(join(given, T0, 1.1).table, join(list(equal), T0, 1.1).table)


def test_each_run_reports_its_own_averages_and_transient():
    result = join([np.r_[400, RUNS[0]], *RUNS[1:]], T0, 1.1)
    assert result.transients == [[(0, 1)], [], []]
    direct = result.direct.query("observable == 'energy'")
    assert direct.value.tolist() == pytest.approx([RUNS[k].mean() for k in (1, 0, 2)])
    assert join(RUNS, T0, 1.1, discard=[5, 0, 7]).runs.discarded.tolist() == [5, 0, 7]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"energies": RUNS[0]}, "one series for each run"),
        ({"energies": dict(zip(T0, RUNS, strict=True))}, "one series for each run"),
        ({"energies": RUNS[:2]}, "2 series, but T0 has 3"),
        ({"energies": np.ones((50, 3))}, "transpose"),
        ({"energies": [], "T0": []}, "T0 is empty"),
        ({"energies": [*RUNS[:2], RUNS[2][:5]]}, r"Run 3 \(T0 = 1.45\): Too few"),
        ({"energies": [*RUNS[:2], np.ones(50)]}, "Run 3 .* constant"),
        ({"energies": [*RUNS[:2], [np.nan] * 50]}, "Run 3 .* not finite"),
        ({"energies": [*RUNS[:2], RUNS[2] * 1e20]}, "one unit"),
        ({"T0": [1, 0, 2]}, "positive"),
        ({"T": 1e-300}, "too far"),
        ({"observables": RUNS}, "must be a dict"),
        ({"observables": {"x": RUNS[::-1]}}, "Run 1 .* one for each energy"),
        ({"observables": {"free_energy": RUNS}}, "already has"),
        ({"order_parameter": RUNS[0]}, "one series for each run"),
        ({"discard": [1, 2]}, "2 numbers"),
        ({"discard": 395}, "Run 2 .* Too few"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(HisterrError, match=message):
        join(**{"energies": RUNS, "T0": T0, "T": 1.1} | change)
