import numpy as np
import pytest
from scipy.stats import genpareto

from histerr.stats.weights import kish_ess
from pareto import pareto_k


def test_kish_ess():
    assert kish_ess(np.array([3.0, 3, 3, 0])) == pytest.approx(3)
    assert kish_ess(np.array([1.0, 3])) == pytest.approx(1.6)


@pytest.mark.parametrize("k", [-0.3, 0.2, 0.9])
def test_pareto_k_recovers_a_known_tail(k):
    weights = genpareto.rvs(k, size=1_000_000, random_state=np.random.default_rng(0))
    assert pareto_k(weights) == pytest.approx(k, abs=4 * (1 + k) / np.sqrt(3000))


def test_equal_weights_have_no_tail():
    assert pareto_k(np.ones(100)) == -np.inf
