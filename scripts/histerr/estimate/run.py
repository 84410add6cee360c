"""The equilibrium samples of a run, and their weights at other temperatures and fields."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate.block_averages import block_averages, block_size
from histerr.estimate.derived import ENERGY
from histerr.estimate.intervals import Weighing
from histerr.estimate.tails import ENERGY_MARGIN, Histogram, Tail, sample_mean
from histerr.estimate.target import Mean, Target, standardize
from histerr.stats.timeseries import shortest_run
from histerr.stats.weights import beta_shift, normalize, weighted_variance

ROUNDING = 1e-9  # log weights that vary less than this are equal
LARGEST_SHIFT = 1e30
FEWEST_HEAVY = 50  # samples of nearly the largest weight, for weights to count as bounded


class Run:
    """Samples at `T0`. `sound` is False if something other than their number forbids trusting them."""

    def __init__(
        self,
        energy: Floats,
        T0: float,
        k_B: float,
        observables: dict[str, Floats],
        sound: bool,
        magnetization: Floats | None = None,
        log_p: Floats | None = None,
        histogram: Histogram | None = None,
    ) -> None:
        self.T0, self.k_B, self.sound, self.histogram = T0, k_B, sound, histogram
        self.energy = standardize(energy, histogram)
        self.above = Tail.measure(self.energy.z, histogram)
        self.below = self.above.mirrored(self.energy.z)
        self.observables = {name: standardize(values, histogram) for name, values in observables.items()}
        self.observed = {
            name: Tail.measure(x.z, histogram, self.above.tau) for name, x in self.observables.items()
        }
        self.magnetization = None if magnetization is None else standardize(magnetization, histogram)
        # The log weights that turn the samples into a canonical run at T0.
        self.unbias = None if log_p is None else standardize(-log_p - energy / (k_B * T0), histogram)
        self.sigma = self.energy.sigma
        if self.unbias:
            self.sigma *= _spread(self._weigh(self.unbias.sigma * self.unbias.z), self.energy.z) or 1.0

    def fault(self, name: str | None = None) -> str:
        """Why not even the plain mean of an observable, or else of the energy, is trusted; "" if it is."""
        tail = self.above if name is None else self.observed[name]
        if name is not None and self.observables[name].sigma == 0:
            return "is constant, so its error is unknown."
        if name is not None and self.histogram and self._one_row_a_level:
            return (
                "has one value for each energy, which hides its scatter, so it is not trusted. Give a row "
                "to each pair of values that occurred."
            )
        if tail.rows >= tail.rows_needed:
            return ""
        cause = "varies in too few rows"
        if tail.rows < shortest_run(tail.tau):
            cause = (
                f"has a series too short for its correlation time ({tail.rows} rows, tau = {tail.tau:.3g})"
            )
        verdict = "nothing is trusted" if name is None else "it is not trusted"
        return f"{cause}, so {verdict}. It takes at least {np.ceil(tail.rows_needed):.0f} rows."

    def faults(self) -> list[str]:
        if fault := self.fault():
            return [f"The energy {fault}"]
        return [f"The observable {name!r} {self.fault(name)}" for name in self.observed if self.fault(name)]

    @cached_property
    def _extents(self) -> dict[str, tuple[float, float]]:
        return {name: (x.z.min(), x.z.max()) for name, x in {ENERGY: self.energy, **self.observables}.items()}

    @cached_property
    def _one_row_a_level(self) -> bool:
        return len(np.unique(self.energy.z)) == len(self.energy.z)

    def _weigh(self, log_weights: Floats) -> Weighing:
        """Row by row, from the log weight of each sample."""
        if self.histogram:
            log_weights = log_weights + np.log(self.histogram.counts)
        return Weighing(normalize(log_weights), self.histogram)

    def shift(self, T: float) -> float:
        """(beta0 - beta) sigma."""
        return float(beta_shift(self.T0, T)) * self.sigma / self.k_B

    def temperature(self, shift: float) -> float:
        """The inverse of `shift`. It is infinite from beta = 0 on."""
        ratio = 1 - float(shift) * self.k_B * self.T0 / self.sigma
        return np.inf if ratio <= 0 else self.T0 / ratio

    def targets(
        self, T: Floats, delta_h: Floats | None = None, *, extras: Sequence[Array] = ()
    ) -> Iterator[Target]:
        """One for each pair of a temperature and a change of field. `extras` are more columns to average."""
        delta_h = np.zeros(len(T)) if delta_h is None else delta_h
        energy, field = self.energy, self.magnetization
        terms, products = [energy.z], [energy.z**2]
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            factors = [beta_shift(self.T0, T) * energy.sigma / self.k_B]
            if field:
                terms.append(field.z)
                products += [energy.z * field.z, field.z**2]
                factors.append(delta_h * field.sigma / (self.k_B * T))
        if self.unbias:
            terms.append(self.unbias.z)
            factors.append(np.full(len(T), self.unbias.sigma))
        coefficients = np.transpose(factors)
        check_shifts(coefficients)

        coskewness = np.reshape(
            [
                [sample_mean(x.z**2, term, self.histogram) for term in terms]
                for x in self.observables.values()
            ],
            (-1, len(terms)),
        )
        columns = [*terms, *products, *(x.z for x in self.observables.values()), *extras]
        if self.histogram:
            log_counts, once = np.log(self.histogram.counts), np.ones(len(T))
            blocks = block_averages([*terms, log_counts], np.c_[coefficients, once], columns, size=1)
        else:
            blocks = block_averages(terms, coefficients, columns, block_size(len(energy.z)))
        for i, (weights, averages) in enumerate(blocks):
            linear, quadratic, observables = np.split(averages, [len(terms), len(terms) + len(products)])
            zero, z, squares = energy.mean, linear[0], quadratic[0]
            if field:
                slope = delta_h[i] * field.sigma / energy.sigma
                zero, z = zero - delta_h[i] * field.mean, z - slope * linear[1]
                squares = squares - 2 * slope * quadratic[1] + slope**2 * quadratic[2]
            direction, shift, tail, surrounded = self._lean(terms, coefficients[i])
            weighing = Weighing(weights, self.histogram)
            means = {ENERGY: Mean(weighing.average(z), zero, energy.sigma, self._extents[ENERGY])}
            for k, (name, x) in enumerate(self.observables.items()):
                traits = self._extents[name], self.observed[name].tau, coskewness[k] @ direction
                means[name] = Mean(
                    weighing.average(observables[k]), x.mean, x.sigma, *traits, not self.fault(name)
                )
            yield Target(
                T[i],
                self.k_B,
                weighing,
                means,
                square=weighing.average(squares),
                extras=[weighing.average(values) for values in observables[len(self.observables) :]],
                pull=weighing.average(direction @ linear).influence,
                slope=direction[0] if tail is self.above or tail is self.below else None,
                shift=shift,
                tail=tail,
                surrounded=surrounded,
                fewest_visits=FEWEST_HEAVY,
                sound=self.sound and tail.rows >= max(self.above.rows_needed, tail.rows_needed),
            )

    def _lean(self, terms: list[Floats], coefficients: Floats) -> tuple[Floats, float, Tail, bool]:
        """The mix of `terms` that the weights lean on, by how many of its sigmas, and on what tail."""
        along_energy = np.eye(len(terms))[0]
        if not coefficients[1:].any():
            shift = coefficients[0]
            if shift < 0:
                return -along_energy, -shift, self.below, False
            return along_energy, shift, self.above, False
        log_weights = np.sum([c * term for c, term in zip(coefficients, terms, strict=True)], 0)
        _, shift, z = standardize(log_weights, self.histogram)
        if shift < ROUNDING:
            return along_energy, 0.0, self.above, False
        tail = Tail.measure(z, self.histogram, self.above.tau)
        surrounded = (
            self.unbias is not None
            and not shift <= tail.reach(ENERGY_MARGIN)
            and tail.cautious.skewness < 0
            and _surrounded(self._weigh(shift * z), terms[:-1])
        )
        return coefficients / shift, shift, tail, bool(surrounded)


def check_shifts(shifts: Floats) -> None:
    if not np.all(np.abs(shifts) < LARGEST_SHIFT):
        raise HisterrError("A target is too far from the run to compute. Check T, h and k_B for units.")


def _spread(weighing: Weighing, z: Floats) -> float:
    return float(np.sqrt(weighted_variance(weighing.weights, z)))


def _surrounded(weighing: Weighing, coordinates: list[Floats]) -> bool:
    """Whether the weights level off at a maximum and die out before the ends of the sampled range.

    Cutting a distribution where its density is p moves its mean by sigma^2 p (Equation 17). With p taken
    over the last quarter of a sigma, that must be under half the statistical error.
    """
    weights, heavy = weighing.weights, weighing.heavy
    if heavy < FEWEST_HEAVY or weighing.heaviest * heavy > 3:
        return False
    for z in coordinates:
        quarter = _spread(weighing, z) / 4
        at_ends = max(weights[z <= z.min() + quarter].sum(), weights[z >= z.max() - quarter].sum())
        if z.any() and 4 * at_ends > 0.5 / np.sqrt(heavy):
            return False
    return True
