"""Which rows to use, and signs against equilibrium: transients, wild values, and runs that disagree."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, ndtr

from histerr import validation
from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.estimate import tuning
from histerr.estimate.tally import Histogram, Tally
from histerr.estimate.trust import shortest_run
from histerr.spelling import Blank, option
from histerr.stats.timeseries import correlation_time
from histerr.stats.weights import normalize, weighted_mean, weighted_variance

DISAGREE = fault("The runs' mean energies disagree, so nothing is trusted.", "Check their T0, or run longer.")


class RunRows(NamedTuple):
    """The place of one run among the rows at its temperature."""

    number: int  # as messages count it
    start: int
    stop: int
    discard: int | None  # None to look for a transient


class Selection(NamedTuple):
    kept: Array  # a mask over the rows
    transients: list[tuple[int, int]]
    outliers: list[int]
    faults: list[Doubt]


def select_series(energy: Floats, runs: Sequence[RunRows]) -> Selection:
    kept, transients, unsettled = np.ones(len(energy), dtype=bool), [], []
    for number, start, stop, discard in runs:
        count = transient_length(energy[start:stop]) if discard is None else min(discard, stop - start)
        if count:
            kept[start : start + count] = False
            transients.append((start, start + count))
            unsettled += [number] * (discard is None and count == (stop - start) // 2)
    used = energy[kept] if transients else energy
    validation.check_usable(used, discarded=len(energy) - len(used))
    outliers = np.flatnonzero(kept)[wild_rows(used)].tolist()
    # A start that overshoots leaves a wild row, though the mean of the first rows is as it should be.
    longer = [
        run._replace(discard=2 * (max(early) + 1 - run.start)) if early and run.discard is None else run
        for run in runs
        for early in [[row for row in outliers if run.start <= row < run.start + tuning.OPENING]]
    ]
    if longer != list(runs) and all(run.stop - run.start > 20 * tuning.OPENING for run in runs):
        return select_series(energy, longer)
    faults = []
    if unsettled:
        cause = "The run has not settled halfway through, so nothing is trusted."
        cure = f"Run longer, or say how many rows to drop with {option('discard', Blank('ROWS'))}."
        faults.append(Doubt(cause, cure, fatal=True, runs=tuple(unsettled) if len(runs) > 1 else ()))
    faults += _about_outliers(energy[outliers])
    faults += [DISAGREE] * runs_disagree(used, [int(kept[run.start : run.stop].sum()) for run in runs])
    return Selection(kept, transients, outliers, faults)


def select_levels(energy: Floats, runs: Sequence[RunRows], counts: Floats, tau: float | None) -> Selection:
    kept = counts > 0
    validation.check_usable(energy[kept], counts=counts[kept])
    outliers = np.flatnonzero(kept)[wild_rows(energy[kept], counts[kept])].tolist()
    faults = _about_outliers(energy[outliers])
    if tau is None:
        cause = "A histogram has lost the order of its samples, so their correlation is unknown and nothing "
        cure = f"Give {option('tau', Blank('TAU'))}, their correlation time: 0.5 if they are independent."
        faults.append(fault(cause + "is trusted.", cure))
    elif histograms_disagree(energy, counts, tau, [run.start for run in runs]):
        faults.append(DISAGREE)
    return Selection(kept, [], outliers, faults)


def _about_outliers(values: Floats) -> list[Doubt]:
    listed = ", ".join(f"{value:.8g}" for value in values)
    cure = "Remove them if they are no samples; if they are a second phase, run longer."
    return [fault(f"Energies far from all others: {listed}. Nothing is trusted.", cure)] if listed else []


def transient_length(series: Floats) -> int:
    """How many rows to drop from the start of one run: none unless they stand out, and at most half.

    The second half stands for equilibrium. The opening stretch whose mean lies the most standard errors
    from it is dropped, and on to where the series first crosses the equilibrium mean. The search then
    starts again, since a violent relaxation can hide a slow one.
    """
    half = len(series) // 2
    if half < validation.FEWEST_SAMPLES:
        return 0
    settled = series[half:]
    deviation = series[:half] - settled.mean()
    sigma, tau = settled.std(), correlation_time(settled)
    if settled.min() == settled.max():  # frozen: a transient only if the run never left that value
        moving = np.flatnonzero(series != settled[0])
        return len(moving) if len(moving) and moving[-1] == len(moving) - 1 else 0
    start = 0
    while start < half:
        rows = np.arange(1.0, half - start + 1)
        total = np.cumsum(deviation[start:])
        # The first term bounds the variance of a sum of correlated rows; the second is the reference's own.
        score = np.abs(total) / np.sqrt(rows * np.minimum(rows, 2 * tau) + rows**2 * 2 * tau / len(settled))
        last = int(np.argmax(score))
        if score[last] < tuning.TRANSIENT_ERRORS * sigma:
            break
        start += last + 1
        if last:  # a lone wild row has no relaxation to follow
            crossed = deviation[start:] * total[last] <= 0
            start = start + int(np.argmax(crossed)) if crossed.any() else half
    if start in (0, half):
        return start
    # A relaxation goes on below the noise. Allow it as long again as it took to get there from 3 sigma.
    plain = np.flatnonzero(np.abs(deviation[:start]) > 3 * sigma)
    return min(2 * start - (int(plain[-1]) + 1 if len(plain) else 0), half - 1)


def wild_rows(series: Floats, counts: Floats | None = None) -> Array:
    """The indices of a few values on each side that a wide gap parts from all the others.

    In an exponential tail, j times the gap below the j-th largest value is exponentially distributed with
    one scale for all j. Thermal tails are no longer than that, so a gap of many scales is no fluctuation.
    `counts` is the number of samples in each row of a histogram.
    """
    tally = Tally(len(series)) if counts is None else Histogram(counts, np.nan)
    samples = tally.samples
    count = min(tuning.TAIL, samples // 2)
    most = min(tuning.MOST_WILD, count // 5)
    wild = np.zeros(len(series), dtype=bool)
    for values in (series, -series):
        tail = tally.largest(values, np.arange(count + 1))
        gaps = -np.diff(tail) * np.arange(1, count + 1)
        for j in range(most):
            inner = -np.diff(tail[j + 1 :])
            if not inner.any():
                continue
            # Discrete energies leave gaps of one level however short the tail is.
            excess = gaps[j] - (j + 1) * inner[inner > 0].min()
            if excess > tuning.WILD_GAP * (1 + j) * (1 + 4 / count) * gaps[j + 1 :].mean():
                rest = values < tail[j]
                weights = normalize(np.zeros(rest.sum()) if counts is None else np.log(counts[rest]))
                distance = tail[j] - weighted_mean(weights, values[rest])
                if (
                    ndtr(-distance / np.sqrt(weighted_variance(weights, values[rest]))) * samples
                    < tuning.RARE
                ):
                    wild |= ~rest
    return np.flatnonzero(wild)


def runs_disagree(series: Floats, lengths: list[int]) -> bool:
    """Whether the means of runs joined end to end differ by more than their errors allow."""
    lengths = [length for length in lengths if length]
    if len(lengths) < 2:
        return False
    deviation = series - series.mean()
    totals = np.add.reduceat(deviation, np.cumsum([0, *lengths[:-1]]))
    # A disagreement lengthens tau and so hides itself. Runs that are long enough are measured from within.
    within = deviation - np.repeat(totals / lengths, lengths)
    tau = correlation_time(within)
    if np.mean(lengths) < shortest_run(tau) or not within.any():
        within, tau = deviation, correlation_time(deviation)
    chi_squared = np.sum(totals**2 / lengths) / (2 * tau * within.var())
    return bool(chdtrc(len(lengths) - 1, chi_squared) < tuning.RARE)


def histograms_disagree(levels: Floats, counts: Floats, tau: float, starts: list[int]) -> bool:
    """The same for histograms that lie end to end, and begin at the rows `starts`."""
    deviation = levels - np.average(levels, weights=counts)
    samples, totals = (np.add.reduceat(x, starts) for x in (counts, counts * deviation))
    if np.count_nonzero(samples) < 2:
        return False
    variance = np.average(deviation**2, weights=counts)
    chi_squared = np.sum(totals[samples > 0] ** 2 / samples[samples > 0]) / (2 * tau * variance)
    return bool(chdtrc(np.count_nonzero(samples) - 1, chi_squared) < tuning.RARE)
