"""The reweighted distribution of a series: each bin is an observable that is 1 inside it and 0 outside."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from histerr import validation
from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate.table_rows import Rows
from histerr.estimate.target import Source, Standardized
from histerr.estimate.trust import fills_bin

BINS_AT_ONCE = 16
MOST_BINS = 10_000
ROUNDING = 1e-9  # in sigmas; a value this close to an edge is on it


def distribution(source: Source, T: float, of: str, bins: Any) -> pd.DataFrame:
    if of not in source.series:
        known = ", ".join(source.series)
        raise HisterrError(f"There is no series {of!r} to make a histogram of. There are {known}.")
    mean, sigma, z = source.series[of]
    if sigma == 0:
        raise HisterrError(f"{of} is constant ({mean:g}), so it has no histogram.")
    if np.ndim(bins):
        edges = validation.numbers("bins", bins)
        if not 2 <= len(edges) <= MOST_BINS + 1 or np.any(np.diff(edges) <= 0):
            raise HisterrError(f"bins must be a number of bins, or 2 to {MOST_BINS + 1} increasing edges.")
    else:
        count = validation.number("bins", bins)
        if count != int(count) or not 1 <= count <= MOST_BINS:
            raise HisterrError(f"bins must be a whole number from 1 to {MOST_BINS}, or a list of edges.")
        edges = mean + sigma * _edges(z, *source.extent(of, T), int(count))
    cuts = (edges - mean) / sigma - ROUNDING
    cuts[-1] += 2 * ROUNDING

    def members(numbers: range, series: Mapping[str, Standardized]) -> dict[Any, Array]:
        place = np.searchsorted(cuts, series[of].z) - 1
        return {(of, "bin", number): place == number for number in numbers}

    found = []
    for first in range(0, len(edges) - 1, BINS_AT_ONCE):
        numbers = range(first, min(first + BINS_AT_ONCE, len(edges) - 1))
        rows = Rows(next(source.targets(np.array([T]), added=partial(members, numbers))))
        for row in (rows.row((of, "bin", number)) for number in numbers):
            is_filled = fills_bin(row.value, row.error)
            found.append(row if is_filled else row._replace(low=np.nan, high=np.nan, trusted=False))
    table = pd.DataFrame(found).assign(left=edges[:-1], right=edges[1:])
    table["value"] = table.uncorrected  # which is never negative, and adds up to 1
    table[["low", "high"]] = table[["low", "high"]].clip(0, 1)
    return table[["left", "right", "value", "error", "low", "high", "trusted"]]


def _edges(z: Floats, least: float, most: float, bins: int) -> Floats:
    """Even bins. If the values are evenly spaced levels, each bin gets the same number of levels."""
    levels = np.unique(z[(least <= z) & (z <= most)])
    levels = levels[np.diff(levels, prepend=-np.inf) > ROUNDING]
    if len(levels) == 1:
        return levels + np.array([-0.5, 0.5])
    gaps = np.diff(levels)
    spacing = gaps.min()
    if spacing < 1e-5 * (most - least) or np.abs(gaps / spacing - np.round(gaps / spacing)).max() > 1e-3:
        return np.linspace(least, most, bins + 1)
    count = round((most - least) / spacing) + 1
    per_bin = -(-count // bins)
    return least + spacing * (per_bin * np.arange(-(-count // per_bin) + 1) - 0.5)
