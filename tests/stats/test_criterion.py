import numpy as np
import pytest
from scipy.stats import norm, truncnorm

from histerr.stats import criterion

T0, SIGMA, A, N = 2.269, 352.33, 3.9e-4, 100


@pytest.mark.parametrize("delta_T", [-2.0, -0.05, 0.0, 0.003, 0.05, 2.0])
def test_equation_17_is_the_mean_of_a_truncated_gaussian(delta_T):
    edge = np.sqrt(2) * SIGMA * criterion.histogram_edge(N, SIGMA, A)
    assert N * norm.pdf(edge, scale=SIGMA) == pytest.approx(A)
    U = delta_T * SIGMA**2 / T0**2
    expected = -SIGMA * truncnorm.mean((-edge - U) / SIGMA, (edge - U) / SIGMA)
    assert criterion.finite_sample_error(delta_T, N, T0, SIGMA, A) == pytest.approx(expected, abs=1e-6)


def test_equation_21_is_the_slope_of_equation_17():
    slope = criterion.finite_sample_error(1e-7, N, T0, SIGMA, A) / 1e-7
    assert criterion.error_slope(N, T0, SIGMA, A) == pytest.approx(slope, rel=2e-3)


def test_equation_19_is_a_line_of_constant_error():
    errors = [
        criterion.finite_sample_error(criterion.criterion_range(n, T0, SIGMA, A, 0.1), n, T0, SIGMA, A)
        for n in (100, 10**4, 10**8)
    ]
    assert errors == pytest.approx([errors[0]] * 3, rel=1e-6)
