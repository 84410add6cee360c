"""The one statistical verdict: whether the samples support a row, and if not, why."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate import tuning
from histerr.estimate.tail import Tail
from histerr.estimate.tally import Tally
from histerr.stats.timeseries import INDEPENDENT
from histerr.stats.weights import weighted_variance

OUT_OF_REACH = "the states that matter were sampled too seldom"
NOT_SMOOTH = "the function bends sharply within the errors of its averages"
POOR_SERIES = "a series that it needs is poorly sampled"
TOO_SHORT = "the run is too short"
FAULTY = "a warning applies"
WITH_INTERVAL = ("", TOO_SHORT, FAULTY)  # for the other reasons, the replicas would mislead


class Support(NamedTuple):
    """All that the verdict at one target rests on."""

    tail: Tail  # of the exponent, in the run that the target leans on
    shift: float  # from that run, in sigmas of the exponent
    interpolating: bool  # the samples cover the target on all sides, so no tail is missing
    coskewness: Mapping[str, float]  # <x^2 exponent>: how fast each observable spreads toward the target
    poor_series: Collection[str]
    sound: bool  # nothing else is known against the runs that count here


def reason(support: Support, reads: Iterable[Any], margin: float, smooth: bool = True) -> str:
    """Why a quantity that is made from the series `reads` is not trusted, or "" if it is."""
    tail = support.tail
    # A series that spreads faster than the energy on the way out has, in effect, a longer tail.
    if (skewness := max(support.coskewness.get(name, -np.inf) for name in reads)) > tail.skewness:
        tail = replace(tail, skewness=skewness)
    if not (support.interpolating or support.shift <= tail.longest.reach(margin)):
        return OUT_OF_REACH
    if not smooth:
        return NOT_SMOOTH
    if not support.interpolating and is_short(tail):
        return TOO_SHORT
    if any(name in support.poor_series for name in reads):
        return POOR_SERIES
    return "" if support.sound else FAULTY


def evidence_needed(support: Support) -> float:
    """For a peak or a crossing at this target. The nearer the end of the reach, the likelier a false one."""
    whole = support.tail.longest.reach(tuning.VARIANCE_MARGIN)
    share = 0.0 if support.interpolating else support.shift / whole if support.shift < whole else 1.0
    return tuning.EVIDENCE + share * (tuning.EVIDENCE_AT_REACH - tuning.EVIDENCE)


def reach(tail: Tail) -> float:
    """The largest shift at which the energy is trusted; NaN, which no shift is below, if not even 0 is."""
    return np.nan if is_short(tail) else tail.longest.reach(tuning.ENERGY_MARGIN)


def shortest_run(tau: float, room: float = 0.0) -> float:
    """The rows that it takes to measure tau, for a run whose smallest |M| is `room` sigmas above zero.

    A slow chain that misses its rare, long excursions shows too short a tau as well. With no room, no deeper
    excursion of |M| exists, and with very much, a deep one is too rare to matter.
    """
    exposure = 2 * tuning.WORST_ROOM * room / (tuning.WORST_ROOM**2 + room**2)
    slow = tuning.ROWS_PER_SLOW_TAU * (1 + tuning.ORDERED_RUN * exposure) * (tau - 1)
    return max(tuning.FEWEST_ROWS + tuning.ROWS_PER_TAU * (tau - INDEPENDENT), slow)


def rows_needed(tail: Tail) -> float:
    """The length below which not even the plain mean is trusted."""
    return max(shortest_run(tail.tau, tail.room), 2 * tail.tau * tuning.FEWEST_EVENTS * tail.skewness**2)


def is_short(tail: Tail) -> bool:
    return tail.rows < rows_needed(tail)


def shortness(tail: Tail, verdict: str) -> str:
    """The end of a sentence about a series that is too short, or "" if it is not."""
    if not is_short(tail):
        return ""
    cause = "varies in too few rows"
    if tail.rows < shortest_run(tail.tau, tail.room):
        measured = f"{tail.rows} rows, tau = {tail.tau:.3g}"
        if tail.rows >= shortest_run(tail.tau):
            measured += ", which may be too low because |M| never came near zero"
        cause = f"has a series too short for its correlation time ({measured})"
    return f"{cause}, so {verdict}. It takes at least {math.ceil(rows_needed(tail))} rows."


def possible_error(tail: Tail) -> float:
    """By how many sigmas a series may be wrong, beyond its error bar, for being too short. At most 1."""
    return float(np.clip((rows_needed(tail) / tail.rows - 1) / np.sqrt(tail.n), 0, 1))


def negligible(sigmas: Floats | float, samples: Floats | float) -> Array:
    """Whether a shift of so many sigmas is lost in the error of so many independent samples."""
    return np.asarray(sigmas * np.sqrt(samples) < tuning.MIGHT_MOVE)


def harmless(might_move: Array, did_move: Floats) -> Array:
    """Whether faulty runs can be ignored. `did_move` is in standard errors, and NaN if it is not known."""
    return (did_move < tuning.DID_MOVE) | ~(might_move | (did_move > tuning.GROSS_MOVE))


def fills_bin(probability: float, error: float) -> bool:
    """A bin with few samples, or with nearly all, has an error that cannot be measured."""
    return min(probability, 1 - probability) > math.sqrt(tuning.FEWEST_IN_BIN) * error > 0


def covers(weights: Floats, tally: Tally, coordinates: Sequence[Floats], visits: float) -> bool:
    """Whether a biased run covers a target on all sides. `visits` is its independent samples there.

    Many samples must share the largest weights, and the weights must die out before the sampled range ends.
    """
    squares = tally.per_sample(weights) ** 2
    effective = (
        squares.sum() ** 2 / np.sum(tally.per_sample(squares) ** 2) / (2 * tally.correlation_time(squares))
    )
    if visits < tuning.FEWEST_VISITS or effective < tuning.FEWEST_EFFECTIVE:
        return False
    for z in (side * z for z in coordinates if z.any() for side in (1, -1)):
        if not (
            _cut_error(weights, tally, z) < tuning.CUT_ERROR / math.sqrt(visits)
            or _ends_the_spectrum(z, tally)
        ):
            return False
    return True


def _cut_error(weights: Floats, tally: Tally, z: Floats) -> float:
    """By how many sigmas the mean of z falls short for want of what lies above the largest sample.

    Cutting a Gaussian where its density is p moves its mean by sigma^2 p (Equation 17). One of two phases is
    far narrower than sigma, so the decay that the last samples show is carried on, if that gives less.
    """
    sigma, top = math.sqrt(weighted_variance(weights, z)), z.max()
    if not (sigma > 0 and top > weights @ z):  # the last level has all the weight
        return np.inf
    inner = z < tally.largest(z, np.array([tuning.EDGE_SAMPLES]))[0]
    width = min(top - z.max(where=inner, initial=-np.inf), sigma / 4)
    last, both = (weights[z > top - slabs * width].sum() for slabs in (1, 2))
    beyond = last**2 / (both - 2 * last) if both > (1 + tuning.CLEAR_DECAY) * last else np.inf
    return min(sigma * last / width, beyond * (top - weights @ z) / sigma)


def _ends_the_spectrum(z: Floats, tally: Tally) -> bool:
    """A wall cuts even levels off at their usual spacing, but a lattice's ground state lies beyond a gap."""
    gaps = np.diff(np.unique(z))
    is_even = np.quantile(gaps, 0.75) < 1.5 * gaps.min() < gaps[-1]
    return bool(is_even and tally.weighted(z == z.max()).sum() >= tuning.FEWEST_EFFECTIVE)
