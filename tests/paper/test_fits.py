import re

import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.paper.ensemble import accurate_range
from histerr.paper.fitting import fitted_edge
from histerr.paper.least_squares import fit_criterion, fit_error_curve, power_law_exponent
from histerr.stats.criterion import criterion_range, finite_sample_error, implied_b
from histerr.stats.density import Density
from worlds import World, ising, shaped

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
    fit, found_b = fit_criterion(N, np.abs(found)[None], T0, SIGMA)
    assert (fit.constant, found_b, fit.at_bound) == (
        pytest.approx(a, rel=0.003),
        pytest.approx(b, abs=1e-3),
        False,
    )


@pytest.mark.parametrize(("window", "a"), [(0.03, 3.9e-4), (0.05, 3.3e-4)])
def test_figure_2_fit_matches_independent_values(delta_U, window, a):
    inside = np.abs(DELTA_T) < window + 1e-9
    fit = fit_error_curve(DELTA_T[inside], delta_U[3:4, inside], 100, T0, SIGMA)
    assert not fit.at_bound and fit.constant == pytest.approx(a, rel=0.05)


def test_hopeless_fits_say_so(delta_U):
    assert fit_error_curve(DELTA_T, -delta_U[3:4], 100, T0, SIGMA).at_bound
    assert fit_error_curve(DELTA_T, 1e3 * delta_U[3:4], 100, T0, SIGMA).at_bound
    assert fit_criterion(N, 1 / N[None], T0, SIGMA)[0].at_bound
    assert np.isnan(accurate_range(DELTA_T, delta_U, 1e5, 1)).all()


def test_power_law_exponent_and_its_error_match_numpy():
    y = N**-0.7 * (1 + 0.02 * np.sin(N))
    (slope, _), covariance = np.polyfit(np.log(N), np.log(y), 1, w=y / 0.001, cov="unscaled")
    assert power_law_exponent(N, y, np.full(7, 0.001)) == pytest.approx((slope, covariance[0, 0] ** 0.5))


def test_a_fit_to_skewed_energies_says_that_it_fails():
    fits = World(ising(16), 3.0, n=(50,), size=16)["fits"].set_index(["figure", "branch"])
    both = fits.loc["delta_u", "both"]
    assert both.describes == "no" and "linear in T" in both.note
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


@pytest.mark.parametrize(
    ("density", "T0", "linear", "skewed"),
    [
        (lambda: shaped(lambda z: -(z**2) / 2, sigma=30), 2.269, True, False),
        (lambda: shaped(lambda z: 4 * (z / 2 - np.exp(z / 2)), sigma=3500, reach=7), 2.269, False, True),
        (lambda: ising(32), 3.5, True, True),
    ],
    ids=["a Gaussian with a wide unit of T", "a skewed P(E) with a narrow one", "both"],
)
def test_a_poor_fit_is_blamed_on_the_approximation_that_fails(density, T0, linear, skewed):
    note = World(density(), T0, n=(30,), seeds=300)["fits"].note[0]
    assert "because" in note and ("linear in T" in note, "Gaussian" in note) == (linear, skewed)


def test_the_implied_b_puts_equation_19_where_equation_17_meets_the_tolerance():
    edge = criterion_range(100, T0, SIGMA, 3e-4, implied_b(100, SIGMA))
    assert finite_sample_error(edge, 100, T0, SIGMA, 3e-4) == pytest.approx(100, rel=1e-3)


def suggested(world, key):
    return [float(x) for x in re.findall(rf"{key}: ([\d.e-]*\d)", " ".join(world["range"].note))]


@pytest.mark.parametrize(("tolerance", "fault"), [(50, "never crossed"), (1e-4, "lost in noise")])
def test_the_tolerance_that_a_note_suggests_does_the_job(tolerance, fault):
    world = World(ising(100), tolerance=tolerance, seeds=100)
    assert fault in " ".join(world["range"].note)
    table = world.deviations.range_table(min(suggested(world, "tolerance")) * world.system.sites)
    assert table.notna().all(axis=None)


@pytest.mark.parametrize(
    "settings",
    [
        {"density": ising(100), "tolerance": 1.5, "seeds": 100},
        # On this grid such long runs have no error at all, so more seeds would show nothing.
        {"density": ising(16), "size": 16, "tolerance": 0.057, "n": (20_000,), "seeds": 32},
    ],
)
def test_the_span_that_a_note_suggests_does_the_job(settings):
    narrow = World(**settings, span=3, exact=True)
    span = max(suggested(narrow, "delta_u.span"))
    assert span <= 10 and "n_seeds" not in " ".join(narrow["range"].note)
    assert set(World(**settings, span=span, exact=True)["range"].note) == {""}


def test_no_cure_is_offered_for_a_range_that_has_no_end():
    """Runs of 400 samples of an 8 x 8 lattice hold its ground state many times."""
    row = World(ising(8), size=8, n=(400,), seeds=100, tolerance=0.1, exact=True)["range"].iloc[0]
    assert "stays within it all the way to T = 1.13" in row.lower_remedy and row.upper > 0
