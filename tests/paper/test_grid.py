from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from histerr.paper.grid import delta_T_grid, reference_temperature
from histerr.simulation.models import System
from histerr.simulation.plan import SamplingPlan

PLAN = SamplingPlan(System("ising", "square", 100), 2.269, "lanes", 1, 5, 80, 13, 2.5, 352.0)


@given(st.floats(0.05, 100), st.floats(0.01, 1e5), st.floats(1, 30))
def test_grid_holds_T0_stays_positive_and_is_spanned_by_the_reference(T0, sigma, span):
    plan = replace(PLAN, T=T0, sigma=sigma)
    grid = delta_T_grid(plan, span)
    assert 0 in grid and (grid < 0).sum() >= 4 <= (grid > 0).sum() and T0 + grid[0] > 0.4 * T0
    ends = [reference_temperature(plan, span, index, 4) for index in (-4, 0, 4)]
    assert ends == pytest.approx(T0 + np.array([grid[0], 0, grid[-1]]))
