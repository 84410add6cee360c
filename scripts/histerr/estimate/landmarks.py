"""Peaks and crossings. Each replica has a curve of its own, and so a peak or a crossing of its own.

One run in forty shows, at the level of the interval, a peak that is not there. If the true peak is out of
reach, only those runs would be trusted. So that a landmark exists takes more evidence than its interval.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate import trust, tuning
from histerr.estimate.quantities import ENERGY, Quantities
from histerr.estimate.replicas import interval
from histerr.estimate.table_rows import Rows
from histerr.estimate.target import Source, Target

STEPS = 8  # into which a cell of the grid is cut, where it matters


class _Fields(NamedTuple):
    T: float
    low: float
    high: float
    value: float
    trusted: bool


class Landmark(_Fields):
    """A peak or a crossing. It unpacks to the first five of its attributes. What is not found is NaN.

    Attributes:
        T: Its temperature.
        low: The lower end of the 95% interval of `T`.
        high: The upper end of that interval.
        value: The observable's value there.
        trusted: Whether it surely exists, so that its intervals can be believed.
        value_low: The lower end of the 95% interval of `value`.
        value_high: The upper end of that interval.
        replicas: Its temperature and value in each replica, with the shape (replicas, 2). Row i of a peak
            belongs with row i of the result's `replicas`.
        why: Why it is not trusted and what would help, or "" if it is trusted.
    """

    value_low = value_high = np.nan
    replicas: Floats = np.empty((0, 2))
    why = ""


def _landmark(
    T: float, value: float, why: str, replicas: Floats | None = None, dealt: Any = None
) -> Landmark:
    """`replicas` has the shape (2, extra blocks, replicas), and `dealt` picks one block for each replica."""
    ends, own = np.full((2, 2), np.nan), np.full((tuning.REPLICAS, 2), np.nan)
    if replicas is not None:
        ends, own = np.array([interval(each) for each in replicas]), replicas[:, *dealt].T
        ends[1] = min(ends[1, 0], value), max(ends[1, 1], value)
    (low, high), value_ends = np.where(np.isfinite(ends), ends, np.nan).tolist()
    found = Landmark(float(T), low, high, float(value), not why)
    found.value_low, found.value_high = value_ends
    found.replicas, found.why = np.where(np.isfinite(own), own, np.nan), why
    return found


class Curve:
    """One quantity of a result, as a function of the temperature. `grid` spans all that is trusted."""

    def __init__(self, source: Source, quantities: Quantities, name: str, grid: Floats) -> None:
        quantities.check(name)
        self.source, self.functions, self.name, self.grid = source, quantities.functions, name, grid

    def rows(self, T: Any) -> list[Rows]:
        return [Rows(target, self.functions) for target in self.source.targets(np.atleast_1d(T))]

    @cached_property
    def dealt(self) -> tuple[Array, Array]:
        """The extra block and the weights of each replica that is handed out.

        The order depends on the samples, so that the replicas of two results are independent.
        """
        z = self.source.series[ENERGY].z
        order = np.random.default_rng([len(z), int(z.argmin()), int(z.argmax())]).permutation(tuning.REPLICAS)
        return order % len(self.rows(self.grid[len(self.grid) // 2])[0].shared_blocks), order

    def replicas(self, rows: Sequence[Rows]) -> Floats:
        """With the shape (extra blocks, replicas, temperatures)."""
        each = [Rows(x.target, self.functions).replicas(self.name) for x in rows]  # none is kept in memory
        return np.stack([values[: min(map(len, each))] for values in each], axis=-1)

    def values(self, rows: Sequence[Rows]) -> Floats:
        return np.array([x[self.name].value for x in rows])

    def uncorrected(self, rows: Sequence[Rows]) -> Floats:
        return np.array([x[self.name].uncorrected for x in rows])

    def unbent(self, rows: Sequence[Rows]) -> Floats:
        """The curve less its predicted systematic error, which bends it where the samples give out."""
        return self.uncorrected(rows) + [x.finite_sample_error(self.name) for x in rows]

    def handed_out(self, targets: Iterable[Target]) -> Floats:
        name, none = self.name, np.full(tuning.REPLICAS, np.nan)
        rows = (Rows(target, self.functions) for target in targets)
        return np.transpose(
            [x.replicas(name)[self.dealt] if x[name].reason in trust.WITH_INTERVAL else none for x in rows]
        )


def _trusted_grid(curves: Sequence[Curve], between: tuple[float, float]) -> tuple[Floats, Array, str]:
    """The temperatures at which all the curves are trusted, and the number of the stretch that each is in.

    If there are none, the last says why.
    """

    def reasons(T: Floats) -> list[str]:
        each = ([rows[curve.name].reason for rows in curve.rows(T)] for curve in curves)
        return [max(found) for found in zip(*each, strict=True)]

    low, high = max(between[0], *(x.grid[0] for x in curves)), min(between[1], *(x.grid[-1] for x in curves))
    if not low < high:
        return np.empty(0), np.empty(0), trust.OUT_OF_REACH
    T = np.unique(np.hstack([low, high, *(curve.grid for curve in curves)]).clip(low, high))
    T = np.unique(np.linspace(T[:-1], T[1:], 1 + -(-2 * STEPS // len(T))))
    verdicts = dict(zip(T, reasons(T), strict=True))
    if len(ends := np.flatnonzero(np.diff([not why for why in verdicts.values()]))):
        finer = np.linspace(T[ends], T[ends + 1], STEPS + 1)[1:-1].ravel()
        verdicts |= zip(finer, reasons(finer), strict=True)
    T = np.sort(list(verdicts))
    T = T[np.diff(T, prepend=0) > 1e-9 * (high - low)]
    refused = np.array([bool(verdicts[t]) for t in T])
    return T[~refused], np.cumsum(refused)[~refused], min(verdicts.values(), key=trust.OUT_OF_REACH.__eq__)


def _nothing_trusted(name: str, reason: str) -> Landmark:
    cure = "See the warnings." if reason != trust.OUT_OF_REACH else "Make a run there."
    return _landmark(np.nan, np.nan, f"{name} is not trusted at any temperature searched: {reason}. {cure}")


def _evidence(values: Floats, unbent: Floats, replicas: Floats) -> Floats:
    """How far each value is from zero, over its distance to the end of its interval. It keeps its sign.

    Only so much of it counts as is left in `unbent`.
    """
    low, high = np.transpose([interval(each) for each in np.moveaxis(replicas, -1, 0)])
    with np.errstate(all="ignore"):
        left = np.clip(unbent, values.clip(max=0), values.clip(0))
        return np.nan_to_num(left / np.where(values > 0, values - low, high - values).clip(0))


def _about(T: float, low: float, high: float) -> tuple[Floats, int]:
    """Even steps through T that stay between low and high, and the place of T among them."""
    step = (high - low) / (2 * STEPS)
    before, after = (max(int(distance / step), 1) for distance in (T - low, high - T))
    return T + step * np.arange(-before, after + 1), before


def _at(curves: Floats, place: Floats) -> Floats:
    """Each curve at its own fractional index, by the parabola through the nearest three points."""
    i = np.clip(np.rint(np.nan_to_num(place)), 1, curves.shape[-1] - 2).astype(int)
    before, here, after = (np.take_along_axis(curves, (i + k)[..., None], -1)[..., 0] for k in (-1, 0, 1))
    return here + (place - i) * (after - before) / 2 + (place - i) ** 2 * (after + before - 2 * here) / 2


def _top(curves: Floats) -> Floats:
    """The fractional index of each curve's highest point."""
    i = np.clip(np.argmax(np.nan_to_num(curves, nan=-np.inf), axis=-1), 1, curves.shape[-1] - 2)
    before, here, after = (np.take_along_axis(curves, (i + k)[..., None], -1)[..., 0] for k in (-1, 0, 1))
    with np.errstate(all="ignore"):
        return i + np.clip(np.nan_to_num((after - before) / (2 * (2 * here - before - after))), -1, 1)


