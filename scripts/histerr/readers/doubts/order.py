"""Whether the rows are the samples of one chain, in the order drawn."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from histerr.arrays import Array, Floats
from histerr.readers.columns import is_sorted, never_repeats
from histerr.readers.names import Role, is_step, role
from histerr.readers.read import Series
from histerr.readers.stages import Doubt, fault
from histerr.stats.timeseries import autocorrelation

FEWEST_ROWS = 10
LONGEST_TABLE = 100_000  # rows; anything longer is neither a histogram nor a table against T
ECHO_ROWS = 1 << 18  # at the end of the series, in which chains that take turns are looked for
SIGNIFICANT = 6.0  # standard errors; high, because every lag is tried


def not_a_series(series: Series) -> Doubt | None:
    if series.counts is not None or not FEWEST_ROWS <= len(series.energy) <= LONGEST_TABLE:
        return None
    columns, energy = series.table.columns, series.energy
    if (index := _scanned(series)) is not None:
        return fault(
            f"This looks like a table of averages against T ({columns.label(index)}), not a series of "
            "samples. Reweighting needs the energy of every sample of a run."
        )
    named = columns.having(Role.COUNTS) if not columns.having(Role.STEP, Role.TIME) else []
    counts = columns.argument(named[0]) if named else "COLUMN"
    if is_sorted(energy) or never_repeats(energy):
        sign = (
            "are in order, as in a minimization"
            if is_sorted(energy)
            else "never repeat, though they lie on a grid"
        )
        return fault(
            f"The energies {sign}, so they are no series of samples. For a histogram, give --counts {counts}."
        )
    if named and _lists_states(series, named[0]):
        return fault(
            f"This looks like a histogram, going by {columns.label(named[0])}. Give --counts {counts}."
        )
    if columns.names == ["", ""] and _is_bell(series.table.values[series.table.choice.energy]):
        return fault(
            f"This looks like a histogram, with the counts in {columns.label(series.table.choice.energy)}. "
            f"Give --counts {columns.argument(series.table.choice.energy)}."
        )
    return None


def doubts(series: Series, kept: Array | slice) -> Iterator[Doubt]:
    if series.counts is not None:
        return
    if _is_running_mean(series.energy[: [*series.run_starts, len(series.energy)][1]]):
        yield fault(
            "The energy changes less and less from row to row, as a running mean does. Reweighting needs the "
            "instantaneous values."
        )
    elif not series.request.chains:
        yield from _about_chains(series, kept)


def _scanned(series: Series) -> int | None:
    """A column that steps through temperatures, with an energy that follows it."""
    columns, energy = series.table.columns, series.table.choice.energy
    for index, values in enumerate(columns.sample.T):
        if index == energy or not (
            is_sorted(values) and np.diff(values).all() and columns.sample[:, energy].std() > 0
        ):
            continue
        is_named = role(columns.names[index]) in (Role.TEMPERATURE, Role.BETA)
        whole = series.table.values.get(index, values)
        surrounds = not columns.names[index] and 0 < whole.min() <= series.T0 <= whole.max()
        following = np.corrcoef(values, np.argsort(np.argsort(columns.sample[:, energy])))[0, 1]
        if (is_named and abs(following) > 0.9) or (surrounds and following > 0.9):
            return index
    return None


def _lists_states(series: Series, counts: int) -> bool:
    """Whether the rows, such as pairs of E and M, are all different though the energies repeat."""
    sample = np.nan_to_num(np.delete(series.table.columns.sample, counts, axis=1))
    levels = np.unique(series.energy[: len(sample)])
    return len(np.unique(sample, axis=0)) == len(sample) > 1.25 * len(levels)


def _is_bell(values: Floats) -> bool:
    """Whether values rise smoothly from next to nothing, and fall back to it."""
    is_low = values.min() >= 0 and max(values[0], values[-1]) < 0.02 * values.max()
    is_smooth = np.abs(np.diff(values)).mean() < 0.4 * values.std()
    above_half = np.convolve(values, np.ones(5) / 5) > values.max() / 2
    is_one_hump = (
        np.count_nonzero(np.diff(above_half)) <= 6 and values[above_half[2:-2]].sum() > values.sum() / 2
    )
    return bool(is_low and is_smooth and is_one_hump)


def _is_running_mean(energy: Floats) -> bool:
    """The n-th step of a running mean is proportional to 1 / n."""
    ends = [len(energy) // part for part in (16, 8, 4, 2, 1)]
    if ends[0] < 4:
        return False
    steps = np.array([np.abs(np.diff(energy[start:stop])).mean() for start, stop in pairwise(ends)])
    return bool(np.all(steps[:-1] > 1.2 * steps[1:]) and 4 * steps[-1] < steps[0] < 20 * steps[-1])


def _about_chains(series: Series, kept: Array | slice) -> Iterator[Doubt]:
    columns = series.table.columns
    for index, values in series.table.values.items():
        if is_step(columns.names[index]) and 0.45 < (shared := np.mean(values[1:] == values[:-1])) < 1:
            yield fault(
                f"Several rows share each value of {columns.label(index)}. If they come from different "
                f"replicas at T0, give --chains {round(1 / (1 - shared))}."
            )
            return
    if chains := _period(series.energy[kept][-ECHO_ROWS:]):
        yield fault(
            f"Each energy resembles the one {chains} rows before it, and not those between. If {chains} "
            f"chains take turns, tau and the errors are wrong: give --chains {chains}. If there is one "
            "chain, its thermostat is locked in an oscillation."
        )


def _period(energy: Floats) -> int:
    """The number of chains that take turns, or 0. Their autocorrelation has a lone spike at that lag."""
    rho = autocorrelation(np.clip(energy, *np.quantile(energy, [0.02, 0.98])))
    longest = len(energy) // 8
    if longest < 3:
        return 0
    # Each lag against the highest before it
    rises = rho[2:longest] - np.maximum(np.maximum.accumulate(rho[1 : longest - 1]), 0)
    lag = int(np.argmax(rises)) + 2
    if min(rises.max(), 2 * (rho[lag] - rho[lag + 1])) < max(SIGNIFICANT / np.sqrt(len(energy)), 0.05):
        return 0
    # An oscillation, such as a thermostat's, dips between its peaks and dies out. Distinct chains persist.
    noise = np.sqrt((1 + 2 * np.sum(rho[lag:longest:lag] ** 2)) / len(energy))
    is_flat = -rho[1:lag].min() < max(min(5 * noise, 0.3), 0.1 * rho[lag])
    persists = longest > 10 * lag and rho[lag:longest:lag].min() > rho[lag] / 2
    return lag if is_flat or persists else 0
