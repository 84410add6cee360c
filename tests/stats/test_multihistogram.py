import numpy as np
import pytest

from histerr.errors import HisterrError
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from histerr.stats.multihistogram import check_overlap, join_histograms

EXACT = Density(*log_density(16, 2.0, 2.7))
T = np.array([2.0, 2.2, 2.4, 2.7])
GRID = np.linspace(2.0, 2.7, 8)


def test_matches_pymbar():
    from pymbar import MBAR

    rng, sizes = np.random.default_rng(0), np.array([500, 2000, 1000, 700])
    counts = np.array([rng.multinomial(n, p) for n, p in zip(sizes, EXACT.distribution(T), strict=True)])
    samples = np.concatenate([np.repeat(EXACT.energy, row) for row in counts]).astype(float)
    # Its default tolerance is below the rounding here, and takes it minutes to give up on.
    mbar = MBAR(samples / T[:, None], sizes, solver_protocol=({"method": "adaptive", "tol": 1e-11},))
    expected = mbar.compute_expectations(samples, samples / GRID[:, None], compute_uncertainty=False)["mu"]
    assert join_histograms(EXACT.energy, T, counts).mean(GRID) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("temperatures", [T, T[1:2]])
def test_ideal_histograms_give_back_the_density(temperatures):
    joined = join_histograms(EXACT.energy, temperatures, 1e4 * EXACT.distribution(temperatures))
    assert joined.mean(GRID) == pytest.approx(EXACT.mean(GRID), rel=1e-9)


def test_histograms_that_barely_meet_are_refused():
    with pytest.raises(HisterrError, match=r"T = 2 and T = 2\.7"):
        check_overlap(T[[0, 3]], 100 * EXACT.distribution(T[[0, 3]]))
