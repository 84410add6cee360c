"""The temperatures and run lengths of the experiment. The natural unit of T - T0 is T0^2 / sigma."""

import numpy as np

from histerr.arrays import Floats
from histerr.simulation.plan import SamplingPlan

CORRELATED_SAMPLES = 100  # n in the test of correlated samples
POINTS_PER_UNIT = 6
# On tiny or cold lattices the unit is as large as T0 itself, so the grid also stays within these.
LOWEST, HIGHEST = 0.5, 2.5  # times T0


def round_step(step: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    choices = np.array([1, 2, 2.5, 5, 10]) * 10 ** np.floor(np.log10(step))
    return float(choices[np.argmin(np.abs(np.log(choices / step)))])


def delta_T_grid(plan: SamplingPlan, span: float) -> Floats:
    """Round values of T - T0, zero among them, out to `span` units on either side."""
    unit = plan.T**2 / plan.sigma
    step = round_step(min(unit / POINTS_PER_UNIT, plan.T / 24))
    below, above = (round(min(span * unit, limit * plan.T) / step) for limit in (1 - LOWEST, HIGHEST - 1))
    return np.round(np.arange(-below, above + 1) * step, 12)


def reference_temperature(plan: SamplingPlan, span: float, index: int, per_side: int) -> float:
    """Index 0 is T0, and -per_side and +per_side are the ends of the grid."""
    grid = delta_T_grid(plan, span)
    return float(f"{plan.T + (grid[-1] if index > 0 else grid[0]) * abs(index) / per_side:.8g}")


def reference_length(n_samples: int, index: int) -> int:
    """The runs at T0 are most precise near T0, so that is where the reference needs most of its samples."""
    return n_samples if index == 0 else -(-n_samples // 5)
