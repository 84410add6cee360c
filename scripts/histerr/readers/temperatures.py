"""Which rows of a file were sampled at which temperature, and picking out those of one run."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.errors import HisterrError, OptionError
from histerr.readers.names import Role
from histerr.readers.restarts import SHORTEST_RUNS
from histerr.readers.stages import Departure, Effect, Stage, Stated
from histerr.readers.table import Table
from histerr.spelling import option, targets_are_beta
from histerr.stats.timeseries import correlation_time

FEWEST_ROWS = 10  # at a temperature, for it to count as one of the file's
MOST_LEVELS = 1000
RARE = 1e-6  # the probability of a deviation that is no longer put down to chance
# How far a measured temperature may be from T0, relatively. A long time step alone can make it 1%.
DOUBTFUL, WRONG = 0.01, 0.02


class NoTemperature(OptionError):
    """The file states none, and none was given."""


class Picked(NamedTuple):
    T0: float
    rows: Array  # true for those of the run
    stage: Stage
    doubts: list[Doubt]
    is_stated: bool  # the file confirms T0
    has_siblings: bool = False  # a column gives other rows other temperatures


class Temperatures:
    """The set temperatures of a table, from a column or else from its stages."""

    def __init__(self, table: Table, k_B: float) -> None:
        self.table, self.k_B = table, k_B
        bounds = pairwise([*np.searchsorted(table.lines, list(table.stages)), len(table.lines)])
        spans = zip(bounds, table.stages.values(), strict=True)
        self.spans = [(slice(start, stop), stage) for (start, stop), stage in spans if stop > start]
        self.column: Floats | None = None
        self.measured: Floats | None = None
        self.stated = list(dict.fromkeys(one for _, stage in self.spans for one in stage.temperatures))
        self.origin = "the file"
        if (index := table.choice.temperature) is None or not (table.values[index] > 0).any():
            return
        values, name = _filled(table.values[index]), table.columns.names[index]
        if levels := _set_levels(values, bool(table.columns.having(Role.REPLICA))):
            # Among temperatures that are given row by row, a gap is damage, and its row belongs to no run.
            is_sparse = np.isfinite(table.values[index]).mean() < 0.9
            self.column, self.origin = (
                values if is_sparse else table.values[index],
                table.columns.label(index),
            )
            self.stated = [Stated.named(name, level) for level in levels]
        else:
            with np.errstate(divide="ignore"):
                self.measured = np.asarray(Stated.named(name, values).temperature(k_B))  # type: ignore[arg-type]

    def pick_all(self) -> list[Picked]:
        """A run for each temperature that the file states. Unsound ones are left out if others remain."""
        if self.column is None and any(len(stage.temperatures) > 1 for _, stage in self.spans):
            raise OptionError(f"the file names several temperatures ({self._listed()}). Give {option('T0')}.")
        if not self.stated:
            spoilers = [x for x in self.spans[-1][1].spoiled_by if x.effect is not Effect.UNKNOWN_PROGRAM]
            causes = [f"In its last run, {departure.sign}." for departure in spoilers]
            if not causes and self.measured is not None:
                causes = [f"The measured one is near {np.nanmedian(self.measured):.4g}."]
            scale = option("beta0" if targets_are_beta() else "T0")
            raise NoTemperature(
                " ".join([f"the file states no set temperature. Give it with {scale}.", *causes])
            )
        runs = [self.pick(T) for T in sorted({stated.temperature(self.k_B) for stated in self.stated})]
        runs = [run for run in runs if run.rows.sum() >= FEWEST_ROWS] or runs[-1:]
        return [run for run in runs if not run.stage.spoiled_by] or runs

    def pick(self, T0: float, only_run: bool = True) -> Picked:
        """The rows at T0. If there are none and no other run is wanted, the file's last, with a fault."""
        near = [stated for stated in self.stated if stated.reconciled(T0, self.k_B)]
        if near:
            best = min(near, key=lambda stated: abs(stated.temperature(self.k_B) - T0))
            if self.column is None:
                rows = self._rows([span for span, stage in self.spans if best in stage.temperatures])
            else:
                rows = (self.column == best.value) | (len(self.stated) == 1)
            exact, doubts = best.reconciled(T0, self.k_B) or T0, []
            if not math.isclose(T0, best.temperature(self.k_B), rel_tol=1e-6):
                given = f"{T0:.7g} was given, and {self.origin} says {best.describe(self.k_B)}"
                doubts = [Doubt(f"T0 is taken as {exact:.7g}, the more exact value: {given}.")]
            has_siblings = self.column is not None and len(self.stated) > 1
            return Picked(exact, *self._last_alike(rows), doubts, True, has_siblings)

        unknown = [
            span
            for span, stage in self.spans
            if self.column is None and not stage.temperatures and not stage.spoiled_by
        ]
        fitting = [span for span in unknown if self._is_measured_at(T0, span)]
        if not (only_run or fitting):
            found = (
                f"{self.origin} gives {self._listed()}" if self.stated else "the file states no temperature"
            )
            raise HisterrError(
                f"no rows are at T0 = {T0:.7g}: {found}. Several temperatures need a file or a column of "
                f"energies for each, or a column of temperatures ({option('temperature')})."
            )
        if fitting or (unknown and not self.stated):
            short = [span for span in unknown if span.stop - span.start < SHORTEST_RUNS]
            unknown = fitting + short if fitting else unknown
        rows = self._rows(unknown)
        if self.stated and rows.sum() < SHORTEST_RUNS:
            text = f"T0 is {T0:.7g}, but {self.origin} gives {self._listed()}."
            # A remark may be stale, or speak of something else.
            is_sure = self.column is not None or all(stated.is_exact for stated in self.stated)
            retry = {"T0": None, "beta0": None} if is_sure else {}
            wrong = fault(text, f"Correct {option('T0')}, or leave it out.", **retry)
            return Picked(T0, *self._last_alike(~np.zeros_like(rows)), [wrong], is_stated=False)
        return Picked(T0, *self._last_alike(rows if rows.any() else ~rows), [], is_stated=False)

    def passed_over(self, used: Array) -> list[Departure]:
        """What spoils the long stages that follow the last row in use."""
        last = len(used) - np.argmax(used[::-1])
        later = [stage for span, stage in self.spans if last <= span.start <= span.stop - SHORTEST_RUNS]
        return [departure for stage in later for departure in stage.spoiled_by][:1]

    def _is_measured_at(self, T0: float, span: slice) -> bool:
        if self.measured is None or span.stop - span.start < SHORTEST_RUNS:
            return False
        return offset(self.measured[(span.start + span.stop) // 2 : span.stop], T0) < DOUBTFUL

    def _rows(self, spans: list[slice]) -> Array:
        rows = np.zeros(len(self.table.lines), dtype=bool)
        for span in spans:
            rows[span] = True
        return rows

    def _last_alike(self, rows: Array) -> tuple[Array, Stage]:
        """Where stages at one temperature differ otherwise, the earlier ones prepared for the last."""
        groups: dict[Stage, list[slice]] = {}
        for span, stage in self.spans:
            if rows[span].any():
                conditions = replace(stage, temperatures=())
                groups[conditions] = [*groups.pop(conditions, []), span]
        sizes = {stage: sum(int(rows[span].sum()) for span in spans) for stage, spans in groups.items()}
        long = [stage for stage in groups if sizes[stage] >= SHORTEST_RUNS]
        stage = long[-1] if long else max(groups, key=sizes.__getitem__)
        return rows & self._rows(groups[stage]), stage

    def _listed(self) -> str:
        described = [stated.describe(self.k_B) for stated in self.stated]
        return "; ".join(described if len(described) < 7 else [*described[:3], "...", described[-1]])


def offset(measured: Floats, T0: float) -> float:
    """By how much, relatively, the mean of a measured temperature surely differs from T0."""
    measured = measured[np.isfinite(measured)]
    if len(measured) < FEWEST_ROWS:
        return 0.0
    independent = len(measured) / (2 * correlation_time(measured))
    chance = -stdtrit(independent, RARE) * measured.std() / np.sqrt(independent)
    # The relative variance is 2 / f, and programs differ by 3 in how they count the f degrees of freedom.
    counting = 1.5 * measured.var() / max(measured.mean(), T0) ** 2
    return float((abs(measured.mean() - T0) - chance) / T0 - counting)


def _filled(values: Floats) -> Floats:
    """A spreadsheet may give a temperature only where it changes."""
    given = np.isfinite(values)
    if given.all():
        return values
    return values[np.maximum.accumulate(np.where(given, np.arange(len(values)), np.argmax(given)))]


def _set_levels(values: Floats, has_replicas: bool) -> list[float]:
    """The values of a set temperature, or none if this one is measured or ramped."""
    if values.min() == values.max():
        return [float(values[0])]
    if len(np.unique(values[: 100 * MOST_LEVELS])) > MOST_LEVELS:
        return []
    levels, counts = np.unique(values, return_counts=True)
    common = (counts > 2) & (levels > 0)
    if counts[common].sum() < max(0.98 * len(values), FEWEST_ROWS * common.sum()):
        return []
    # A measured one with few digits also has few values, but fills a bell of neighbouring last digits.
    levels, counts = levels[common], counts[common]
    in_stages = np.count_nonzero(np.diff(values)) < max(3 * len(levels), len(values) / SHORTEST_RUNS)
    gaps = np.log10(np.diff(levels))
    ends = max(counts[0], counts[-1]) if len(levels) > 2 else counts.min()
    is_bell = counts.max() > 2 * ends and np.mean(abs(gaps - gaps.round()) < 1e-3) > 0.5
    return levels.tolist() if in_stages or has_replicas or not is_bell else []
