"""The weight of each row, at another temperature and field, and estimators that pass between processes."""

import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.special import softmax

from histerr import join, reweight
from histerr.estimate.joined.joined_runs import JoinedRuns
from histerr.estimate.single import Run
from histerr.estimate.tally import Histogram

SPINS = np.array(list(product([-1, 1], repeat=8)))
BONDS, M = -(SPINS * np.roll(SPINS, 1, axis=1)).sum(axis=1), SPINS.sum(axis=1).astype(float)


def probability(T, h):
    """Of each state of a ring of eight spins."""
    return softmax(-(BONDS - h * M) / T)


@pytest.mark.parametrize("T", [2.0, 4.5])
def test_a_change_of_field_and_temperature_together_matches_enumeration(T):
    states = np.random.default_rng(0).choice(len(M), 20_000, p=probability(3, 0.1))
    energy = (BONDS - 0.1 * M)[states]
    table = reweight(energy, 6, 2 * T, k_B=0.5, magnetization=M[states], h0=0.1, h=0.35).table
    p, E = probability(T, 0.35), BONDS - 0.35 * M
    truth = [p @ E, 0.5 * p @ (E - p @ E) ** 2 / T**2, p @ M]
    assert (abs(table.value - truth) < 4 * table.error).all()
    assert (table.error < 0.05 * np.abs(truth)).all()


@pytest.mark.parametrize("sampled", ["canonical", "log_p"])
def test_the_weights_of_an_ideal_histogram_are_the_exact_probabilities(sampled):
    energy, log_p = BONDS - 0.1 * M, None if sampled == "canonical" else np.cos(M)
    counts = 1e12 * (probability(3, 0.1) if log_p is None else softmax(log_p))
    series, unbias = {"energy": energy, "magnetization": M}, None if log_p is None else -log_p - energy / 3
    run = Run(series, 6, 0.5, has_field=True, unbias=unbias, histogram=Histogram(counts, 0.5))
    assert run.weights(4) == pytest.approx(probability(2, 0.1))
    assert run.weights(4, delta_h=0.25) == pytest.approx(probability(2, 0.35))


def test_a_long_run_has_a_weight_for_each_row_and_not_for_each_block():
    energy = np.random.default_rng(1).gamma(100, size=10_001)
    weights = Run({"energy": energy}, 1).weights(1.1)
    assert weights == pytest.approx(softmax((1 - 1 / 1.1) * energy), rel=1e-9)


def test_joined_weights_match_pymbars():
    from pymbar import MBAR

    rng, T0 = np.random.default_rng(2), np.array([1, 1.1, 1.25])
    runs = [rng.gamma(100, T, n).round() for T, n in zip(T0, (1500, 700, 1100), strict=True)]
    levels, counts = np.unique(runs[2], return_counts=True)
    rows, histograms = [*runs[:2], levels], [None, None, Histogram(counts.astype(float), 0.5)]
    each = [Run({"energy": E}, T, histogram=x) for E, T, x in zip(rows, T0, histograms, strict=True)]
    mbar = MBAR(np.concatenate(runs) / np.append(T0, 1.17)[:, None], [1500, 700, 1100, 0], initialize="BAR")
    series, binned = np.split(mbar.weights()[:, 3], [2200])
    expected = [*series, *np.bincount(np.searchsorted(levels, runs[2]), binned)]
    assert JoinedRuns(each, [E > 0 for E in rows], 1).weights(1.17) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("joined", [False, True])
def test_results_with_an_order_parameter_pickle(joined):
    rng = np.random.default_rng(3)
    energies, orders = rng.gamma(100, [[1], [1.1]], (2, 500)), rng.normal(size=(2, 500))
    if joined:
        result = join(energies, [1, 1.1], 1.05, order_parameter=orders)
    else:
        result = reweight(energies[0], 1, 1.05, order_parameter=orders[0], k_B=2)
    copy = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(copy.histogram(1.02, bins=5), result.histogram(1.02, bins=5))
    for name in "susceptibility", "binder":
        np.testing.assert_equal(copy.peak(name), result.peak(name))