def find_peak(curve: Curve, between: tuple[float, float]) -> Landmark:
    from scipy.optimize import minimize_scalar  # slow to import, and most calls never need it

    name, (grid, stretch, reason) = curve.name, _trusted_grid([curve], between)
    if not len(grid):
        return _nothing_trusted(name, reason)
    rows = curve.rows(grid)
    heights = curve.uncorrected(rows)
    i = first = last = int(np.argmax(heights))
    while first > 0 and stretch[first - 1] == stretch[i] and heights[first - 1] < heights[first]:
        first -= 1
    while last + 1 < len(grid) and stretch[last + 1] == stretch[i] and heights[last + 1] < heights[last]:
        last += 1

    def cure(end: int) -> str:
        return "Widen `between`." if grid[end] in between else "Make a run there and join it, or run longer."

    if i in (first, last):
        end = "cold" if i == first else "hot"
        why = f"It is highest at the {end} end of the trusted temperatures. {cure(i)}"
        return _landmark(grid[i], rows[i][name].value, why)

    def depth(step: float) -> float:
        return heights[i] - curve.rows(grid[i] + step)[0][name].uncorrected

    cell = grid[i - 1] - grid[i], grid[i + 1] - grid[i]
    T = grid[i] + minimize_scalar(depth, bounds=cell, options={"xatol": 1e-6 * np.ptp(cell)}).x
    coarse = curve.replicas(rows)
    versions = heights, curve.unbent(rows), coarse
    rises = _evidence(*(np.diff(x[..., first : last + 1]) for x in versions))
    # A replica's peak lies between the surest rise and the surest fall.
    start, stop = first + int(np.argmax(rises)), first + int(np.argmin(rises)) + 1
    start, stop = max(min(start, i - 2), first), min(max(stop, i + 2), last)
    highest = start + np.argmax(np.nan_to_num(coarse[..., start : stop + 1], nan=-np.inf), axis=-1)
    colder, hotter = highest == start, highest == stop
    spanned = highest[~(colder | hotter)]
    fine, centre = _about(T, grid[spanned.min(initial=i) - 1], grid[spanned.max(initial=i) + 1])
    near = curve.rows(fine)
    curves, top = curve.replicas(near), near[centre][name]
    # The run's own curve takes the same steps, so that their error cancels.
    place, own = _top(curves), curve.uncorrected(near)
    where = np.select([colder, hotter], [-np.inf, np.inf], T + (place - _top(own)) * (fine[1] - fine[0]))
    height = _at(curves, place) + top.uncorrected - _at(own, _top(own))

    why, needed = "", trust.evidence_needed(near[centre].target.support)
    padded = np.r_[-np.inf, heights, -np.inf]
    rivals = [k for k in np.flatnonzero((heights >= padded[:-2]) & (heights >= padded[2:])) if k != i]
    # A curve that only rises to an end of its range has no peak there, and counts if it comes close.
    rivals = [k for k in rivals if 0 < k < len(grid) - 1 or heights[k] > interval(height)[0]]
    if rises.max() < needed or not np.isfinite(interval(where)[0]):
        why = f"It does not surely rise after the cold end of the trusted temperatures. {cure(first)}"
    elif -rises.min() < needed or not np.isfinite(interval(where)[1]):
        why = f"It does not surely fall before the hot end of the trusted temperatures. {cure(last)}"
    elif rivals and _evidence(*(x[..., [i]] - x[..., rivals] for x in versions)).min() < 1:
        why = "Another peak may be as high. Choose one with `between`, or run longer."
    return _landmark(T, top.value, why, np.array([where, height]), curve.dealt)


