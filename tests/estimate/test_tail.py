import numpy as np
import pytest

from histerr.estimate.tail import GammaModel, quantile, skewness_reaching


@pytest.mark.parametrize(("sign", "shift"), [(1, 0.0), (1, 1.5), (-1, 2.5)])
def test_errors_match_simulated_gamma_runs(sign, shift):
    shape, n, count = 25, 100, 20_000
    z = sign * (np.random.default_rng(0).gamma(shape, size=(count, n)) - shape) / np.sqrt(shape)
    weights = np.exp(shift * z)
    mean = np.average(z, axis=1, weights=weights)
    variance = np.average((z - mean[:, None]) ** 2, axis=1, weights=weights)
    width = 1 / (1 - sign * shift / np.sqrt(shape))
    of_mean, of_variance = GammaModel(n, sign * 2 / np.sqrt(shape)).shortfalls(np.array([shift]))[0]
    assert abs(shift * width - mean.mean() - of_mean) < 4 * mean.std() / np.sqrt(count)
    assert abs(width**2 - variance.mean() - of_variance) < 4 * variance.std() / np.sqrt(count)


def test_without_skewness_the_reach_is_the_gaussian_edge_less_the_margin():
    assert GammaModel(1000, 0).reach(margin=1) == pytest.approx(3.0902 - 1, abs=0.01)


@pytest.mark.parametrize("skewness", [-0.5, 0.3])
def test_at_the_reach_the_mean_is_a_margin_inside_the_edge(skewness):
    shift = GammaModel(1000, skewness).reach(margin=1)
    width = 1 / (1 - skewness * shift / 2)
    assert shift * width + width == pytest.approx(quantile(skewness, 1e-3))


def test_the_reach_keeps_the_variance_of_the_weights_finite():
    assert GammaModel(1e9, 2).reach(margin=1) == 0.5


def test_exponential_distribution_is_known_by_its_largest_sample():
    assert skewness_reaching(np.log(2 * 1000) - 1, 1000) == pytest.approx(2)
