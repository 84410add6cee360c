"""What a file's other columns show of whether its rows are the samples of one chain."""

from collections.abc import Iterator

import numpy as np

from histerr.arrays import Floats
from histerr.doubt import Doubt, fault
from histerr.ensemble_checks.kinetic import correlation
from histerr.ensemble_checks.numbers import FEWEST_ROWS, LONGEST_TABLE
from histerr.readers.columns import is_sorted
from histerr.readers.names import THERMOMETERS, Role, is_step, role
from histerr.readers.read import FileSeries
from histerr.spelling import Blank, option


def not_a_series(series: FileSeries) -> Doubt | None:
    if series.counts is not None or len(series.energy) < FEWEST_ROWS:
        return None
    columns, energy = series.table.columns, series.table.choice.energy
    if (index := _ladder(series)) is not None:
        return fault(
            f"The rows seem to be at several temperatures, going by {columns.label(index)}.",
            f"If so, give {option('temperature', columns.argument(index))}.",
            temperature=columns.argument(index),
            T0=None,
            beta0=None,
        )
    if len(series.energy) > LONGEST_TABLE:
        return None
    if (index := _scanned(series)) is not None:
        return fault(
            f"This looks like a table of averages against T ({columns.label(index)}), not a series of "
            "samples.",
            "Reweighting needs the energy of every sample of a run.",
        )
    if (named := _named_counts(series)) and _lists_states(series, named[0]):
        return fault(
            f"This looks like a histogram, going by {columns.label(named[0])}.",
            f"Give {option('counts', counts_column(series))}.",
            counts=counts_column(series),
        )
    if columns.names == ["", ""] and _is_bell(columns.sample[:, 1 - energy], series.table.values[energy]):
        return fault(
            f"This looks like a histogram, with the counts in {columns.label(energy)}.",
            f"Give {option('counts', columns.argument(energy))}.",
            counts=columns.argument(energy),
            energy=columns.argument(1 - energy),
        )
    return None


def counts_column(series: FileSeries) -> str | int:
    """What to give as the counts, should the rows be a histogram."""
    return next(map(series.table.columns.argument, _named_counts(series)), Blank("COLUMN"))


def shared_steps(series: FileSeries) -> Iterator[Doubt]:
    columns = series.table.columns
    if series.counts is not None or series.request.chains:
        return
    for index, values in series.table.values.items():
        if is_step(columns.names[index]) and 0.45 < (shared := np.mean(values[1:] == values[:-1])) < 1:
            yield fault(
                f"Several rows share each value of {columns.label(index)}.",
                f"If they are replicas at T0, give {option('chains', round(1 / (1 - shared)))}.",
            )
            return


def _named_counts(series: FileSeries) -> list[int]:
    columns = series.table.columns
    return [] if columns.having(Role.STEP, Role.TIME) else columns.having(Role.COUNTS)


def _ladder(series: FileSeries) -> int | None:
    """A column of no known meaning that visits T0 and a few other values alike, with the energy in tow."""
    columns, choice = series.table.columns, series.table.choice
    for index, values in enumerate(
        columns.sample.T if choice.temperature is None and not choice.ladder else []
    ):
        levels, counts = np.unique(values, return_counts=True)
        is_ladder = (
            levels[0] > 0 and 4 < counts.max() < 4 * counts.min() and np.isclose(levels, series.T0).any()
        )
        is_free = index not in choice.measured and role(columns.names[index]) in (None, Role.TEMPERATURE)
        if is_ladder and is_free and correlation(values, columns.sample[:, choice.energy]) > 0:
            return index
    return None


def _scanned(series: FileSeries) -> int | None:
    """A column that steps through temperatures, with an energy that follows it."""
    columns, energy = series.table.columns, series.table.choice.energy
    for index, values in enumerate(columns.sample.T):
        if index == energy or not (
            is_sorted(values) and np.diff(values).all() and columns.sample[:, energy].std() > 0
        ):
            continue
        is_named = role(columns.names[index]) in THERMOMETERS
        whole = series.table.values.get(index, values)
        surrounds = not columns.names[index] and 0 < whole.min() <= series.T0 <= whole.max()
        following = np.corrcoef(values, np.argsort(np.argsort(columns.sample[:, energy])))[0, 1]
        if (is_named and abs(following) > 0.9) or (surrounds and following > 0.9):
            return index
    return None


def _lists_states(series: FileSeries, counts: int) -> bool:
    """Whether the rows, such as pairs of E and M, are all different though the energies repeat."""
    sample = np.nan_to_num(np.delete(series.table.columns.sample, counts, axis=1))
    levels = np.unique(series.energy[: len(sample)])
    return len(np.unique(sample, axis=0)) == len(sample) > 1.25 * len(levels)


def _is_bell(levels: Floats, values: Floats) -> bool:
    """Whether values rise smoothly from next to nothing, and fall back to it."""
    is_low = values.min() >= 0 and max(values[0], values[-1]) < 0.02 * values.max()
    is_smooth = np.abs(np.diff(values)).mean() < 0.4 * values.std()
    above_half = np.convolve(values, np.ones(5) / 5) > values.max() / 2
    has_few_humps = (
        np.count_nonzero(np.diff(above_half)) <= 6 and values[above_half[2:-2]].sum() > values.sum() / 2
    )
    # A step count is never negative. And a series that dips to nothing would do so in its middle too.
    is_binned = (values % 1 == 0).all() and (
        levels.min() < 0 or values[len(values) // 5 : -len(values) // 5].min() > 0
    )
    return bool(is_low and is_smooth and (has_few_humps or is_binned))
