"""The equilibrium samples of a run, and their weights at other temperatures and fields."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate.block_averages import MOST_BLOCKS, block_averages
from histerr.estimate.derived import ENERGY, ORDER, ORDER_POWERS
from histerr.estimate.excursions import exposure
from histerr.estimate.tails import ENERGY_MARGIN, Tail
from histerr.estimate.tally import Histogram, Tally
from histerr.estimate.target import Mean, Target, standardize
from histerr.estimate.weighing import Weighing
from histerr.stats.timeseries import shortest_run
from histerr.stats.weights import beta_shift, normalize, weighted_variance

ROUNDING = 1e-9  # log weights that vary less than this are equal
LARGEST_SHIFT = 1e30
FEWEST_HEAVY = 50  # samples of nearly the largest weight, for weights to count as bounded
ALONG_ENERGY = np.array([1.0, 0.0, 0.0])  # among the terms of the log weight: energy, field, unbiasing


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
        self.T0, self.k_B, self.sound = T0, k_B, sound
        self.tally = tally = histogram or Tally(len(energy))
        self.energy = standardize(energy, tally)
        self.observables = {name: standardize(values, tally) for name, values in observables.items()}
        self.above = Tail.measure(self.energy.z, tally, exposure=self._exposure())
        self.below = self.above.mirrored(self.energy.z)
        self.observed = {name: self._measure(x.z) for name, x in self.observables.items()}
        self.magnetization = None if magnetization is None else standardize(magnetization, tally)
        # The log weights that turn the samples into a canonical run at T0.
        self.unbias = None if log_p is None else standardize(-log_p - energy / (k_B * T0), tally)
        self.sigma = self.energy.sigma
        if self.unbias:
            self.sigma *= _spread(self._weigh(self.unbias.sigma * self.unbias.z), self.energy.z) or 1.0

    def fault(self, name: str | None = None) -> str:
        """Why not even the plain mean of an observable, or else of the energy, is trusted; "" if it is."""
        tail = self.above if name is None else self.observed[name]
        if name is not None and self.observables[name].sigma == 0:
            return "is constant, so its error is unknown."
        if name is not None and self.scatter_hidden:
            return (
                "has one value for each energy, which hides its scatter, so it is not trusted. Give a row "
                "to each pair of values that occurred."
            )
        if tail.rows >= tail.rows_needed:
            return ""
        cause = "varies in too few rows"
        if tail.rows < tail.rows_for_tau:
            measured = f"{tail.rows} rows, tau = {tail.tau:.3g}"
            if tail.rows >= shortest_run(tail.tau):
                measured += ", which may be too low because |M| never came near zero"
            cause = f"has a series too short for its correlation time ({measured})"
        verdict = "nothing is trusted" if name is None else "it is not trusted"
        return f"{cause}, so {verdict}. It takes at least {np.ceil(tail.rows_needed):.0f} rows."

    def faults(self) -> list[str]:
        if fault := self.fault():
            return [f"The energy {fault}"]
        return [f"The observable {name!r} {self.fault(name)}" for name in self.observed if self.fault(name)]

    @cached_property
    def _extents(self) -> dict[str, tuple[float, float]]:
        return {name: (x.z.min(), x.z.max()) for name, x in {ENERGY: self.energy, **self.observables}.items()}

    def _exposure(self) -> float | None:
        if not set(ORDER_POWERS) <= set(self.observables):
            return None
        mean, sigma, _ = self.observables[ORDER]
        return exposure(max(mean / sigma + self._extents[ORDER][0], 0.0)) if sigma else None

    def _measure(self, z: Floats) -> Tail:
        return Tail.measure(z, self.tally, self.above.tau, self.above.exposure)

    @cached_property
    def scatter_hidden(self) -> bool:
        return self.tally.hides_scatter(self.energy.z)

    def _weigh(self, log_weights: Floats) -> Weighing:
        """Row by row, from the log weight of each sample."""
        return Weighing(normalize(sum(self.tally.log_counts, log_weights)), self.tally)

    def shift(self, T: float) -> float:
        """(beta0 - beta) sigma."""
        return float(beta_shift(self.T0, T)) * self.sigma / self.k_B

    def temperature(self, shift: float) -> float:
        """The inverse of `shift`. It is infinite from beta = 0 on."""
        ratio = 1 - float(shift) * self.k_B * self.T0 / self.sigma
        return np.inf if ratio <= 0 else self.T0 / ratio

    def _exponent(self, T: Floats, delta_h: Floats) -> tuple[list[Floats], Floats]:
        """The terms of a sample's log weight, and their coefficients (targets, terms)."""
        terms = [self.energy.z]
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            factors = [beta_shift(self.T0, T) * self.energy.sigma / self.k_B]
            if field := self.magnetization:
                terms.append(field.z)
                factors.append(delta_h * field.sigma / (self.k_B * T))
        if self.unbias:
            terms.append(self.unbias.z)
            factors.append(np.full(len(T), self.unbias.sigma))
        coefficients = np.transpose(factors)
        check_shifts(coefficients)
        return terms, coefficients

    def weights(self, T: float, delta_h: float = 0.0) -> Floats:
        """The weight of every row at a temperature and a change of field. They add up to 1."""
        terms, (coefficients,) = self._exponent(np.array([T]), np.array([delta_h]))
        return self._weigh(_combine(coefficients, terms)).weights

    def targets(
        self, T: Floats, delta_h: Floats | None = None, *, extras: Sequence[Array] = ()
    ) -> Iterator[Target]:
        """One for each pair of a temperature and a change of field. `extras` are more columns to average."""
        delta_h = np.zeros(len(T)) if delta_h is None else delta_h
        energy, field, tally = self.energy, self.magnetization, self.tally
        terms, coefficients = self._exponent(T, delta_h)
        products = [energy.z**2, energy.z * field.z, field.z**2] if field else [energy.z**2]
        coskewness = [
            np.array([tally.mean_product(x.z**2, term) for term in terms]) for x in self.observables.values()
        ]
        sound = [not self.fault(name) for name in self.observables]
        columns = [*terms, *products, *(x.z for x in self.observables.values()), *extras]
        size, counts = tally.block_size(MOST_BLOCKS), tally.log_counts
        with_counts = np.hstack([coefficients, np.ones((len(T), len(counts)))])
        blocks, first_observable = tally.blocks(-(-tally.rows // size)), len(terms) + len(products)
        for i, (weights, averages) in enumerate(
            block_averages([*terms, *counts], with_counts, columns, size)
        ):
            linear, quadratic = averages[: len(terms)], averages[len(terms) : first_observable]
            observables = averages[first_observable:]
            zero, z, squares = energy.mean, linear[0], quadratic[0]
            if field:
                slope = delta_h[i] * field.sigma / energy.sigma
                zero, z = zero - delta_h[i] * field.mean, z - slope * linear[1]
                squares = squares - 2 * slope * quadratic[1] + slope**2 * quadratic[2]
            direction, shift, tail, surrounded = self._lean(terms, coefficients[i])
            weighing = Weighing(weights, blocks)
            means = {ENERGY: Mean(weighing.average(z), zero, energy.sigma, self._extents[ENERGY])}
            for k, (name, x) in enumerate(self.observables.items()):
                traits = self._extents[name], self.observed[name].tau, float(coskewness[k].dot(direction))
                average = weighing.average(observables[k])
                means[name] = Mean(average, x.mean, x.sigma, *traits, sound[k])
            yield Target(
                T[i],
                self.k_B,
                weighing,
                means,
                square=weighing.average(squares),
                extras=[weighing.average(values) for values in observables[len(self.observables) :]],
                pull=weighing.average(direction.dot(linear)).influence,
                slope=float(direction[0]) if tail is self.above or tail is self.below else None,
                shift=shift,
                tail=tail,
                blocks=len(weights),
                surrounded=surrounded,
                fewest_visits=FEWEST_HEAVY,
                sound=self.sound and tail.rows >= max(self.above.rows_needed, tail.rows_needed),
            )

    def _lean(self, terms: list[Floats], coefficients: Floats) -> tuple[Floats, float, Tail, bool]:
        """The mix of `terms` that the weights lean on, by how many of its sigmas, and on what tail."""
        along_energy = ALONG_ENERGY[: len(terms)]
        shift, *others = coefficients.tolist()
        if not any(others):
            if shift < 0:
                return -along_energy, -shift, self.below, False
            return along_energy, shift, self.above, False
        _, shift, z = standardize(_combine(coefficients, terms), self.tally)
        if shift < ROUNDING:
            return along_energy, 0.0, self.above, False
        tail = self._measure(z)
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


def _combine(coefficients: Floats, terms: list[Floats]) -> Floats:
    return np.sum([c * term for c, term in zip(coefficients, terms, strict=True)], axis=0)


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
