"""Joined histograms, beside the series that they were made from and beside exact results."""

import numpy as np
import pytest

from histerr.estimate import tally
from histerr.estimate.joined.joined_runs import JoinedRuns
from histerr.estimate.quantities import FREE_ENERGY, list_quantities
from histerr.estimate.single import Run
from histerr.estimate.table_rows import tabulate
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from oracles import assert_same_but_for_the_replicas

ISING, T0, T = Density(*log_density(16, 1.9, 3.0)), [2.1, 2.3, 2.55], np.array([2.05, 2.2, 2.3, 2.45, 2.6])


def station(T0, energy, counts=None, tau=0.5, **observables):
    histogram = None if counts is None else tally.Histogram(counts.astype(float), tau)
    return Run({"energy": energy, **observables}, T0, histogram=histogram)


def joined_runs(runs, origin):
    return JoinedRuns(runs, [np.ones(run.tally.rows, bool) for run in runs], origin)


def binned(T0, energy, m, tau):
    cells, counts = np.unique([energy, m], axis=1, return_counts=True)
    order = np.random.default_rng(0).permutation(len(counts))
    return station(T0, cells[0, order], counts[order], tau, m=cells[1, order])


def table(joined):
    return tabulate(joined.targets(T), list_quantities(list(joined.series)[1:], False, None, [FREE_ENERGY]))


def draw(rng, T0, samples):
    energy = rng.choice(ISING.energy, samples, p=ISING.distribution(T0))
    return T0, energy, energy / 4 + rng.integers(-9, 10, samples)


@pytest.mark.parametrize("as_histogram", [[True] * 3, [False, True, False], [True]])
def test_histograms_give_the_table_of_their_samples(monkeypatch, as_histogram):
    """The runs are too unequal to lie side by side, and short enough to have a row in each block."""
    monkeypatch.setattr(tally, "correlation_time", lambda series: 0.7)
    rng = np.random.default_rng(0)
    runs = [draw(rng, *run) for run in zip(T0, [240, 500, 110][: len(as_histogram)], strict=False)]
    series = [station(t, energy, m=m) for t, energy, m in runs]
    mixed = [binned(*run, 0.7) if h else x for run, x, h in zip(runs, series, as_histogram, strict=True)]
    expected, found = joined_runs(series, T0[0]), joined_runs(mixed, T0[0])
    assert_same_but_for_the_replicas(table(found), table(expected))
    assert table(found).trusted.any()
    assert np.ravel(found.comparisons) == pytest.approx(np.ravel(expected.comparisons))
    assert np.ravel(found.spans.trusted()) == pytest.approx(np.ravel(expected.spans.trusted()))


def histograms(rng, samples, repeats):
    """Each sample is taken `repeats` times in a row, which makes tau half of that."""
    for t, n, repeat in zip(T0, samples, repeats, strict=True):
        counts = repeat * rng.multinomial(n // repeat, ISING.distribution(t))
        yield station(t, ISING.energy[counts > 0], counts[counts > 0], repeat / 2)


def scores(found):
    log_Z = [np.logaddexp.reduce(ISING.log_count - ISING.energy / t) for t in (T0[0], *T)]
    truth = np.c_[ISING.mean(T), ISING.specific_heat(T), log_Z[0] - np.array(log_Z[1:])].ravel()
    return (found.value - truth) / found.error


def test_errors_match_the_scatter_when_each_run_has_its_own_tau():
    rng, count = np.random.default_rng(1), 120
    joins = (
        joined_runs(list(histograms(rng, [4000, 40_000, 9000], [1, 20, 3])), T0[0]) for _ in range(count)
    )
    spread = np.sqrt(np.mean([scores(table(joined)) ** 2 for joined in joins], axis=0))
    assert spread == pytest.approx(1, abs=4 / np.sqrt(2 * count))


def test_a_trillion_samples_a_run():
    joined = joined_runs(list(histograms(np.random.default_rng(2), [10**12] * 3, [1] * 3)), T0[0])
    found = table(joined)
    assert found.trusted.all() and not any(pair.mismatch for pair in joined.comparisons)
    assert (abs(scores(found)) < 4).all() and (found.error < 1e-3).all()


def test_a_histogram_at_the_wrong_temperature_is_caught():
    counts = np.random.default_rng(3).multinomial(10**4, ISING.distribution(np.array([2.1, 2.3])))
    stations = [station(t, ISING.energy[c > 0], c[c > 0]) for t, c in zip([2.1, 2.25], counts, strict=True)]
    (pair,) = joined_runs(stations, 2.1).comparisons
    assert pair.mismatch
    assert pair.factor == pytest.approx((1 / 2.1 - 1 / 2.3) / (1 / 2.1 - 1 / 2.25), abs=4 * pair.error)


def test_an_observable_averaged_at_each_level_is_not_trusted():
    counts = np.random.default_rng(4).multinomial(10**4, ISING.distribution(np.array(T0)))
    levels = [ISING.energy[c > 0] for c in counts]
    stations = [station(t, E, c[c > 0], m=np.sqrt(-E)) for t, E, c in zip(T0, levels, counts, strict=True)]
    trusted = table(joined_runs(stations, T0[0])).groupby("observable").trusted
    assert trusted.all()["energy"] and not trusted.any()["m"]


def test_histograms_end_to_end_each_hide_their_scatter():
    energy, counts = np.array([1.0, 2, 3, 1, 2]), np.ones(5)
    assert tally.Histogram(counts, 0.5, starts=[3]).hides_scatter(energy)
    assert not tally.Histogram(counts, 0.5).hides_scatter(energy)
