"""Ranges of temperature about T0, in the run's own field, and what it takes to widen them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.estimate import trust, tuning
from histerr.estimate.quantities import ENERGY
from histerr.estimate.single import Run
from histerr.estimate.table_rows import Rows
from histerr.stats.criterion import criterion_range, rule_of_thumb
from histerr.stats.weights import normalize

Range = tuple[float, float]
EMPTY = (np.nan, np.nan)
FURTHEST = 1e4  # a shift that counts as infinite
MOST_ROWS = 1e12
TRIALS, BINS = 16, 512  # temperatures at which a biased run is tried, and bins of energy to place them with


def merged(ranges: Iterable[Range]) -> list[Range]:
    found: list[Range] = []
    for low, high in sorted(ranges):
        if found and low <= found[-1][1]:
            found[-1] = found[-1][0], max(high, found[-1][1])
        else:
            found.append((low, high))
    return found


def _search(run: Run, holds: Callable[[float], bool], halvings: int, start: float = 0.0) -> Range:
    """The temperatures about the shift `start` at which `holds` is true, by doubling and then bisection."""
    if not holds(start):
        return EMPTY
    ends = []
    for outer in (-1.0, 1.0):
        inner = 0.0
        while abs(outer) < FURTHEST and holds(start + outer):
            inner, outer = outer, 2 * outer
        for _ in range(halvings):
            middle = (inner + outer) / 2
            inner, outer = (middle, outer) if holds(start + middle) else (inner, middle)
        ends.append(run.temperature(start + inner if abs(inner) < FURTHEST else inner * np.inf))
    return ends[0], ends[1]


def _is_trusted(run: Run, tolerance: float, shift: float) -> bool:
    if np.isinf(T := run.temperature(shift)):
        return False
    rows = Rows(next(run.targets(np.array([T]))))
    return not rows[ENERGY].reason and (
        tolerance == np.inf or abs(rows.finite_sample_error(ENERGY)) <= tolerance
    )


def spread_temperatures(run: Run) -> Floats:
    """Those at which a biased run's mean energy is evenly spread over the energies that it sampled."""
    assert run.unbias
    z, log_weights = run.energy.z, sum(run.tally.log_counts, run.unbias.sigma * run.unbias.z)
    place, tops = ((z - z.min()) / np.ptp(z) * BINS).astype(int), np.full(BINS + 1, -np.inf)
    np.maximum.at(tops, place, log_weights)
    seen, levels = np.isfinite(tops), np.linspace(z.min(), z.max(), BINS + 1)
    log_sums = tops[seen] + np.log(np.bincount(place, np.exp(log_weights - tops[place]))[seen])
    wanted, shifts, step = np.linspace(z.min(), z.max(), TRIALS + 2)[1:-1], np.zeros(TRIALS), FURTHEST
    while (step := step / 2) > 1e-3:
        means = normalize(log_sums + np.outer(shifts, levels[seen])) @ levels[seen]
        shifts += step * np.sign(wanted - means)
    T = np.array([run.temperature(shift * run.sigma / run.energy.sigma) for shift in shifts])
    return T[np.isfinite(T)]


def trusted_ranges(run: Run, asked: Sequence[float] | Floats = ()) -> list[Range]:
    """Where the energy is trusted. A biased run has no one model for all T, so temperatures are tried."""
    if not run.sound or trust.is_short(run.above):
        return []
    if not run.unbias:
        inside = 1 - 1e-9  # so that the ends themselves are trusted, whatever the rounding
        return [
            (
                run.temperature(-inside * trust.reach(run.below)),
                run.temperature(inside * trust.reach(run.above)),
            )
        ]
    tried = {run.shift(T): T for T in (run.T0, *asked, *spread_temperatures(run))}
    refused = [shift for shift in tried if not _is_trusted(run, np.inf, shift)]

    def holds(start: float, shift: float) -> bool:
        is_cut_off = any(min(start, shift) <= other <= max(start, shift) for other in refused)
        return not is_cut_off and _is_trusted(run, np.inf, shift)

    found: list[Range] = []
    for start, T in tried.items():
        if start not in refused and not any(low <= T <= high for low, high in found):
            low, high = _search(run, partial(holds, start), 10, start)
            found.append((min(low, T), max(high, T)))
    return merged(found)


