"""Every verdict, decided both ways by the pipeline's own analysis of samples."""

from functools import cache

import numpy as np
import pytest

from histerr.paper.claims.gaussian import log_probabilities
from histerr.paper.expectations import agreement_table, finite_n_tables, z_score_table
from histerr.paper.grading import CLEAR, verdict
from worlds import CLAIMS, World, ising, shaped

pytestmark = pytest.mark.xdist_group("verdicts")


def gaussian(z):
    return -(z**2) / 2


def flat_topped(z):
    return -6 * np.maximum(abs(z) - 1, 0)


def with_frozen_runs(world):
    """A few runs make all of the mean error, so that most are right where the mean is not."""
    world.runs.energy[::4] = world.runs.energy.mean()
    return world


def with_independent_fits(chain):
    chain["fits"] = world("ising")["fits"]
    return chain


WORLDS = {
    "ising": lambda: World(ising(100)),
    "gaussian": lambda: World(shaped(gaussian), seeds=2000, tolerance=1.3),
    "many seeds": lambda: World(ising(100), n=(60, 100), seeds=8000, span=3),
    "short runs": lambda: World(shaped(gaussian), n=(10, 15, 25, 40), seeds=20_000, span=4, tolerance=1.3),
    "some frozen": lambda: with_frozen_runs(World(ising(100), n=(100, 400))),
    "short reach": lambda: World(shaped(gaussian), span=3, tolerance=0.01),
    "skewed": lambda: World(ising(16), 3.0, size=16),
    "flat-topped": lambda: World(shaped(flat_topped)),
    "long and flat-topped": lambda: World(shaped(flat_topped), n=(100, 400)),
    "unseen phases": lambda: World(
        shaped(lambda z: np.logaddexp(gaussian(z), gaussian(abs(z) - 11) - 13)), span=2, n=(50, 100, 200, 400)
    ),
    "rare phase": lambda: World(
        shaped(lambda z: np.logaddexp(gaussian(z), gaussian(z - 10) - 5.7)), span=1.5, n=(120, 250, 500)
    ),
    "correlated": lambda: World(ising(100), memory=0.67, n=(10, 30, 100, 800)),
    "slow mode": lambda: World(ising(100), memory=0.67, frozen=0.06, n=(10, 800)),
    "sticky chain": lambda: with_independent_fits(World(ising(100), memory=0.99, n=(800,), seeds=1000)),
    "stuck": lambda: World(ising(100), frozen=0.95),
}
# For each claim, a world in which it holds and one in which it fails
FLIPS = {
    "only_the_finite_sample_error_matters": ("ising", "stuck"),
    "range_grows": ("ising", "unseen phases"),
    "a_is_of_order_unity": ("gaussian", "skewed"),
    "error_curve_fits": ("gaussian", "skewed"),
    "criterion_fits": ("ising", "unseen phases"),
    "slope_falls": ("ising", "stuck"),
    "slope_formula": ("many seeds", "gaussian"),
    "estimate_saturates": ("ising", "unseen phases"),
    "systematic_error_dominates": ("ising", "rare phase"),
    "crossover_is_at_the_criterion": ("ising", "unseen phases"),
    "observables_break_down_alike": ("ising", "unseen phases"),
    "correlation_factor": ("correlated", "slow mode"),
    "results_carry_over": ("correlated", "sticky chain"),
    "munger_novotny_explained": ("skewed", "stuck"),
    "ratio_bias_falls": ("ising", "stuck"),
    "statistical_error_is_known": ("ising", "stuck"),
    "cut_off_fits_the_error": ("ising", "rare phase"),
    "cut_off_fits_the_range": ("ising", "stuck"),
    "range_holds_for_one_run": ("some frozen", "ising"),
    "error_curve_fits_far_away": ("short reach", "ising"),
    "a_is_one_constant": ("short runs", "ising"),
    "slope_formula_at_small_n": ("many seeds", "gaussian"),
    "observables_share_a_crossover": ("long and flat-topped", "skewed"),
    "energy_gives_the_effective_n": ("ising", "correlated"),
    "weights_give_the_effective_n": ("correlated", "flat-topped"),  # not the Ising runs that it expects
    "error_bar_holds_in_the_safe_range": ("short reach", "ising"),
}
USING_FIGURE_2 = "fig2_delta_u", "fig3_range", "slope", "observables", "cut_off"
FAILS = "holds in part", "does not hold"


@cache
def world(name):
    return WORLDS[name]()


def test_no_claim_lacks_a_flip():
    assert set(CLAIMS) == {*FLIPS, "histogram_is_gaussian"}


@pytest.mark.parametrize("claim", FLIPS)
def test_a_verdict_flips(claim):
    good, bad = map(world, FLIPS[claim])
    assert good.verdict(claim) == "holds", good.checks(claim)
    assert bad.verdict(claim) in FAILS, bad.checks(claim)


@pytest.mark.parametrize(("size", "T0", "expected"), [(32, 2.269, "holds in part"), (64, 20.0, "holds")])
def test_the_gaussian_verdict_flips_with_the_temperature(size, T0, expected):
    checks = CLAIMS["histogram_is_gaussian"].checks({"gaussian": log_probabilities(size, T0)})
    assert verdict(checks, CLEAR) == expected


def test_no_check_depends_on_what_figure_2_shows():
    claims = [name for name in CLAIMS if CLAIMS[name].test.__module__.endswith(USING_FIGURE_2)]
    one, other = (World(ising(100), seeds=100, shown=n, window=x) for n, x in ((10, 2), (400, 7)))
    assert one.fits.a[0] > 10 * other.fits.a[0] and len(claims) > 10
    for claim in claims:
        assert repr(one.checks(claim)) == repr(other.checks(claim))


def test_one_n_shows_no_dependence_on_n():
    one = World(ising(100), n=(100,), seeds=100)
    about_n = "range_grows criterion_fits slope_falls systematic_error_dominates ratio_bias_falls"
    assert {one.verdict(claim) for claim in about_n.split()} <= {"undecided", "not tested"}


def test_a_is_not_judged_from_a_fit_that_fails():
    assert np.isnan(world("skewed").checks("a_is_of_order_unity")[0].value)


@pytest.mark.parametrize(("T", "repeats", "answer"), [(2.269, 1, "yes"), (2.27, 1, "no"), (2.269, 4, "no")])
def test_a_wrong_simulation_is_called_wrong(T, repeats, answer):
    """The runs are made at T, or repeat their samples, but are analysed as independent ones at 2.269."""
    assumed = World(ising(100), n=(10, 100))
    assumed.runs.energy = np.repeat(World(ising(100), T, n=(100 // repeats,)).runs.energy, repeats, axis=1)
    data, U = assumed.deviations, assumed.reference.U
    expected = finite_n_tables(assumed.density, "measured", data, 100)
    scores = z_score_table(assumed.density, data, U[0], 100, *expected)
    assert agreement_table(data, U, scores).answer.item() == answer
