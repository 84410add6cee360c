import re

import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.paper.ensemble import accurate_range
from histerr.paper.fitting import fitted_edge
from histerr.paper.least_squares import fit_criterion, fit_error_curve, power_law_exponent
from histerr.stats.density import Density
from worlds import World, ising

pytestmark = pytest.mark.xdist_group("fits")  # one worker makes the fixtures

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
    fit = fit_criterion(N, np.abs(found)[None], T0, SIGMA)
    assert (fit.a, fit.b, fit.at_bound) == (pytest.approx(a, rel=0.003), pytest.approx(b, abs=1e-3), False)


@pytest.mark.parametrize(("window", "a"), [(0.03, 3.9e-4), (0.05, 3.3e-4)])
def test_figure_2_fit_matches_independent_values(delta_U, window, a):
    inside = np.abs(DELTA_T) < window + 1e-9
    fit = fit_error_curve(DELTA_T[inside], delta_U[3:4, inside], 100, T0, SIGMA)
    assert not fit.at_bound and fit.a == pytest.approx(a, rel=0.05)


def test_hopeless_fits_say_so(delta_U):
    assert fit_error_curve(DELTA_T, -delta_U[3:4], 100, T0, SIGMA).at_bound
    assert fit_error_curve(DELTA_T, 1e3 * delta_U[3:4], 100, T0, SIGMA).at_bound
    assert fit_criterion(N, 1 / N[None], T0, SIGMA).at_bound
    assert np.isnan(accurate_range(DELTA_T, delta_U, 1e5, 1)).all()


def test_power_law_exponent_and_its_error_match_numpy():
    y = N**-0.7 * (1 + 0.02 * np.sin(N))
    (slope, _), covariance = np.polyfit(np.log(N), np.log(y), 1, w=y / 0.001, cov="unscaled")
    assert power_law_exponent(N, y, np.full(7, 0.001)) == pytest.approx((slope, covariance[0, 0] ** 0.5))


def test_a_fit_to_skewed_energies_says_that_it_fails_and_why():
    fits = World(ising(16), 3.0, n=(50,), size=16)["fits"].set_index(["figure", "branch"])
    both = fits.loc["delta_u", "both"]
    assert both.describes == "no" and f"skewness {both.skewness:.2f}" in both.note
    # The third cumulant of E is the second derivative of U with respect to beta.
    U = ising(16).mean(1 / (1 / 3 + np.array([-1e-3, 0, 1e-3])))
    assert both.skewness == pytest.approx(np.diff(U, 2).item() / 1e-6 / both.sigma**3, rel=0.01)
    assert (fits.loc["delta_u_side"].misfit < both.misfit / 5).all()


def test_a_fit_at_its_bound_is_given_and_marked():
    """With a long upper tail, the range grows faster than Equation 19 can."""
    world = World(ising(12), size=12, tolerance=0.6, span=9, seeds=200)
    fit = world["fits"].query("figure == 'range' and branch == 'upper'").iloc[0]
    assert fit.at_bound and "bound" in fit.note and fit.a > 0 and np.isnan(fit.a_err) and fit.b_err > 0
    line = world["fit_curves"].query("figure == 'range' and branch == 'upper'")
    found = world["range"].dropna(subset="upper_err")
    assert np.interp(found.n, line.n, line.delta_T).mean() == pytest.approx(found.upper.mean(), rel=0.01)


def test_a_fitted_edge_never_lies_on_the_wrong_side_of_T0():
    edges = fitted_edge({"T0": T0, "sigma": SIGMA, "a": 4e-3, "b": 1.5}, "upper", np.array([2, 10, 1000]))
    assert np.isnan(edges[:2]).all() and edges[2] > 0


@pytest.mark.parametrize(("tolerance", "fault"), [(50, "never crossed"), (1e-4, "lost in noise")])
def test_the_tolerance_that_a_note_suggests_does_the_job(tolerance, fault):
    world = World(ising(100), tolerance=tolerance, seeds=100)
    notes = " ".join(world["range"].note)
    assert fault in notes
    suggested = min(map(float, re.findall(r"tolerance: ([\d.e-]+\d)", notes)))
    assert set(world.deviations.range_table(suggested * 100**2, 100**2).note) == {""}


def test_the_span_that_a_note_suggests_does_the_job():
    notes = " ".join(World(ising(100), tolerance=1.5, span=4, seeds=100)["range"].note)
    span = max(map(int, re.findall(r"delta_u.span: (\d+)", notes)))
    assert span <= 10 and set(World(ising(100), tolerance=1.5, span=span, seeds=100)["range"].note) == {""}
