"""Several runs, seen from any temperature in the same terms as one run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate.block_averages import MOST_BLOCKS
from histerr.estimate.derived import ENERGY
from histerr.estimate.joining.boltzmann_check import compare_neighbours, mismatches
from histerr.estimate.joining.pool import Pool, Weighed, bin_levels
from histerr.estimate.joining.spans import Place, Spans, doubt, negligible
from histerr.estimate.joining.timeline import JointErrors, Timeline
from histerr.estimate.run import Run, check_shifts
from histerr.estimate.tally import end_to_end
from histerr.estimate.target import Mean, Target, standardize
from histerr.estimate.weighing import Average, Weighing
from histerr.stats.weights import beta_shift

PRESENT = 1e-4  # the weight from which a run counts toward the range of values at a target


class Traits(NamedTuple):
    """Of one series, with an entry for each run."""

    least: Floats
    most: Floats
    tau: Floats
    coskewness: Floats  # with the energy
    doubts: Floats


class Station(NamedTuple):
    """All that was sampled at one temperature."""

    run: Run
    series: dict[str, Floats]  # the energy and the observables, in the rows that are kept
    kept: Array  # a mask over the rows as given


class JoinedRuns:
    """`stations` have rising temperatures. Free energies are measured from the temperature `origin`."""

    def __init__(self, stations: Sequence[Station], origin: float) -> None:
        runs = [station.run for station in stations]
        self.runs, self.origin, self.k_B = runs, origin, runs[0].k_B
        tallies = [run.tally for run in runs]
        tally = end_to_end(tallies)
        self.observables = {
            name: standardize(np.concatenate([station.series[name] for station in stations]), tally)
            for name in stations[0].series
        }
        self.energy = self.observables.pop(ENERGY)
        self._ends = np.cumsum([run.tally.rows for run in runs])[:-1]
        self._traits = {name: self._measure(name) for name in [ENERGY, *self.observables]}

        z, shifts = np.split(self.energy.z, self._ends), self._shifts(np.array([run.T0 for run in runs]))
        if not all(map(np.ptp, z)):
            raise HisterrError("The runs' energies differ too widely to join. Check that all have one unit.")
        levels, timeline = bin_levels(z, tallies, shifts), Timeline([x.kept for x in stations], tallies)
        self.comparisons = compare_neighbours(runs, z, shifts, levels, timeline)
        try:
            self._pool = Pool(self.energy.z, tally, shifts, levels, timeline)
        except HisterrError as error:
            factors = "".join(
                f" Some runs would agree if the energies were multiplied by {factor:.3g}."
                for *_, factor, _ in list(mismatches(self.comparisons))[:1]
            )
            raise HisterrError(f"{error}{factors} Check their unit and sign, and k_B.") from None
        doubts = np.array([doubt(run.above) if run.sound else 1.0 for run in runs])
        for k, pair in enumerate(self.comparisons):
            if pair.mismatch:
                doubts[k : k + 2] = 1
        self.spans = Spans(runs, self._pool, doubts)

        self._columns = [self.energy.z, self.energy.z**2, *(x.z for x in self.observables.values())]
        self._by_level = [self._pool.by_level(column) for column in self._columns]
        self._at_origin = next(self._weigh(np.array([origin]), ()))

    def _shifts(self, T: Floats) -> Floats:
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            shifts = beta_shift(self.origin, T) * self.energy.sigma / self.k_B
        check_shifts(shifts)
        return shifts

    def _measure(self, name: str) -> Traits:
        z = np.split(self.observables.get(name, self.energy).z, self._ends)
        tau, coskewness, doubts = np.zeros((3, len(z)))
        for k, run in enumerate(self.runs if name != ENERGY else []):
            series, tail = run.observables[name], run.observed[name]
            tau[k], coskewness[k] = tail.tau, run.tally.mean_product(series.z**2, run.energy.z)
            doubts[k] = doubt(tail) if series.sigma and not run.scatter_hidden else 1
        return Traits(np.array([x.min() for x in z]), np.array([x.max() for x in z]), tau, coskewness, doubts)

    def _weigh(self, T: Floats, extras: Sequence[Array]) -> Iterator[Weighed]:
        by_level = np.array([*self._by_level, *map(self._pool.by_level, extras)])
        return self._pool.weigh(self._shifts(T), [*self._columns, *extras], by_level)

    def targets(self, T: Floats, *, extras: Sequence[Array] = ()) -> Iterator[Target]:
        pooled = map(self._target, T, self._weigh(T, extras))
        return (
            pooled if len(self.runs) > 1 else map(self._alone, self.runs[0].targets(T, extras=extras), pooled)
        )

    def weights(self, T: float) -> Floats:
        """The weight at `T` of every row, with the stations end to end. They add up to 1."""
        return self._pool.row_weights(self._shifts(np.array([T]))[0])

    def _alone(self, own: Target, pooled: Target) -> Target:
        """A single temperature keeps its run's own blocks and bias correction, and gains the free energy."""
        assert isinstance(own.errors, Weighing) and pooled.free_energy
        tally = self.runs[0].tally
        at_T0 = tally.totals(tally.block_size(MOST_BLOCKS)) / tally.samples
        influence = own.errors.tally.per_sample(at_T0 - own.errors.weights) * (self.origin != own.T)
        change = Average(pooled.free_energy.average.mean, influence)
        return own._replace(free_energy=pooled.free_energy._replace(average=change))

    def _target(self, T: float, weighed: Weighed) -> Target:
        place, timeline = self.spans.place(T), self._pool.timeline
        run, weights = self.runs[place.run], timeline.by_run(weighed.weighing.weights)
        side, present = -1 if run.shift(T) < 0 else 1, weights > PRESENT
        energy, square, *others = weighed.averages
        means = {}
        for (name, x), average in zip(
            {ENERGY: self.energy, **self.observables}.items(), [energy, *others], strict=False
        ):
            traits = self._traits[name]
            harmless = negligible(weights @ traits.doubts, self.spans.samples[place.run])
            means[name] = Mean(
                average,
                x.mean,
                x.sigma,
                extent=(traits.least[present].min(), traits.most[present].max()),
                tau=traits.tau[place.run],
                coskewness=-np.inf if name == ENERGY else side * traits.coskewness[place.run],
                sound=bool(harmless and weights[traits.doubts > 0].sum() < 0.5),
            )
        slope = side * run.sigma / self.energy.sigma
        return Target(
            T,
            self.k_B,
            JointErrors(timeline, weighed.weighing),
            means,
            square,
            extras=others[len(self.observables) :],
            pull=energy.influence / slope,
            slope=slope,
            shift=abs(run.shift(T)),
            tail=run.above if side > 0 else run.below,
            blocks=timeline.blocks[place.run],
            surrounded=place.surrounded,
            fewest_visits=0,
            sound=place.sound,
            joined=True,
            free_energy=self._free_energy(T, weighed, place),
        )

    def _free_energy(self, T: float, weighed: Weighed, place: Place) -> Mean:
        here, there, start = (
            weighed.log_partition,
            self._at_origin.log_partition,
            self.spans.place(self.origin),
        )
        change = Average(there.mean - here.mean, there.influence - here.influence)
        tied = start.sound and self.spans.connected(start.run, place.run)
        return Mean(
            change if self.origin != T else Average(0.0, np.zeros_like(here.influence)),
            zero=-float(beta_shift(self.origin, T)) * self.energy.mean / self.k_B,
            extent=(-np.inf, np.inf) if tied else (0.0, 0.0),
            sound=tied,
        )
