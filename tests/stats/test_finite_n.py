from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from histerr.stats.finite_n import estimator_moments


@pytest.mark.parametrize("n", [1, 2, 5])
@pytest.mark.parametrize("shift", [0.0, 0.7, -9.0, 130.0, 170.0])
def test_moments_match_a_sum_over_every_possible_run(n, shift):
    energy, probability = np.array([-1.0, 0.5, 3.0]), np.array([0.5, 0.4, 0.1])
    runs = np.array(list(product(range(3), repeat=n)))
    weights = np.exp(shift * energy[runs])
    estimates = (weights * energy[runs]).sum(axis=1) / weights.sum(axis=1)
    chance = probability[runs].prod(axis=1)
    mean = chance @ estimates
    spread = np.sqrt(chance @ (estimates - mean) ** 2)
    found = estimator_moments(probability, shift * energy, energy, n)
    assert np.ravel(found) == pytest.approx([mean, spread], abs=1e-8)


def test_paper_system_matches_independent_values():
    T = 2.269 + np.array([-0.1, -0.05, -0.02, 0.02, 0.05, 0.1])
    density = Density(*log_density(100, T[0], T[-1]))
    delta_U, spread = density.reweighting_error(2.269, T, np.array([100]))
    true_U = [-15872.734, -15181.694, -14652.139, -13720.886, -13121.653, -12407.325]
    assert density.mean(T) == pytest.approx(true_U, abs=1e-3)
    assert delta_U[0] == pytest.approx([-849.12, -240.07, -15.19, 21.35, 296.79, 932.04], abs=0.01)
    assert spread[0] == pytest.approx([141, 152, 86, 104, 168, 155], abs=1)


@pytest.mark.parametrize(
    ("n", "p"), [(100, 0.01), (400, 0.01), (10**5, 0.01), (50, 0.5), (60, 0.5), (100, 0.5)]
)
def test_long_runs_of_two_levels_match_the_binomial_sum_for_several_shifts_at_once(n, p):
    levels, shifts, upper = np.array([0.0, 1.0]), np.array([[0.0], [2.0], [-5.0], [40.0]]), np.arange(n + 1)
    estimates = upper / (upper + (n - upper) * np.exp(-shifts))
    chance = binom.pmf(upper, n, p)
    mean = estimates @ chance
    spread = np.sqrt((estimates - mean[:, None]) ** 2 @ chance)
    found = estimator_moments(np.array([1 - p, p]), shifts * levels, levels, n)
    assert found[0] == pytest.approx(mean, abs=1e-11)
    assert found[1] ** 2 == pytest.approx(spread**2, abs=1e-11)
