"""A histogram in place of a series."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from histerr import HisterrError, reweight
from histerr.estimate import tally
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from oracles import assert_same_but_for_the_replicas

RNG = np.random.default_rng(0)
ENERGY, M = np.round(RNG.gamma(100, size=3000)), RNG.integers(-3, 4, 3000)
LEVELS, COUNTS = np.unique(ENERGY, return_counts=True)


@pytest.mark.parametrize("case", ["plain", "field", "log_p"])
def test_a_histogram_gives_the_table_of_its_samples(monkeypatch, case):
    monkeypatch.setattr(tally, "correlation_time", lambda series: 2.0)

    def result(energy, m, **options):
        options |= {"field": {"magnetization": m, "h": 0.2}, "log_p": {"log_p": -0.98 * energy}}.get(case, {})
        return reweight(energy, 1, [0.9, 1, 1.1], {"m": m + energy}, **options)

    cells, counts = np.unique([ENERGY, M], axis=1, return_counts=True)
    order = np.random.default_rng(1).permutation(len(counts))
    series, histogram = result(ENERGY, M, discard=0), result(*cells[:, order], counts=counts[order], tau=2)
    assert_same_but_for_the_replicas(histogram.table, series.table)
    assert histogram.table.trusted.any()
    assert [histogram.samples, histogram.sigma, *histogram.trusted] == pytest.approx(
        [3000, series.sigma, *series.trusted]
    )


def test_tau_includes_the_half():
    """For this chain, 1/2 + rho(1) + rho(2) + ... is 1.5."""
    rng = np.random.default_rng(2)
    chains = np.round(10 * lfilter([1], [1, -0.5], rng.normal(size=(400, 1000))))
    levels, counts = np.unique(chains[0], return_counts=True)
    error = reweight(levels, 1, 1, counts=counts, tau=1.5).table.error[0]
    assert error == pytest.approx(chains.mean(axis=1).std(), rel=4 * np.sqrt(1 / 800 + 1 / 1200))


def test_nothing_is_trusted_without_tau():
    result = reweight(LEVELS, 1, counts=COUNTS)
    assert not result.table.trusted.any()
    assert np.isnan(result.trusted).all()
    assert "Give tau" in result.warnings[0]
    assert "too short" in reweight(LEVELS, 1, counts=COUNTS, tau=100).warnings[0]


def test_a_trillion_samples_with_empty_levels():
    exact, T = Density(*log_density(16, 2.0, 2.7)), np.array([2.2, 2.3, 2.4])
    counts = np.random.default_rng(3).multinomial(10**12, exact.distribution(2.3))
    result = reweight(exact.energy, 2.3, T, counts=counts, tau=0.5)
    table, truth = result.table, np.c_[exact.mean(T), exact.specific_heat(T)].ravel()
    assert (counts == 0).any()
    assert result.samples == 10**12
    assert table.trusted.all()
    assert (abs(table.value - truth) < 4 * table.error).all()
    assert table.error[2] == pytest.approx(exact.sigma(2.3) / 1e6, rel=1e-4)


def test_two_levels_are_enough():
    table = reweight([0, 1], 1, 1.1, counts=[731, 269], tau=0.5).table
    assert table.value[0] == pytest.approx(1 / (1 + np.exp(1 / 1.1)), abs=1e-3)


def test_a_wild_level_forbids_trust():
    result = reweight([5, *LEVELS, -200], 1, counts=[0, *COUNTS, 1], tau=0.5)
    assert result.outliers == [len(LEVELS) + 1]
    assert not result.table.trusted.any()


def test_an_observable_averaged_at_each_level_is_not_trusted():
    means = pd.Series(M).groupby(ENERGY).mean()
    result = reweight(LEVELS, 1, 1, {"m": means}, counts=COUNTS, tau=0.5)
    assert result.table.value[2] == pytest.approx(M.mean())
    assert result.table.trusted.tolist() == [True, True, False]
    assert "hides its scatter" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"counts": COUNTS / COUNTS.sum()}, "normalized"),
        ({"counts": -COUNTS}, "0 or more"),
        ({"counts": COUNTS[1:]}, "one for each energy"),
        ({"counts": COUNTS * 1e300}, "density of states"),
        ({"counts": 0 * COUNTS}, "Too few samples: 0"),
        ({"counts": [], "energy": []}, "Too few samples: 0"),
        ({"counts": 50 * (LEVELS == 100)}, "constant"),
        ({"tau": 0}, "at least 0.5"),
        ({"counts": None}, "tau goes with counts"),
        ({"discard": 3}, "no order"),
        ({"run_starts": [0, 5]}, "no order"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(HisterrError, match=message):
        reweight(**{"energy": LEVELS, "T0": 1, "counts": COUNTS, "tau": 1} | change)
