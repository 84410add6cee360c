import numpy as np
import pytest

from histerr.estimate.blocks import block_averages
from histerr.estimate.single import MOST_SLOTS
from histerr.estimate.tally import Tally
from histerr.stats.weights import normalize


@pytest.mark.parametrize("largest", [20, 1000])  # the second would overflow, unless the weights are scaled
@pytest.mark.parametrize("n", [100, 4097, 20_001])
def test_blocks_give_the_same_averages_as_rows(n, largest):
    rng = np.random.default_rng(0)
    terms, columns = rng.normal(size=(2, 2, n))
    coefficients = rng.normal(size=(130, 2)) * np.geomspace(0.01, largest, 130)[:, None]
    blocks = block_averages(terms, coefficients, columns, Tally(n).block_size(MOST_SLOTS))
    found = [averages @ weights for weights, _, averages in blocks]
    assert np.array(found) == pytest.approx(normalize(coefficients @ terms) @ columns.T, abs=1e-10)
