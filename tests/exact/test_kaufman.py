import numpy as np
import pytest
from scipy.special import logsumexp

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density


@pytest.mark.parametrize(
    ("size", "U", "sigma"),
    [(4, -25.052302901, 8.032098858), (32, -1468.416637, 98.649258), (100, -14208.848295, 352.331914)],
)
def test_mean_and_sigma_match_independent_values(size, U, sigma):
    density = Density(*log_density(size, 2.269, 2.269))
    assert density.mean(2.269) == pytest.approx(U, rel=1e-9)
    assert density.sigma(2.269) == pytest.approx(sigma, rel=2e-8)


def test_stitched_tails_count_every_state():
    energy, log_count = log_density(32, 0.8, np.inf)
    assert np.exp(log_count[:2]) == pytest.approx([2, 2 * 32**2])
    assert list(energy[:2]) == [-2048, -2040]
    assert logsumexp(log_count) == pytest.approx(32**2 * np.log(2), abs=1e-8)
