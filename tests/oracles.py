"""Independent answers for the tests to compare with."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.stats import chi2, norm

FOUR_SIGMA = 2 * norm.sf(4)


@lru_cache(maxsize=1)  # each engine asks in turn
def enumerate_states(system):
    """Energy and magnetization of every state, straight from the Hamiltonian."""
    colours = np.indices((system.states,) * system.sites, dtype=np.int8).reshape(system.sites, -1)
    equal = sum((colours[a] == colours[b]).astype(int) for a, b in system.cell.bond_ends(system.size))
    if system.model == "ising":
        return system.bonds - 2 * equal, (1 - 2 * colours.astype(int)).sum(axis=0)
    commonest = np.max([(colours == colour).sum(axis=0) for colour in range(system.states)], axis=0)
    return -equal, (system.states * commonest - system.sites) / (system.states - 1)


def chi_squared_p(samples, values, weights):
    """The p-value of samples against a distribution, with rare values pooled."""
    levels, index = np.unique(values, return_inverse=True)
    expected = np.bincount(index, weights) / weights.sum() * samples.size
    assert np.isin(samples, levels).all()
    observed = np.bincount(np.searchsorted(levels, samples.ravel()), minlength=len(levels))
    rare = expected < 10
    bins = np.where(rare, np.flatnonzero(~rare)[-1], np.arange(len(levels)))
    observed, expected = np.bincount(bins, observed), np.bincount(bins, expected)
    used = expected > 0
    return chi2.sf(((observed - expected)[used] ** 2 / expected[used]).sum(), used.sum() - 1)


def z_score(per_run, truth):
    """How many standard errors the mean of independent runs lies from the truth."""
    return (per_run.mean() - truth) / (per_run.std(ddof=1) / np.sqrt(len(per_run)))


def assert_same_but_for_the_replicas(table, other):
    """A histogram's replicas are drawn in another way than a series', so only its errors are the same."""
    ends = ["low", "high"]
    pd.testing.assert_frame_equal(table.drop(columns=ends), other.drop(columns=ends), rtol=1e-7, atol=1e-9)
    assert 0.95 < np.nanmedian((table.high - table.low) / (3.92 * table.error)) < 1.8
