import numpy as np
import pytest
from scipy.signal import lfilter

from histerr.estimate.equilibration import RunRows, select_series, transient_length, wild_rows


def stationary(kind, count=300, n=1000):
    rng = np.random.default_rng(0)
    return {
        "independent": lambda: rng.normal(size=(count, n)),
        "correlated": lambda: lfilter([0.6], [1, -0.8], rng.normal(size=(count, n + 100)))[:, 100:],
        "skewed": lambda: rng.gamma(2, size=(count, n)),
        "near the ground state": lambda: 8.0 * rng.poisson(0.3, size=(count, n)),
    }[kind]()


@pytest.mark.parametrize("kind", ["independent", "correlated", "skewed", "near the ground state"])
def test_stationary_series_are_left_alone(kind):
    runs = stationary(kind)
    assert np.mean([transient_length(run) > 0 for run in runs]) < 0.03
    assert np.mean([len(wild_rows(run)) > 0 for run in runs]) < 0.03


@pytest.mark.parametrize("first", [6.6, -44.0])
def test_one_wild_first_row_is_dropped(first):
    runs = stationary("independent")
    runs[:, 0] = first
    assert {transient_length(run) for run in runs} == {1}


@pytest.mark.parametrize("kind", ["independent", "correlated"])
def test_what_is_left_of_a_relaxation_is_well_below_the_error(kind):
    runs, relaxation = stationary(kind), 30 * np.exp(-np.arange(1000) / 15)
    lengths = [transient_length(run + relaxation) for run in runs]
    assert np.mean([relaxation[length:].mean() for length in lengths]) < runs.mean(axis=1).std() / 3
    assert np.median(lengths) < 120


def test_a_violent_first_row_does_not_hide_a_slow_relaxation():
    run = stationary("independent", count=1)[0] + 3 * (np.arange(1000) < 100)
    run[0] = -1000
    assert 100 <= transient_length(run) < 120


def test_a_start_that_overshoots_is_a_transient():
    run = stationary("independent", count=1)[0]
    run[:3] = -4.5, 9, -3
    found = select_series(run, [RunRows(1, 0, 1000, None)])
    assert (found.transients, found.faults) == ([(0, 4)], [])
    assert select_series(run, [RunRows(1, 0, 1000, 0)]).outliers == [1]


@pytest.mark.parametrize("wild", [[500], [3, 999], [10, 11, 12, 13]])
@pytest.mark.parametrize("value", [-12, 12])
def test_wild_rows_are_found_anywhere(wild, value):
    run = stationary("independent", count=1)[0]
    run[wild] = value
    assert wild_rows(run).tolist() == wild
