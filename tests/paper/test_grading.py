import numpy as np
import pytest

from histerr.paper.grading import Check


@pytest.mark.parametrize(
    ("value", "error", "outcome"),
    [
        (1.0, 0.01, "pass"),
        (1.11, 0.01, "pass"),
        (1.13, 0.01, "fail"),
        (1.0, 0.5, "undecided"),
        (9.0, 0.5, "fail"),
        (np.nan, 0, "undecided"),
    ],
)
def test_a_check_allows_two_errors_and_knows_when_it_is_too_noisy(value, error, outcome):
    assert Check("ratio", value, error, 0.9, 1.1).outcome == outcome
