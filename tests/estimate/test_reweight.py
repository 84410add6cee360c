"""`histerr.reweight` as a user calls it: values, invariances, warnings and bad input."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import histerr
from histerr import HisterrError, reweight

NUMBERS = ["value", "error", "low", "high", "uncorrected", "ratio_bias", "finite_sample_error"]
ENERGY = np.random.default_rng(0).gamma(100, size=1000)  # at T0 = 1, with U = 100 T and C = 100


def of(result, name):
    return result.table[result.table.observable == name]


@pytest.mark.parametrize("n", [500, 9001])  # one row a block, and three with a remainder
def test_uncorrected_estimates_match_pymbar(n):
    pymbar = pytest.importorskip("pymbar")
    rng = np.random.default_rng(1)
    energy, T = rng.gamma(100, size=n), np.array([0.7, 0.95, 1.0, 1.2])
    m = np.sin(energy) + rng.normal(size=n)
    result = reweight(energy, 1, T, {"m": m}, discard=0)
    mbar = pymbar.MBAR(energy[None], [n])
    U, square, mean_m = (
        mbar.compute_expectations(x, energy / T[:, None], compute_uncertainty=False)["mu"]
        for x in (energy, energy**2, m)
    )
    for name, expected in ("energy", U), ("specific_heat", (square - U**2) / T**2), ("m", mean_m):
        assert of(result, name).uncorrected.to_numpy() == pytest.approx(expected, rel=1e-8)


def test_at_T0_the_estimates_are_the_plain_ones():
    energy, heat = reweight(ENERGY, 1, 1).table.itertuples()
    assert energy.value == pytest.approx(ENERGY.mean(), rel=1e-13)
    assert energy.finite_sample_error == 0
    assert heat.value == pytest.approx(ENERGY.var(ddof=1), rel=1e-3)


@given(zero=st.floats(-1e6, 1e6), power=st.floats(-100, 100), seed=st.integers(0, 99))
def test_results_do_not_depend_on_the_zero_or_unit_of_energy(zero, power, seed):
    energy, unit = np.random.default_rng(seed).gamma(30, size=300), 10.0**power
    energy[0] += 60
    plain = reweight(energy, 1, observables={"m": np.sqrt(energy)})
    moved = reweight((energy + zero) * unit, 1, observables={"m": np.sqrt(energy)}, k_B=unit)
    back = moved.table.copy()
    back.loc[back.observable != "m", NUMBERS] /= unit
    back.loc[back.observable == "energy", ["value", "low", "high", "uncorrected"]] -= zero
    pd.testing.assert_frame_equal(back, plain.table, rtol=1e-5, atol=1e-7)
    assert moved.transients == plain.transients != []
    assert [*moved.trusted, *moved.criterion, *moved.rule_of_thumb, *moved.range(unit)] == pytest.approx(
        [*plain.trusted, *plain.criterion, *plain.rule_of_thumb, *plain.range(1)], rel=1e-5
    )


def test_the_table_agrees_with_the_trusted_range():
    result = reweight(ENERGY, 1)
    low, high = result.trusted
    energy = of(result, "energy")
    assert energy.trusted.tolist() == [False] * 2 + [True] * 17 + [False] * 2
    assert energy["T"].iloc[10] == 1
    assert of(result, "specific_heat").trusted.sum() < 17
    edges = of(reweight(ENERGY, 1, [low * 0.9999, low, high, high * 1.0001]), "energy")
    assert edges.trusted.tolist() == [False, True, True, False]


def test_far_targets_are_finite_and_untrusted_and_have_no_interval():
    table = reweight(ENERGY, 1, [1e-9, 0.1, 10, 1e200], {"m": ENERGY > 100}, order_parameter=ENERGY).table
    assert np.isfinite(table[NUMBERS].drop(columns=["low", "high"])).all(axis=None)
    assert table[["low", "high"]].isna().all(axis=None)
    assert not table.trusted.any()


def test_a_row_has_an_interval_just_as_far_as_the_samples_reach():
    m = np.tanh((ENERGY - 100) / 30 + np.sin(100 * ENERGY))
    table = reweight(ENERGY, 1, np.linspace(0.7, 1.6, 90), {"m": m}).table
    assert 0 < table.trusted.sum() < len(table) and table.low.notna().equals(table.trusted)
    doubted = reweight(300 * ENERGY, 300, 301).table  # k_B is missing
    assert not doubted.trusted.any() and doubted.low.notna().all()


def test_the_papers_ranges():
    result = reweight(ENERGY, 2, k_B=0.5)
    thumb = 0.5 * 2**2 / ENERGY.std()
    edge = np.sqrt(2 * np.log(1000 / (2 * result.tau) / np.sqrt(2 * np.pi)))
    assert result.rule_of_thumb == pytest.approx((2 - thumb, 2 + thumb))
    assert result.criterion == pytest.approx((2 - edge * thumb, 2 + edge * thumb))


def test_range_ends_where_the_tables_error_is_the_tolerance():
    result = reweight(ENERGY, 1)
    ends = of(reweight(ENERGY, 1, result.range(tolerance=2)), "energy")
    assert ends.finite_sample_error.to_numpy() == pytest.approx([-2, 2], rel=1e-4)
    assert result.range(tolerance=1e12) == (0, np.inf)


def test_advice_when_followed_brings_the_target_in_reach():
    rng, T = np.random.default_rng(2), 1.2
    advice = [reweight(rng.gamma(100, size=200), 1, T).advice(T) for _ in range(40)]
    samples = int(np.median([one.samples for one in advice]))

    def share_trusted(runs):
        return np.mean([reweight(rng.gamma(100, T0, size=n), T0, T).table.trusted[0] for n, T0 in runs])

    assert share_trusted([(200, 1)] * 40) < 0.2
    assert share_trusted([(int(min(one.samples, 1e5)), 1) for one in advice]) > 0.9 - 4 * 0.3 / 40**0.5
    assert share_trusted([(samples // 30, 1)] * 40) < 0.3
    assert share_trusted([(200, one.T0) for one in advice]) > 0.8
    assert all(1 <= one.T0 < T for one in advice)


def test_advice_for_targets_in_reach_and_beyond_any():
    result = reweight(ENERGY, 1)
    assert result.advice(1.01) == (1000, 1)
    assert result.advice(0.3).samples == np.inf


def test_lists_and_pandas_objects_give_the_same_table():
    frame = pd.DataFrame({"E": ENERGY, "m": ENERGY**2}, index=np.arange(1000)[::-1])
    expected = reweight(ENERGY, 1.0, [1.1], {"m": ENERGY**2}).table
    for arguments in (
        (ENERGY.tolist(), 1, 1.1, {"m": (ENERGY**2).tolist()}),
        (frame.E, np.float32(1), pd.Series([1.1]), frame[["m"]]),
        (frame[["E"]].astype("Float64"), 1, (1.1,), frame.m),
    ):
        pd.testing.assert_frame_equal(reweight(*arguments).table, expected)


def test_compact_integers_do_not_overflow_and_input_is_left_alone():
    energy = np.round(300 * (ENERGY - 100)).astype(np.int16)
    floats = energy.astype(float)
    pd.testing.assert_frame_equal(reweight(energy, 300).table, reweight(floats, 300).table)
    assert np.array_equal(floats, energy)


def test_each_joined_run_loses_its_own_transient():
    energy, m = ENERGY.copy(), np.arange(1000) % 7
    energy[[0, 600, 601]] += 300
    result = reweight(energy, 1, 1, {"m": m}, run_starts=[600])
    assert [start for start, _ in result.transients] == [0, 600]
    dropped = np.concatenate([np.arange(*rows) for rows in result.transients])
    assert 3 <= result.discarded == len(dropped) == 1000 - result.samples < 20
    assert of(result, "m").value.item() == pytest.approx(np.delete(m, dropped).mean())
    assert reweight(ENERGY, 1, discard=5, run_starts=[0, 600]).transients == [(0, 5), (600, 605)]


def test_runs_that_disagree_are_not_trusted():
    assert reweight(ENERGY, 1, 1, run_starts=[300, 600]).table.trusted.all()
    result = reweight(ENERGY + 5 * (np.arange(1000) >= 600), 1, 1, run_starts=[300, 600])
    assert "disagree" in result.warnings[0]
    assert not result.table.trusted.any()


@pytest.mark.parametrize(("row", "options"), [(500, {"discard": 7}), (0, {"discard": 0})])
def test_a_wild_row_that_is_kept_forbids_trust(row, options):
    energy = ENERGY.copy()
    energy[row] = 0
    result = reweight(energy, 1, **options)
    assert result.outliers == [row]
    assert "far from all others" in result.warnings[0]
    assert np.isnan(result.trusted).all()
    assert not result.table.trusted.any()


def test_random_walks_and_drifts_are_never_trusted():
    rng = np.random.default_rng(3)
    walks = [rng.normal(size=n).cumsum() for n in (200, 2000) for _ in range(50)]
    drifts = [rng.normal(size=1000) + slope * np.arange(1000) for slope in (0.003, 0.03)]
    for energy in [*walks, *drifts, ENERGY[:15]]:
        result = reweight(energy, 1, 1)
        assert not result.table.trusted.any()
        assert np.isnan(result.trusted).all()
        assert "nothing is trusted" in result.warnings[0].lower()


def test_a_run_that_settles_only_halfway_is_not_trusted():
    result = reweight(ENERGY + 100 * (np.arange(1000) < 500), 1)
    assert "has not settled" in result.warnings[0]
    assert not result.table.trusted.any()


def test_poorly_sampled_observables_lose_trust_alone():
    slow, rare = np.arange(1000) // 300, np.arange(1000) % 400 == 0
    result = reweight(ENERGY, 1, 1, {"slow": slow, "rare": rare, "constant": np.full(1000, 0.1)})
    assert result.table.trusted.tolist() == [True, True, False, False, False]
    for warning, cause in zip(result.warnings, ["correlation time", "too few rows", "constant"], strict=True):
        assert cause in warning


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"energy": np.where(np.arange(1000) == 7, np.nan, ENERGY)}, "nan at index 7"),
        ({"energy": pd.Series([*ENERGY, None], dtype="Float64")}, "energy"),
        ({"energy": np.ma.masked_greater(ENERGY, 110)}, "masked"),
        ({"energy": np.full(100, 0.1)}, "constant"),
        ({"energy": np.maximum(9 - np.arange(100), 0)}, "constant .* after 9 rows"),
        ({"energy": ENERGY[:9]}, "Too few samples: 9"),
        ({"energy": []}, "Too few samples: 0"),
        ({"energy": ENERGY.reshape(10, 100)}, "one-dimensional"),
        ({"energy": "run.dat"}, "real numbers"),
        ({"energy": ENERGY + 0j}, "real numbers"),
        ({"energy": [[1, 2], [3]]}, "real numbers"),
        ({"T0": 0}, "T0 must be positive"),
        ({"T0": [1, 2]}, "T0 must be one number"),
        ({"T": [1, -1]}, "T must be positive"),
        ({"T": []}, "T is empty"),
        ({"T": np.inf}, "T is inf"),
        ({"T": 1e-300}, "too far"),
        ({"k_B": -1}, "k_B must be positive"),
        ({"observables": {"m": ENERGY[1:]}}, "999 values but energy has 1000"),
        ({"observables": {"specific_heat": ENERGY}}, "another name"),
        ({"observables": {"magnetization": ENERGY}, "magnetization": ENERGY}, "another name"),
        ({"observables": pd.DataFrame(np.c_[ENERGY, ENERGY], columns=["m", "m"])}, "another name"),
        ({"observables": ENERGY}, "must have names"),
        ({"discard": -1}, "whole number"),
        ({"discard": 0.1}, "whole number"),
        ({"discard": True}, "whole number"),
        ({"discard": 5000}, "Too few samples: 0 after 1000"),
        ({"run_starts": [500, 400]}, "increasing"),
        ({"run_starts": [1000]}, "below 1000"),
        ({"h": 0.1}, "needs magnetization"),
        ({"h": 0.1, "magnetization": np.ones(1000)}, "magnetization is constant"),
        ({"log_p": ENERGY[:5]}, "log_p has 5 values"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(HisterrError, match=message):
        reweight(**{"energy": ENERGY, "T0": 1} | change)


def test_bad_questions_name_their_cause():
    with pytest.raises(HisterrError, match="tolerance must be positive"):
        reweight(ENERGY, 1).range(0)
    with pytest.raises(HisterrError, match="log_p"):
        reweight(ENERGY, 1, 1, log_p=-ENERGY).advice(2)


def test_reweighting_loads_no_heavy_library():
    code = (
        "import sys; sys.path.insert(0, sys.argv[1]); import histerr; histerr.reweight(range(50), 1);"
        "print(*{'numba', 'matplotlib', 'snakemake', 'scipy.stats', 'scipy.signal'} & set(sys.modules))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, histerr.__path__[0] + "/.."], text=True)
    assert loaded.split() == []
