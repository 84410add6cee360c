"""Reweighted histograms."""

import numpy as np
import pytest
from scipy import stats

from histerr import HisterrError, join, reweight
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density

RESULT = reweight(np.random.default_rng(0).gamma(100, size=1000), 1, 1, {"one": np.ones(1000)})


def test_the_bins_errors_are_their_scatter_about_the_truth():
    rng, edges, scores = np.random.default_rng(0), np.linspace(95, 125, 7), []
    truth = np.diff(stats.gamma.cdf(edges, 100, scale=1.1))
    for _ in range(50):
        table = join([rng.gamma(100, T, 1000) for T in (1, 1.2)], [1, 1.2], 1).histogram(1.1, bins=edges)
        assert table.trusted.all()
        scores.append((table.value - truth) / table.error)
    assert np.all(np.abs(np.mean(scores, axis=0)) < 4 / np.sqrt(50))
    assert np.std(scores) == pytest.approx(1, abs=4 / np.sqrt(2 * 300))


def test_discrete_levels_fill_the_bins_evenly():
    exact, rng, T0 = Density(*log_density(16, 2.0, 2.7)), np.random.default_rng(0), [2.2, 2.4]
    runs = [rng.choice(exact.energy, 5000, p=exact.distribution(T)) for T in T0]
    result = join(runs, T0, 2.3, {"per site": [run / 256 for run in runs]})
    table = result.histogram(2.3, bins=30)
    assert 15 < len(table) <= 30 and table.value.sum() == pytest.approx(1)
    assert np.r_[table.left, table.right] % 4 == pytest.approx(2)
    truth = np.histogram(exact.energy, [*table.left, table.right.max()], weights=exact.distribution(2.3))[0]
    assert (abs(table.value - truth) < 4 * table.error)[table.trusted].all()
    assert table.trusted.sum() > 10 and table.low[~table.trusted].isna().all()
    assert result.histogram(2.3, "per site", 30).value.to_numpy() == pytest.approx(table.value.to_numpy())


def test_at_T0_it_is_the_plain_histogram_even_with_values_on_the_edges():
    energy, edges = np.round(np.random.default_rng(0).gamma(100, size=1000)), np.arange(80, 121, 2)
    table = reweight(energy, 1, 1).histogram(1, bins=edges)
    assert table.value.to_numpy() == pytest.approx(np.histogram(energy, edges)[0] / 1000)


def test_nothing_is_trusted_far_from_the_run():
    assert len(RESULT.histogram(1.1)) == 40 and RESULT.histogram(1.1).trusted.any()
    assert not RESULT.histogram(1.5).trusted.any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"T": -1}, "positive"),
        ({"of": "m"}, "There are energy, one"),
        ({"of": "one"}, "constant"),
        ({"bins": 0}, "whole number"),
        ({"bins": 2.5}, "whole number"),
        ({"bins": [3, 2]}, "increasing"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(HisterrError, match=message):
        RESULT.histogram(**{"T": 1} | change)
