import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.paper.ensemble import accurate_range
from histerr.paper.least_squares import fit_criterion, fit_error_curve, power_law_exponent
from histerr.stats.density import Density

T0, SIGMA = 2.269, 352.331914
N = np.array([10, 20, 50, 100, 200, 500, 1000])
DELTA_T = np.arange(-24, 25) * 0.0025


@pytest.fixture(scope="module")
def delta_U():
    return Density(*log_density(100, 2.2, 2.33)).reweighting_error(T0, T0 + DELTA_T, N)[0]


@pytest.mark.parametrize(
    ("sign", "ranges", "a", "b"),
    [(-1, [-0.02001, -0.03616, -0.04962], 4.84e-3, -0.008), (1, [0.01765, 0.03261, 0.04600], 3.95e-3, 0.215)],
)
def test_exact_ranges_and_their_fit_match_independent_values(delta_U, sign, ranges, a, b):
    found = accurate_range(DELTA_T, delta_U, 100, sign)
    assert found[[0, 3, 6]] == pytest.approx(ranges, abs=1e-5)
    assert fit_criterion(N, np.abs(found), T0, SIGMA) == (
        pytest.approx(a, rel=0.003),
        pytest.approx(b, abs=1e-3),
        True,
    )


@pytest.mark.parametrize(("window", "a"), [(0.03, 3.9e-4), (0.05, 3.3e-4)])
def test_figure_2_fit_matches_independent_values(delta_U, window, a):
    inside = np.abs(DELTA_T) < window + 1e-9
    fit = fit_error_curve(DELTA_T[inside], delta_U[3, inside], 100, T0, SIGMA)
    assert fit.converged and fit.a == pytest.approx(a, rel=0.05)


def test_hopeless_fits_say_so(delta_U):
    assert not fit_error_curve(DELTA_T, -delta_U[3], 100, T0, SIGMA).converged
    assert not fit_error_curve(DELTA_T, 1e3 * delta_U[3], 100, T0, SIGMA).converged
    assert not fit_criterion(N, 1 / N, T0, SIGMA).converged
    assert np.isnan(accurate_range(DELTA_T, delta_U, 1e5, 1)).all()


def test_power_law_exponent_and_its_error_match_numpy():
    y = N**-0.7 * (1 + 0.02 * np.sin(N))
    (slope, _), covariance = np.polyfit(np.log(N), np.log(y), 1, w=y / 0.001, cov="unscaled")
    assert power_law_exponent(N, y, np.full(7, 0.001)) == pytest.approx((slope, covariance[0, 0] ** 0.5))
