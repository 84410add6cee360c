"""The errors of a join are the scatter of its estimates, however the rows and the runs are correlated."""

import numpy as np
import pytest
from scipy.signal import lfilter

from histerr import join

SHIFTS, COUNT = np.array([0.0, 0.8, 1.6]), 80


@pytest.mark.parametrize(
    ("rows", "phi", "common"), [([2000] * 3, 0.5, 0.9), ([6000, 900, 2500], [0.9, 0, 0.5], 0)]
)
def test_errors_match_the_scatter(rows, phi, common):
    """Gaussian energies, of which the share `common` of the variance is the same in all runs."""
    rng, scores = np.random.default_rng(0), []
    truth = [1.0, 9.0**2, -0.5]
    for _ in range(COUNT):
        noise = np.sqrt(1 - common) * rng.normal(size=(3, max(rows))) + np.sqrt(common) * rng.normal(
            size=max(rows)
        )
        runs = [
            shift + lfilter([np.sqrt(1 - f**2)], [1, -f], x[:n])
            for shift, x, f, n in zip(SHIFTS, noise, np.broadcast_to(phi, 3), rows, strict=True)
        ]
        table = join(runs, 1 / (10 - SHIFTS), 1 / 9, discard=[0, 300, 50]).table
        scores.append((table.value - truth) / table.error)
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == pytest.approx(1, abs=4 / np.sqrt(2 * COUNT))