def _zero(differences: Floats) -> Floats:
    """The fractional index at which each curve falls through zero: its length that lies above."""
    before, after = differences[..., :-1], differences[..., 1:]
    with np.errstate(invalid="ignore"):
        above = (before.clip(0) + after.clip(0)) / (abs(before) + abs(after))
    return np.nan_to_num(above).sum(axis=-1)


def find_crossing(first: Curve, second: Curve | float) -> Landmark:
    from scipy.optimize import brentq

    curves, level = ([first, second], 0.0) if isinstance(second, Curve) else ([first], second)
    name, (grid, stretch, reason) = first.name, _trusted_grid(curves, (0, np.inf))
    if not len(grid):
        return _nothing_trusted(name, reason)

    def rows_at(T: Any) -> list[list[Rows]]:
        return [curve.rows(T) for curve in curves]

    def difference(rows: list[list[Rows]], of: Callable[..., Floats] = Curve.values) -> Floats:
        own, *other = map(of, curves, rows)
        return own - sum(other, level)

    def replicas(T: Floats) -> tuple[Floats, Floats]:
        """Of the difference and of the first curve, with an axis for the extra blocks of each curve."""
        own, *other = (curve.replicas(curve.rows(T))[:, curve.dealt[1]] for curve in curves)
        return np.broadcast_arrays(own[:, None] - sum(other, level), own[:, None])  # type: ignore[return-value]

    on_grid = rows_at(grid)
    value = difference(on_grid)
    turns = (value[:-1] * np.sign(value[1:]) <= 0) & (value[:-1] != 0) & (np.diff(stretch) == 0)
    if not len(changes := np.flatnonzero(turns)):
        why = "There is no crossing at the trusted temperatures. Make runs where the two come closest."
        return _landmark(np.nan, np.nan, why)
    # Noise makes close curves cross often. A real crossing lies between points where they clearly differ.
    parts = np.array_split(np.arange(len(grid)), -(-len(grid) // (4 * STEPS)))  # for memory's sake
    unbent = difference(on_grid, Curve.unbent)
    evidence = np.hstack([_evidence(value[k], unbent[k], np.vstack([*replicas(grid[k])[0]])) for k in parts])
    flips = [(a, b) for a, b in pairwise(np.flatnonzero(abs(evidence) > 1)) if value[a] * value[b] < 0]
    inside = [(a, b) for a, b in flips if stretch[a] == stretch[b]]
    i = changes[np.argmax(np.abs(np.diff(value) / np.diff(grid))[changes])]
    i = changes[changes >= inside[0][0]][0] if inside else i
    T = brentq(lambda T: difference(rows_at(T))[0], grid[i], grid[i + 1], xtol=1e-14 * grid[i], rtol=1e-9)
    at_T, sign = [curve.rows(T)[0] for curve in curves], np.sign(value[i])
    unsure = "The two do not surely differ on both sides. Make runs further out and join them, or run longer."
    if not inside:
        return _landmark(T, at_T[0][name].value, unsure)

    (a, b), own_stretch = inside[0], np.flatnonzero(stretch == stretch[i])
    low, high = grid[max(a - 1, own_stretch[0])], grid[min(b + 1, own_stretch[-1])]
    fine, _ = _about(T, low, high)
    (differences, own), plain = replicas(fine), _zero(sign * difference(rows_at(fine), Curve.uncorrected))
    place = _zero(sign * differences)
    found = np.array([T + (place - plain) * (fine[1] - fine[0]), _at(own, place)])
    needed = max(trust.evidence_needed(rows.target.support) for rows in at_T)
    why = unsure * bool(min((sign * evidence[: i + 1]).max(), (-sign * evidence[i + 1 :]).max()) < needed)
    why = "The two clearly cross more than once, and this is the coldest crossing." if len(flips) > 1 else why
    blocks = first.dealt[0] * found.shape[2] + (curves[-1].dealt[0] if len(curves) > 1 else 0)
    dealt = blocks, np.arange(len(blocks))
    return _landmark(T, at_T[0][name].value, why, found.reshape(2, -1, len(blocks)), dealt)
