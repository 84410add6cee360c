import numpy as np
import pytest

from histerr.paper.deviations import measure_deviations
from histerr.paper.reference import Reference


def test_the_error_has_both_the_runs_noise_and_the_references():
    rng, energy = np.random.default_rng(1), np.arange(-50, 51)
    U = np.r_[0, rng.normal(0, 0.1, 400)][:, None]
    reference = Reference(1.0, np.zeros(1), U, U, U, energy, energy - energy**2 / 200)
    found = measure_deviations(rng.normal(0, 10, (1000, 10)).round().astype(int), [10], reference, seed=1)
    # 10^4 samples with sigma = 10 have the same error as the reference.
    both = pytest.approx(np.hypot(0.1, 0.1), rel=0.12)
    assert found.delta_U_err.item() == both and found.delta_U[1:].std() == both
