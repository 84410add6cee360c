"""The equilibrium samples of a run, and their weights at other temperatures and fields."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.estimate.block_averages import block_averages
from histerr.estimate.tails import ENERGY_MARGIN, Tail
from histerr.stats.weights import beta_shift, kish_ess, normalize

ROUNDING = 1e-9  # log weights that vary less than this are equal
LARGEST_SHIFT = 1e30
FEWEST_HEAVY = 50  # samples of nearly the largest weight, for weights to count as bounded


class Standardized(NamedTuple):
    """A series as mean + sigma z, so that nothing downstream depends on its zero or unit."""

    mean: float
    sigma: float
    z: Floats


def standardize(series: Floats) -> Standardized:
    if series.min() == series.max():
        return Standardized(float(series[0]), 0.0, np.zeros(len(series)))
    mean = float(series.mean())
    z = series - mean
    scale = float(max(z.max(), -z.min()))  # divided out first, since the squares might overflow
    z /= scale
    sigma = float(np.sqrt(z @ z / len(z)))
    z /= sigma
    return Standardized(mean, scale * sigma, z)


class Target(NamedTuple):
    """The run as seen from one temperature and field. Arrays hold standardized averages over blocks."""

    T: float
    weights: Floats
    zero: float  # the energy in the target's field is zero + the run's sigma times `energy`
    energy: Floats
    squares: Floats
    observables: Floats
    coskewness: Floats  # <x^2 exponent> at T0 for each observable x: how fast it spreads toward the target
    exponent: Floats  # the log weights are shift times this
    shift: float
    tail: Tail  # of the exponent
    surrounded: bool  # given sampling weights cover the target on all sides, so no tail is missing


class Run:
    """Samples at `T0`. `sound` is False if something other than their number forbids trusting them."""

    def __init__(
        self,
        energy: Floats,
        T0: float,
        k_B: float,
        observables: dict[str, Floats],
        magnetization: Floats | None,
        log_p: Floats | None,
        sound: bool,
    ) -> None:
        self.T0, self.k_B, self.sound = T0, k_B, sound
        self.energy = standardize(energy)
        self.above = Tail.measure(self.energy.z)
        self.below = self.above.mirrored(self.energy.z)
        self.observables = {name: standardize(values) for name, values in observables.items()}
        self.observed = {name: Tail.measure(x.z, self.above.tau) for name, x in self.observables.items()}
        self.magnetization = None if magnetization is None else standardize(magnetization)
        # The log weights that turn the samples into a canonical run at T0.
        self.unbias = None if log_p is None else standardize(-log_p - energy / (k_B * T0))
        self.sigma = self.energy.sigma
        if self.unbias:
            self.sigma *= _moments(normalize(self.unbias.sigma * self.unbias.z), self.energy.z)[1] or 1.0

    def shift(self, T: float) -> float:
        """(beta0 - beta) sigma."""
        return float(beta_shift(self.T0, T)) * self.sigma / self.k_B

    def temperature(self, shift: float) -> float:
        """The inverse of `shift`. It is infinite from beta = 0 on."""
        ratio = 1 - float(shift) * self.k_B * self.T0 / self.sigma
        return np.inf if ratio <= 0 else self.T0 / ratio

    def targets(self, T: Floats, delta_h: Floats) -> Iterator[Target]:
        """One for each pair of a temperature and a change of field."""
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
        if not np.all(np.abs(coefficients) < LARGEST_SHIFT):
            raise HisterrError("A target is too far from the run to compute. Check T, h and k_B for units.")

        coskewness = np.array([[x.z**2 @ term for term in terms] for x in self.observables.values()])
        coskewness = coskewness.reshape(-1, len(terms)) / len(energy.z)
        columns = [*terms, *products, *(x.z for x in self.observables.values())]
        for i, (weights, averages) in enumerate(block_averages(terms, coefficients, columns)):
            linear, quadratic, observables = np.split(averages, [len(terms), len(terms) + len(products)])
            zero, z, squares = energy.mean, linear[0], quadratic[0]
            if field:
                slope = delta_h[i] * field.sigma / energy.sigma
                zero, z = zero - delta_h[i] * field.mean, z - slope * linear[1]
                squares = squares - 2 * slope * quadratic[1] + slope**2 * quadratic[2]
            direction, shift, tail, surrounded = self._lean(terms, coefficients[i])
            yield Target(
                T[i],
                weights,
                zero,
                z,
                squares,
                observables,
                coskewness @ direction,
                direction @ linear,
                shift,
                tail,
                surrounded,
            )

    def _lean(self, terms: list[Floats], coefficients: Floats) -> tuple[Floats, float, Tail, bool]:
        """The mix of `terms` that the weights lean on, by how many of its sigmas, and on what tail."""
        along_energy = np.eye(len(terms))[0]
        if not coefficients[1:].any():
            shift = coefficients[0]
            if shift < 0:
                return -along_energy, -shift, self.below, False
            return along_energy, shift, self.above, False
        _, shift, z = standardize(np.sum([c * term for c, term in zip(coefficients, terms, strict=True)], 0))
        if shift < ROUNDING:
            return along_energy, 0.0, self.above, False
        tail = Tail.measure(z, self.above.tau)
        surrounded = (
            self.unbias is not None
            and not shift <= tail.reach(ENERGY_MARGIN)
            and tail.cautious.skewness < 0
            and _surrounded(normalize(shift * z), terms[:-1])
        )
        return coefficients / shift, shift, tail, bool(surrounded)


def _moments(weights: Floats, z: Floats) -> tuple[float, float]:
    mean = weights @ z
    return float(mean), float(np.sqrt(weights @ (z - mean) ** 2))


def _surrounded(weights: Floats, coordinates: list[Floats]) -> bool:
    """Whether the weights level off at a maximum and die out before the ends of the sampled range.

    Cutting a distribution where its density is p moves its mean by sigma^2 p (Equation 17). With p taken
    over the last quarter of a sigma, that must be under half the statistical error.
    """
    heavy = kish_ess(weights)
    if heavy < FEWEST_HEAVY or weights.max() * heavy > 3:
        return False
    for z in coordinates:
        quarter = _moments(weights, z)[1] / 4
        at_ends = max(weights[z <= z.min() + quarter].sum(), weights[z >= z.max() - quarter].sum())
        if z.any() and 4 * at_ends > 0.5 / np.sqrt(heavy):
            return False
    return True
