import numpy as np
import pytest

from histerr.paper.ensemble import Reweighter, over_seeds, sub_runs


def test_sub_runs_are_interleaved():
    assert sub_runs(np.arange(10), 3).tolist() == [[0, 3, 6], [1, 4, 7], [2, 5, 8]]
    assert sub_runs(np.arange(9), 2, spacing=2).tolist() == [[0, 2], [1, 3], [4, 6], [5, 7]]
    assert sub_runs(np.arange(12)[None], 2, most=2).tolist() == [[[0, 6], [1, 7]]]


def test_reweighted_means_match_the_plain_formula():
    rng, T = np.random.default_rng(1), np.array([1.5, 2.0, 3.0])
    energy, other = rng.integers(-20, 20, (2, 50))
    reweighter = Reweighter([10], 2.0, T)
    reweighter.means(energy // 2, other)  # an earlier seed, which lacked some of these energies
    found = reweighter.means(energy, other)
    expected = [
        [np.average(other[i::5], weights=np.exp((1 / 2 - 1 / t) * energy[i::5])) for t in T] for i in range(5)
    ]
    assert found[:, 0] == pytest.approx(np.array(expected))


def test_an_ensemble_keeps_the_sub_runs_of_each_n_apart():
    rng, sizes = np.random.default_rng(1), [3, 10, 30]
    runs, reweighter = rng.integers(-20, 20, (40, 30)), Reweighter(sizes, 2.0, np.array([2.0]))
    found = over_seeds(reweighter, (reweighter.means(run, run) for run in runs), rng)
    assert found.runs.tolist() == [400, 120, 40]
    for k, n in enumerate(sizes):
        means = sub_runs(runs, n).mean(axis=-1)  # at T0 the weights are equal
        assert found.mean[0, k].item() == pytest.approx(means.mean())
        assert found.spread[0, k].item() ** 2 == pytest.approx(means.var() + means.mean(axis=1).var() / 39)