def nearest_range(ranges: Iterable[Range], T: float) -> Range:
    return min(ranges, key=lambda ends: max(ends[0] - T, T - ends[1]), default=EMPTY)


def tolerated_range(run: Run, tolerance: float) -> Range:
    if run.unbias:
        return _search(run, partial(_is_trusted, run, tolerance), halvings=10)

    def holds(shift: float) -> bool:
        model = (run.above if shift >= 0 else run.below).likely
        return bool(model.shortfalls(np.array([abs(shift)]))[0, 0] * run.sigma <= tolerance)

    return _search(run, holds, halvings=24)


def paper_ranges(run: Run) -> tuple[Range, Range]:
    """Equations 9 and 19. The histogram is cut at one sample per sigma, and U(T) may reach the cut."""
    sigma = run.sigma / run.k_B
    thumb = rule_of_thumb(run.T0, sigma)
    criterion = float(criterion_range(max(run.above.n, 3), run.T0, sigma, a=1 / sigma, b=0))
    return (max(run.T0 - thumb, 0.0), run.T0 + thumb), (max(run.T0 - criterion, 0.0), run.T0 + criterion)


def default_grid(run: Run, ranges: Sequence[Range]) -> Floats:
    """T0 and ten temperatures on each side, of which the last two are past the trusted range.

    A biased run may be trusted elsewhere, and gets ten more in each such range.
    """
    own = [ends for ends in ranges if ends[0] < run.T0 < ends[1]]
    low, high = own[0] if own else (run.temperature(-1), run.temperature(1))
    low, high, steps = max(low, run.T0 / 4), min(high, 3 * run.T0), np.arange(1, 11) / 8.5
    grid = [run.T0 - steps[::-1] * (run.T0 - low), np.array([run.T0]), run.T0 + steps * (high - run.T0)]
    if run.unbias:
        grid += [np.linspace(a, min(b, 3 * max(a, run.T0)), 12)[1:-1] for a, b in ranges if (a, b) not in own]
    return np.sort(np.concatenate(grid))


def grid_through(runs: Sequence[Run]) -> Floats:
    """Even steps from each run to the next, and the outer halves of the outermost runs' own grids."""
    first, last = (default_grid(run, trusted_ranges(run)) for run in (runs[0], runs[-1]))
    if len(runs) == 1:
        return first
    steps = max(4, -(-20 // (len(runs) - 1)))
    between = [np.linspace(a.T0, b.T0, steps, endpoint=False) for a, b in pairwise(runs)]
    return np.concatenate([first[:10:2], *between, last[10::2]])


class Advice(NamedTuple):
    """Two ways to bring a temperature within the trusted range of the energy.

    Attributes:
        samples: The rows that a run at the same T0 would need in all, to get there nine times in ten. The
            specific heat needs more. It is inf if no run could be that long.
        T0: Where a new run, as long as this one, should reach it. It is NaN if none would.
    """

    samples: float
    T0: float


def advice(run: Run, T: float) -> Advice:
    shift = run.shift(T)
    tail = run.above if shift >= 0 else run.below
    if (reach := float(np.nan_to_num(trust.reach(tail), nan=-1))) >= abs(shift):
        return Advice(float(tail.rows), run.T0)
    # One run's largest sample says nothing of a longer run's, and its cumulants and tau are uncertain.
    slower = 1 + tuning.ADVICE_ERRORS * np.sqrt(12 * (tail.tau - 0.5) / tail.rows)
    longer = replace(tail, tau=tail.tau * slower, edge_skewness=min(tail.edge_skewness, 0))
    while longer.rows <= MOST_ROWS:
        longer = replace(longer, rows=int(np.ceil(1.1 * longer.rows)))
        error = tuning.ADVICE_ERRORS * np.hypot(tail.skewness_error, 2 * longer.skewness_error)
        if trust.reach(replace(longer, skewness=tail.skewness + error)) >= abs(shift):
            break
    # Half this run's reach short of T. The other half allows for sigma, which grows as T at a constant C.
    step = max(reach, 0) / 2 * min(run.T0 / T, 1)
    T0 = run.temperature(shift - np.sign(shift) * step) if step else T
    return Advice(float(longer.rows) if longer.rows <= MOST_ROWS else np.inf, T0 if shift else run.T0)
