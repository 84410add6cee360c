"""The equilibrium samples of a run, and their averages at other temperatures and fields."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from histerr.analysis import tails
from histerr.analysis.blocks import block_averages
from histerr.analysis.correlation_time import correlation_time, shortest_run
from histerr.analysis.energy_model import ModelError
from histerr.analysis.intervals import Estimate, estimate, interval, regression, variance_estimate
from histerr.analysis.reweighting import beta_shift
from histerr.analysis.tails import Tail
from histerr.arrays import Floats


class Row(NamedTuple):
    """The columns of the result's table that follow the target."""

    observable: str
    value: float
    error: float
    low: float
    high: float
    trusted: bool
    uncorrected: float
    ratio_bias: float
    finite_sample_error: float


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


class Run:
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
        self.observables = {name: standardize(values) for name, values in observables.items()}
        self.taus = {name: correlation_time(x.z) for name, x in self.observables.items()}
        self.above = Tail.measure(self.energy.z)
        self.below = self.above.mirrored(self.energy.z)
        self.field = None if magnetization is None else standardize(magnetization)
        self.bias = None if log_p is None else standardize(-log_p - energy / (k_B * T0))

    def shift(self, T: Floats | float) -> Floats:
        return beta_shift(self.T0, T) * self.energy.sigma / self.k_B

    def temperature(self, shift: float) -> float:
        beta = 1 / self.T0 - shift * self.k_B / self.energy.sigma
        return np.inf if beta <= 0 else 1 / beta

    def rows(self, T: Floats, delta_h: Floats) -> Iterator[list[Row]]:
        e = self.energy
        terms, coefficients = [e.z], [self.shift(T)]
        products = [e.z * e.z]
        if self.field:
            terms.append(self.field.z)
            coefficients.append(delta_h * self.field.sigma / (self.k_B * T))
            products += [e.z * self.field.z, self.field.z**2]
        if self.bias:
            terms.append(self.bias.z)
            coefficients.append(np.full(len(T), self.bias.sigma))
        table = np.transpose(coefficients)
        columns = [*terms, *products, *(x.z for x in self.observables.values())]
        k = len(terms)
        for t, dh, c, (weights, averages) in zip(
            T, delta_h, table, block_averages(terms, table, columns), strict=True
        ):
            if not c[1:].any():
                shift, tail = abs(c[0]), self.above if c[0] >= 0 else self.below
                direction = averages[0] * (1 if c[0] >= 0 else -1)
            else:
                exponent = standardize(sum(a * z for a, z in zip(c, terms, strict=True)))
                shift, tail = exponent.sigma, Tail.measure(exponent.z, self.above.tau)
                direction = c @ averages[:k] / max(shift, 1e-300)
            pull = weights * (direction - weights @ direction)
            likely, cautious = tail.likely.errors(shift), tail.cautious.errors(shift)
            z, square, zero = averages[0], averages[k], e.mean
            if self.field:
                b = dh * self.field.sigma / e.sigma
                z, square = z - b * averages[1], square - 2 * b * averages[k + 1] + b * b * averages[k + 2]
                zero -= dh * self.field.mean

            def row(
                name: str,
                found: Estimate,
                order: int,
                slope: float,
                share: float,
                zero: float,
                unit: float,
                margin: float,
                tau: float,
            ) -> Row:
                gain = slope ** (order + 1)
                model = ModelError(gain * cautious[order].shortfall, abs(gain) * cautious[order].spread)
                low, high = interval(found, model, share ** (order + 1), tail.rows / (2 * tau))
                if order:
                    low = max(low, 0)
                trusted = (
                    self.sound and unit > 0 and shift <= tail.reach(margin) and tail.rows >= shortest_run(tau)
                )
                return Row(
                    name,
                    zero + unit * (found.uncorrected - found.bias),
                    unit * found.error,
                    zero + unit * low,
                    zero + unit * high,
                    bool(trusted),
                    zero + unit * found.uncorrected,
                    unit * found.bias,
                    unit * gain * likely[order].shortfall,
                )

            mean = estimate(weights, z)
            fit = regression(mean, pull) if c[1:].any() else (1.0 if c[0] >= 0 else -1.0, 1.0)
            out = [
                row("energy", mean, 0, *fit, zero, e.sigma, tails.ENERGY_MARGIN, tail.tau),
                row(
                    "specific_heat",
                    variance_estimate(weights, mean, z, square),
                    1,
                    *fit,
                    0,
                    (e.sigma / (self.k_B * t)) ** 2 * self.k_B,
                    tails.VARIANCE_MARGIN,
                    tail.tau,
                ),
            ]
            for (name, x), values in zip(
                self.observables.items(), averages[k + len(products) :], strict=True
            ):
                found = estimate(weights, values)
                out.append(
                    row(
                        name,
                        found,
                        0,
                        *regression(found, pull),
                        x.mean,
                        x.sigma,
                        tails.OBSERVABLE_MARGIN,
                        max(tail.tau, self.taus[name]),
                    )
                )
            yield out
