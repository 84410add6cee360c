"""Where a join is trusted."""

import numpy as np
import pytest

from histerr import join, reweight


def gamma_runs(T0, rows=1000):
    rng = np.random.default_rng(0)
    return [rng.gamma(100, T, n) for T, n in zip(T0, np.broadcast_to(rows, len(T0)), strict=True)]


def of(result, name):
    return result.table[result.table.observable == name]


def assert_table_agrees_with_ranges(runs, T0):
    result = join(runs, T0)
    ends = np.ravel(result.trusted)
    T = np.r_[of(result, "energy")["T"], ends, ends * 0.9999, ends * 1.0001]
    inside = [any(low <= t <= high for low, high in result.trusted) for t in T]
    assert of(join(runs, T0, T), "energy").trusted.tolist() == inside
    assert result.table[result.table.trusted].notna().all(axis=None)
    return result


def test_overlapping_runs_are_trusted_out_to_the_outer_runs_own_reach():
    T0 = [1, 1.3, 1.7]
    runs = gamma_runs(T0)
    result = assert_table_agrees_with_ranges(runs, T0)
    assert result.trusted == [(reweight(runs[0], 1, 1).trusted[0], reweight(runs[2], 1.7, 1).trusted[1])]
    assert result.warnings == result.gaps == []
    assert result.advice(1.15).samples == 1000 < result.advice(2.3).samples


@pytest.mark.parametrize("hot", [1.75, 30])
def test_a_gap_is_not_trusted_and_names_the_next_run(hot):
    runs = gamma_runs([1, hot])
    result = assert_table_agrees_with_ranges(runs, [1, hot])
    (gap,) = result.gaps
    assert (gap.low, gap.high) == (result.trusted[0][1], result.trusted[1][0])
    assert f"next run at T = {gap.T0:.5g}" in result.warnings[0]
    energy, free = of(result, "energy"), of(result, "free_energy")
    assert (abs(energy.value - 100 * energy["T"]) < energy.high - energy.low)[energy.trusted].all()
    assert free.trusted.any() and free[free["T"] > gap.high].low.isna().all()
    if hot < 2:
        T0 = [1, hot, gap.T0]
        assert len(join(gamma_runs(T0), T0, 1).trusted) == 1


def test_a_faulty_run_spoils_only_the_temperatures_at_which_it_counts():
    T0 = list(1.25 ** np.arange(6))
    runs = gamma_runs(T0)
    runs[0] = np.repeat(runs[0][:20], 50)
    result = assert_table_agrees_with_ranges(runs, T0)
    ((low, high),) = result.trusted
    assert T0[1] < low <= T0[3] and high > T0[5]
    assert "At T0 = 1: The energy has a series too short" in result.warnings[0]
    assert not of(result, "free_energy").trusted.any()


def test_a_tiny_run_among_long_ones_is_passed_over():
    T0 = [1, 1.05, 1.1]
    result = assert_table_agrees_with_ranges(gamma_runs(T0, [5000, 12, 5000]), T0)
    assert len(result.trusted) == 1 and result.trusted[0][0] < 1 and len(result.warnings) == 1


def test_a_faulty_observable_loses_only_its_own_trust():
    T0 = list(1.3 ** np.arange(4))
    runs = gamma_runs(T0)
    result = join(runs, T0, [T0[0], T0[3]], {"x": [np.ones(1000), *runs[1:]]})
    assert of(result, "x").trusted.tolist() == [False, True]
    assert of(result, "energy").trusted.all()
