"""Several runs, seen from any temperature in the same terms as one run."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate import trust
from histerr.estimate.joined.boltzmann_check import compare_neighbours, mismatches
from histerr.estimate.joined.pool import Pool, Pooled, bin_levels
from histerr.estimate.joined.spans import Place, Spans
from histerr.estimate.joined.timeline import Timeline
from histerr.estimate.quantities import ENERGY, FREE_ENERGY, HEAT
from histerr.estimate.replicas import ExtraBlocks
from histerr.estimate.single import ExtraRows, Run, check_shifts
from histerr.estimate.table_rows import Rows
from histerr.estimate.tally import end_to_end
from histerr.estimate.target import SQUARE, Added, Average, Target, no_columns, standardize
from histerr.stats.weights import beta_shift

PRESENT = 1e-4  # the weight from which a run counts toward the range of values at a target


class JoinedRuns:
    """`runs` have rising temperatures, and `kept` masks the rows of each as they were given.

    Free energies are measured from the temperature `origin`.
    """

    def __init__(self, runs: Sequence[Run], kept: Sequence[Array], origin: float) -> None:
        self.runs, self._kept, self.origin, self.k_B = runs, kept, origin, runs[0].k_B
        tallies = [run.tally for run in runs]
        tally, self._ends = end_to_end(tallies), np.cumsum([x.rows for x in tallies])[:-1]
        self.series = {
            name: standardize(np.concatenate([run.series[name].values for run in runs]), tally)
            for name in runs[0].series
        }
        self.energy, self._observables = self.series[ENERGY], list(runs[0].tails)
        z, shifts = np.split(self.energy.z, self._ends), self._shifts(np.array([run.T0 for run in runs]))
        if not all(map(np.ptp, z)):
            raise HisterrError("The runs' energies differ too widely to join. Check that all have one unit.")
        levels, timeline = bin_levels(z, tallies, shifts), Timeline(runs, kept)
        self.comparisons = compare_neighbours(runs, z, shifts, levels, timeline)
        try:
            self._pool = Pool(self.energy.z, tally, shifts, levels, timeline)
        except HisterrError as error:
            factors = "".join(
                f" Some runs would agree if the energies were multiplied by {factor:.3g}."
                for *_, factor, _ in list(mismatches(self.comparisons))[:1]
            )
            raise HisterrError(f"{error}{factors} Check their unit and sign, and k_B.") from None
        self._columns = self._with_square({name: x.z for name, x in self.series.items()})
        self._by_level = list(map(self._pool.by_level, self._columns.values()))

        self._faulty = np.array([not run.sound or trust.is_short(run.above) for run in runs])
        errors = np.array([trust.possible_error(run.above) if run.sound else 1.0 for run in runs])
        mismatched = np.flatnonzero([pair.mismatch for pair in self.comparisons])
        errors[mismatched] = errors[mismatched + 1] = 1
        self._moved = {name: np.full(len(runs), np.nan) for name in self.series}
        self.spans = Spans(runs, self._pool, errors, self._moved[ENERGY])
        if self._faulty.any() and not (len(mismatched) or self._faulty.all()):
            self._moved = self._compare_without_faulty()
            self.spans = Spans(runs, self._pool, errors, self._moved[ENERGY])

    def _compare_without_faulty(self) -> dict[str, Floats]:
        """How far each series' mean lies from that of the sound runs alone, at each one's temperature."""
        sound = np.flatnonzero(~self._faulty).tolist()
        runs, moved = [self.runs[k] for k in sound], {name: x.copy() for name, x in self._moved.items()}
        alone, T = (
            JoinedRuns(runs, [self._kept[k] for k in sound], runs[0].T0),
            np.array([x.T0 for x in runs]),
        )
        for k, ours, theirs in zip(
            sound, map(Rows, self.targets(T)), map(Rows, alone.targets(T)), strict=True
        ):
            for name in [*self.series, HEAT]:
                error, own = (
                    theirs[name].unit * theirs[name].estimate.error,
                    moved[ENERGY if name == HEAT else name],
                )
                own[k] = np.fmax(
                    own[k], abs(ours[name].uncorrected - theirs[name].uncorrected) / (error or np.nan)
                )
        return moved

    def neighbours(self) -> pd.DataFrame:
        T0, pairs = [run.T0 for run in self.runs], enumerate(self.comparisons)
        rows = [(T0[k], T0[k + 1], self.spans.shared(k, k + 1), *pair) for k, pair in pairs]
        return pd.DataFrame(rows, columns=["T_low", "T_high", "shared", "factor", "factor_error", "mismatch"])

    @cached_property
    def _possible_errors(self) -> dict[str, Floats]:
        """Of each observable in each run, in its sigmas."""

        def of(name: str, run: Run) -> float:
            return (
                trust.possible_error(run.tails[name])
                if run.series[name].sigma and not run.scatter_hidden
                else 1.0
            )

        return {name: np.array([of(name, run) for run in self.runs]) for name in self._observables}

    @cached_property
    def _coskewness(self) -> list[dict[str, float]]:
        return [
            {x: run.tally.mean_product(run.series[x].z ** 2, run.energy.z) for x in run.tails}
            for run in self.runs
        ]

    def _shifts(self, T: Floats) -> Floats:
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            shifts = beta_shift(self.origin, T) * self.energy.sigma / self.k_B
        check_shifts(shifts)
        return shifts

    @staticmethod
    def _with_square(z: Mapping[Any, Floats]) -> dict[Any, Array]:
        return {**z, SQUARE: z[ENERGY] ** 2}

    def _weigh(self, T: Floats, more: Sequence[Array] = ()) -> Iterator[Pooled]:
        by_level = np.array([*self._by_level, *map(self._pool.by_level, more)])
        return self._pool.weigh(self._shifts(T), [*self._columns.values(), *more], by_level)

    def extent(self, name: str, T: float) -> tuple[float, float]:
        present = np.flatnonzero(next(self._weigh(np.array([T]))).run_weights > PRESENT)
        parts = np.split(self.series[name].z, self._ends)
        return min(parts[k].min() for k in present), max(parts[k].max() for k in present)

    def weights(self, T: float) -> Floats:
        """The weight at `T` of every row, with the runs end to end. They add up to 1."""
        return self._pool.row_weights(self._shifts(np.array([T]))[0])

    @cached_property
    def _at_origin(self) -> tuple[Pooled, Target]:
        pooled = next(self._weigh(T := np.array([self.origin])))
        own = self._target(self.origin, pooled) if len(self.runs) > 1 else next(self.runs[0].targets(T))
        return pooled, own

    def targets(self, T: Floats, *, added: Added = no_columns) -> Iterator[Target]:
        more, (start, origin) = added(self.series), self._at_origin
        # A single temperature keeps its run's own slots and bias correction, and gains the free energy.
        alone = self.runs[0].targets(T, added=added) if len(self.runs) == 1 else None
        first = self.spans.place(self.origin)
        for t, pooled in zip(T, self._weigh(T, list(more.values())), strict=True):
            target = next(alone) if alone else self._target(t, pooled, added, list(more))
            influence = (
                origin.weights - target.weights + (0 if alone else start.lent_weights - pooled.lent_weights)
            )
            zero, differs = -float(beta_shift(self.origin, t)) * self.energy.mean / self.k_B, t != self.origin
            change = Average(
                (start.log_partition - pooled.log_partition) * differs, influence * differs, zero
            )
            target.averages[FREE_ENERGY] = change
            if not (first.sound and self.spans.connected(first.run, self.spans.place(t).run)):
                poor = {*target.support.poor_series, FREE_ENERGY}
                target = target._replace(support=target.support._replace(poor_series=poor))
            yield target._replace(origin=origin)

    def _target(
        self, T: float, pooled: Pooled, added: Added = no_columns, more: Sequence[Any] = ()
    ) -> Target:
        place = self.spans.place(T)
        run = self.runs[place.run]
        side = -1 if run.shift(T) < 0 else 1
        averages = {
            key: Average(float(mean), influence, *self.series.get(key, (0.0, 1.0))[:2])
            for key, mean, influence in zip(
                [*self._columns, *more], pooled.means, pooled.influences, strict=True
            )
        }
        support = trust.Support(
            run.above if side > 0 else run.below,
            abs(run.shift(T)),
            place.interpolating,
            {name: side * x for name, x in self._coskewness[place.run].items()},
            {name for name in self._observables if self._is_poor(name, pooled.run_weights, place)},
            place.sound,
        )
        slope, extra = side * run.sigma / self.energy.sigma, partial(self._extra_blocks, T, pooled, added)
        slots, exponent = self._pool.timeline.slots, averages[ENERGY].influence / slope
        return Target(
            T, self.k_B, averages, slots, pooled.own_weights, exponent, slope, support, extra, joined=True
        )

    def _is_poor(self, name: str, weights: Floats, place: Place) -> bool:
        errors = self._possible_errors[name]
        # What the runs that are short only for this series do has not been measured.
        of_faulty, of_others = (
            ~trust.negligible(weights @ (errors * among), self.spans.samples[place.run])
            for among in (self._faulty, ~self._faulty)
        )
        is_harmless = trust.harmless(of_faulty, self._moved[name][place.run])
        return bool(of_others or not is_harmless or weights @ (errors > 0) >= 0.5)

    @cached_property
    def _extra_rows(self) -> tuple[ExtraRows, Floats, Array]:
        """Those of all the runs, in the pool's units; their log p; and the first row of each run.

        Runs that overlap have seen each other's tails. So in each chain of overlaps, only the run that lies
        furthest toward an end of a series has the extra block there.
        """
        names, posts = max((run.extra_rows.series for run in self.runs), key=len), self.spans.posts
        chains = np.split(posts, np.flatnonzero(np.logical_not(self.spans.linked)) + 1)
        outermost = {
            (name, side, pick(chain, key=lambda k: self.runs[k].series[name].mean))
            for chain in chains
            for name in names
            for side, pick in enumerate((min, max) if len(chain) else ())
        }
        blocks, samples, z, log_p = [], [], [], list[Any]()
        for k, run in enumerate(self.runs):
            own = run.extra_rows
            used = np.take(
                [(name, place % 2, k) in outermost for place, name in enumerate(own.series)], own.block
            )
            numbers = [names.index(name) + place % 2 for place, name in enumerate(own.series)]
            blocks.append(np.take(numbers, own.block[used]))
            samples.append(own.samples[used])
            values = {name: x._replace(z=own.z[name][used]).values for name, x in run.series.items()}
            z.append([(values[name] - x.mean) / (x.sigma or 1) for name, x in self.series.items()])
            log_p.append(self._pool.log_p(z[-1][0]) if used.any() else [])
        rows = ExtraRows(
            names, np.hstack(blocks), np.hstack(samples), dict(zip(self.series, np.hstack(z), strict=True))
        )
        return rows, np.hstack(log_p), np.cumsum([0, *map(len, blocks)])

    def _extra_blocks(self, T: float, pooled: Pooled, added: Added) -> ExtraBlocks:
        (names, block, samples, z), log_p, starts = self._extra_rows
        some = slice(starts[pooled.runs.start], starts[pooled.runs.stop])
        z = {name: x[some] for name, x in z.items()}
        log_weights = self._shifts(np.array([T])) * z[ENERGY] - log_p[some] - pooled.log_partition
        more = added({name: x._replace(z=z[name]) for name, x in self.series.items()})
        return ExtraBlocks(
            names, block[some], samples[some] * np.exp(log_weights), self._with_square(z) | dict(more)
        )
