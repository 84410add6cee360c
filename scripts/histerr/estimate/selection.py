"""Which rows of a run to use, and what in them forbids trust."""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate import inputs
from histerr.estimate.transient import runs_disagree, transient_length, wild_rows

DISAGREE = "The runs' mean energies disagree, so nothing is trusted. Check their T0, or run longer."


class Selection(NamedTuple):
    kept: Array  # a mask over the rows
    transients: list[tuple[int, int]]
    outliers: list[int]
    warnings: list[str]  # each of them forbids trust

    @property
    def discarded(self) -> int:
        return sum(stop - start for start, stop in self.transients)


def select_series(energy: Floats, bounds: list[tuple[int, int]], discard: int | None) -> Selection:
    """`bounds` are the first row, and the row after the last, of each run that the series holds."""
    transients, warnings = _find_transients(energy, bounds, discard)
    kept = np.ones(len(energy), dtype=bool)
    for start, stop in transients:
        kept[start:stop] = False
    used = energy[kept]
    inputs.check_usable(used, discarded=len(energy) - len(used))
    outliers = np.flatnonzero(kept)[wild_rows(used)].tolist()
    warnings += _about_outliers(energy[outliers])
    if runs_disagree(used, [int(kept[start:stop].sum()) for start, stop in bounds]):
        warnings.append(DISAGREE)
    return Selection(kept, transients, outliers, warnings)


def select_levels(energy: Floats, counts: Floats) -> Selection:
    kept = counts > 0
    inputs.check_usable(energy[kept], counts=counts[kept])
    outliers = np.flatnonzero(kept)[wild_rows(energy[kept], counts[kept])].tolist()
    return Selection(kept, [], outliers, _about_outliers(energy[outliers]))


def _find_transients(
    energy: Floats, bounds: list[tuple[int, int]], discard: int | None
) -> tuple[list[tuple[int, int]], list[str]]:
    """The rows to drop, and a warning for each run that never settles."""
    transients, warnings = [], []
    for number, (start, stop) in enumerate(bounds, start=1):
        if discard is not None:
            count = min(inputs.row_count("discard", discard), stop - start)
        else:
            count = transient_length(energy[start:stop])
            if count and count == (stop - start) // 2:
                which = f"Run {number}" if len(bounds) > 1 else "The run"
                warnings.append(
                    f"{which} has not settled halfway through, so nothing is trusted. Run longer, or say "
                    "how many rows to discard."
                )
        if count:
            transients.append((start, start + count))
    return transients, warnings


def _about_outliers(values: Floats) -> list[str]:
    if not len(values):
        return []
    return [
        f"Energies far from all others: {', '.join(f'{value:.8g}' for value in values)}. "
        "Nothing is trusted. Remove them if they are no samples; if they are a second phase, run longer."
    ]
