import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from histerr.stats.weights import boltzmann_weights, ratio_estimate, weighted_mean

ENERGY = np.random.default_rng(0).normal(-40, 3, 200)


def test_compact_sums_equal_equations_25_to_29():
    x, n = ENERGY**2, len(ENERGY)
    w = np.exp(-(1 / 2.2 - 1 / 2.0) * ENERGY)
    P, Q = (x * w).sum(), w.sum()
    (var_P, cov), (_, var_Q) = n * np.cov(x * w, w)
    found = ratio_estimate(boltzmann_weights(ENERGY, 2.0, 2.2), x)
    assert found.value == pytest.approx(P / Q)
    assert found.bias == pytest.approx(P / Q * (var_Q / Q**2 - cov / (P * Q)))
    assert found.error == pytest.approx(P / Q * np.sqrt(var_P / P**2 + var_Q / Q**2 - 2 * cov / (P * Q)))


@given(st.floats(1e-3, 1e3), st.floats(-1e7, 1e7))
def test_estimate_stays_within_the_samples_and_ignores_the_zero(T, zero):
    value = weighted_mean(boltzmann_weights(ENERGY + zero, 2.0, T), ENERGY)
    assert ENERGY.min() - 1e-9 <= value <= ENERGY.max() + 1e-9
    assert value == pytest.approx(weighted_mean(boltzmann_weights(ENERGY, 2.0, T), ENERGY), abs=1e-5)
