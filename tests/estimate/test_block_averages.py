import numpy as np
import pytest

from histerr.estimate.block_averages import block_averages
from histerr.stats.weights import normalize


@pytest.mark.parametrize("n", [100, 4097, 20_001])
def test_blocks_give_the_same_averages_as_rows(n):
    rng = np.random.default_rng(0)
    terms, columns = rng.normal(size=(2, 2, n))
    coefficients = rng.normal(size=(130, 2)) * np.geomspace(0.01, 1000, 130)[:, None]
    found = [averages @ weights for weights, averages in block_averages(terms, coefficients, columns)]
    assert np.array(found) == pytest.approx(normalize(coefficients @ terms) @ columns.T, abs=1e-10)
