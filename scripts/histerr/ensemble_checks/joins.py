"""Signs that runs which are to be joined are not of one system."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from histerr.doubt import Doubt, fault
from histerr.ensemble_checks.extra_terms import BOX, COUNTED, varies
from histerr.readers.names import Role
from histerr.readers.read import FileSeries
from histerr.samples import Record


def doubts(runs: list[Record]) -> Iterator[Doubt]:
    for first, second in pairwise(runs):
        pair = f"The runs {first.origin.file} and {second.origin.file}"
        if first.origin.file == second.origin.file:
            pair = f"The runs at T0 = {first.T0:.7g} and {second.T0:.7g}"
        cure = "Choose runs that differ only in temperature."
        one, other = first.conditions, second.conditions
        for name in one:
            if not math.isclose(one[name], other.get(name, one[name]), rel_tol=1e-4):
                yield fault(f"{pair} differ in {name} ({one[name]:g} and {other[name]:g}).", cure)
        # What only one job shows proves nothing: the other may have it from a restart file.
        mine, theirs = dict(first.system), dict(second.system)
        shown = mine | theirs if first.origin.file == second.origin.file else mine.keys() & theirs.keys()
        if first.format == second.format and any(mine.get(key) != theirs.get(key) for key in shown):
            yield fault(f"{pair} differ in their box, atoms or forces.", cure)


def conditions(series: FileSeries) -> dict[str, float]:
    """What the file shows to be held fixed."""
    columns, stage, values = series.table.columns, series.stage, series.table.values
    settings = columns.having(*BOX, *COUNTED, Role.MU, Role.STATE, Role.PRESSURE)
    found = {columns.names[i]: values[i][0] for i in settings if i in values and not varies(values[i])}
    stated = {"their set pressure": stage.pressure, "their chemical potential": stage.mu}
    stated["their number of atoms"] = stage.particles or (stage.atoms if stage.per_atom else None)
    return {name: x for name, x in (found | stated).items() if x is not None and np.isfinite(x)}
