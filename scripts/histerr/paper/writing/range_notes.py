"""Why an n has no range, and what would give it one. The advice comes from the finite-n formula."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.ensemble import CLEAR
from histerr.paper.grid import HIGHEST, LOWEST
from histerr.paper.solutions import best_density
from histerr.simulation.models import System
from histerr.stats.density import Density

CROSSED_WELL = 0.7  # of the largest error on the grid: a tolerance that leaves room for an error bar
ABOVE_NOISE = 8  # standard errors
MAX_SPAN = 30  # the config allows no more


def range_table(data: Deviations, tolerance: float, system: System, measured: Density) -> pd.DataFrame:
    """The ranges, with a note on each one that is missing or has no error bar."""
    table, notes = data.range_table(tolerance), [list[str]() for _ in data.n]
    for branch, sign in BRANCHES.items():
        rows = np.flatnonzero(table[f"{branch}_err"].isna())
        reasons = list(_reasons(data, rows, sign, tolerance, system, measured)) if len(rows) else []
        table = table.join(pd.DataFrame(reasons, rows, ["fault", "remedy"]).add_prefix(f"{branch}_"))
        for row, (fault, remedy) in zip(rows, reasons, strict=True):
            notes[row].append(f"{branch}: {fault}; {remedy}")
    return table.assign(note=[". ".join(note) for note in notes])


def _reasons(
    data: Deviations, rows: Array, sign: int, tolerance: float, system: System, measured: Density
) -> Iterator[tuple[str, str]]:
    side, end = sign * data.delta_T > 0, (sign * data.delta_T).max()
    limit = min(MAX_SPAN * data.unit, data.T0 * (HIGHEST - 1 if sign > 0 else 1 - LOWEST))
    reach = np.union1d(np.linspace(0, end, 25), np.linspace(end, max(end, limit), 50))
    T = data.T0 + sign * reach
    density, source = best_density(system, T, measured)
    expected = sign * density.reweighting_error(data.T0, T, data.n[rows])[0]
    on_grid, anywhere = expected[:, reach <= end].max(axis=1), expected.max(axis=1)

    curves, errors = sign * data.delta_U[0][rows], data.delta_U_err[rows]
    noise = data.delta_U_err[:, data.delta_T == 0][:, 0]
    lower = CROSSED_WELL * np.minimum((curves - CLEAR * errors)[:, side].max(axis=1), on_grid)
    lower_helps = lower > CLEAR * noise[rows]
    wanted = np.maximum(tolerance / CROSSED_WELL, tolerance + CLEAR * errors[:, side].max(axis=1))
    needed = reach[np.argmax(expected >= np.minimum(wanted, 0.95 * anywhere)[:, None], axis=1)]
    wider_helps = (CROSSED_WELL**0.5 * anywhere > tolerance) & (needed > end)

    for k, row in enumerate(rows):
        if on_grid[k] > tolerance and (
            tolerance < CLEAR * noise[row] or CROSSED_WELL * on_grid[k] > tolerance
        ):
            higher = ABOVE_NOISE * noise.max()
            offer = f"set tolerance: {higher / system.sites:.2g}, or " * bool(tolerance < higher < lower[k])
            yield "the tolerance is lost in noise", f"{offer}raise n_seeds"
            continue
        cures = []
        if wider_helps[k]:
            cures.append(f"delta_u.span: {np.ceil(needed[wider_helps].max() / data.unit):.0f}")
        if lower_helps[k]:
            cures.append(f"tolerance: {lower[lower_helps].min() / system.sites:.2g}")
        if cures:
            remedy = f"{' or '.join(cures)} would do"
        elif anywhere[k] > tolerance:
            remedy = "raise n_seeds" + " and delta_u.span" * bool(on_grid[k] < tolerance)
        elif source == "exact" or end > 0.95 * limit:
            remedy = f"by the finite-n formula, the mean error stays within it all the way to T = {T[-1]:.3g}"
        else:  # a measured density of states says little beyond its grid
            remedy = "a wider delta_u.span may reach it"
        crossed = "only just" if curves[k, side].max() >= tolerance else "never"
        yield f"the tolerance is {crossed} crossed on the grid", remedy
