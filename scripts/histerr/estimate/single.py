"""The equilibrium samples at one temperature, and their weights at other temperatures and fields."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.estimate import trust, tuning
from histerr.estimate.blocks import block_averages
from histerr.estimate.quantities import ENERGY, ORDER, ORDER_4, PRODUCTS, SCALING_PRODUCTS, product
from histerr.estimate.replicas import Excursion, ExtraBlocks, Slots, Strand
from histerr.estimate.tail import Tail
from histerr.estimate.tally import Histogram, Tally
from histerr.estimate.target import SQUARE, Added, Average, Standardized, Target, no_columns, standardize
from histerr.stats.weights import beta_shift, normalize, weighted_variance

MOST_SLOTS = 4096
ROUNDING = 1e-9  # in sigmas: what varies less than this is constant
LARGEST_SHIFT = 1e30
FIELD, UNBIAS = "magnetization", ("unbias",)  # the other terms of a log weight
EXPONENT = ("exponent",)  # the end on which the weights lean, if that is no end of the energy


class ExtraRows(NamedTuple):
    """The rows of the extra blocks, end to end."""

    series: list[Any]  # for each block, the series at whose end it lies
    block: Array  # of each row
    samples: Floats  # that each row counts as
    z: dict[Any, Floats]


class Run:
    """Samples at `T0`. `sound` is False if something other than their number forbids trusting them.

    `series` has the energy, and then the observables. With `has_field`, FIELD is what a field couples to.
    `unbias` is the log weights that turn biased samples into a canonical run at T0.
    """

    def __init__(
        self,
        series: Mapping[str, Floats | Standardized],
        T0: float,
        k_B: float = 1.0,
        sound: bool = True,
        has_field: bool = False,
        unbias: Floats | Standardized | None = None,
        histogram: Histogram | None = None,
    ) -> None:
        self.T0, self.k_B, self.sound = T0, k_B, sound
        self.tally = tally = histogram or Tally(len(getattr(series[ENERGY], "z", series[ENERGY])))
        self.series = {name: standardize(values, tally) for name, values in series.items()}
        self.energy, self.field = self.series[ENERGY], self.series[FIELD] if has_field else None
        self.unbias = None if unbias is None else standardize(unbias, tally)
        order = self.series.get(ORDER) if ORDER_4 in series else None
        room = max(order.mean / order.sigma + order.z.min(), 0.0) if order and order.sigma else 0.0
        self.above = Tail.measure(self.energy.z, tally, room=room)
        self.below = self.above.mirrored(self.energy.z)
        self.tails = {name: self._measure(x.z) for name, x in self.series.items() if name != ENERGY}
        self.sigma = self.energy.sigma
        if self.unbias:
            self.sigma *= float(weighted_variance(self.weights(T0), self.energy.z)) ** 0.5 or 1.0

    def _measure(self, z: Floats) -> Tail:
        return Tail.measure(z, self.tally, self.above.tau, self.above.room)

    def fault(self, name: str = ENERGY) -> str:
        """Why not even the plain mean of a series is trusted, or "" if it is."""
        if name == ENERGY:
            return trust.shortness(self.above, "nothing is trusted")
        if self.series[name].sigma == 0:
            return "is constant, so its error is unknown."
        if self.scatter_hidden:
            return (
                "has one value for each energy, which hides its scatter, so it is not trusted. Give a row "
                "to each pair of values that occurred."
            )
        return trust.shortness(self.tails[name], "it is not trusted")

    def faults(self) -> list[str]:
        if fault := self.fault():
            return [f"The energy {fault}"]
        return [f"The observable {name!r} {self.fault(name)}" for name in self.tails if self.fault(name)]

    @cached_property
    def scatter_hidden(self) -> bool:
        return self.tally.hides_scatter(self.energy.z)

    @cached_property
    def block_tau(self) -> float:
        """Blocks suit every series that is trusted. A slow |M| also shows that the energy has a slow part."""
        longest = max(1 + self.above.rows / tuning.ROWS_PER_SLOW_TAU, self.above.tau)
        times = [x.tau for name, x in self.tails.items() if name == ORDER or not trust.is_short(x)]
        return min(max([self.above.tau, *times]), longest)

    def shift(self, T: float) -> float:
        """(beta0 - beta) sigma."""
        return float(beta_shift(self.T0, T)) * self.sigma / self.k_B

    def temperature(self, shift: float) -> float:
        """The inverse of `shift`. It is infinite from beta = 0 on."""
        ratio = 1 - float(shift) * self.k_B * self.T0 / self.sigma
        return np.inf if ratio <= 0 else self.T0 / ratio

    def extent(self, name: str, T: float) -> tuple[float, float]:
        return self.series[name].z.min(), self.series[name].z.max()

    @cached_property
    def _z(self) -> dict[Any, Floats]:
        return {name: x.z for name, x in self.series.items()} | (
            {UNBIAS: self.unbias.z} if self.unbias else {}
        )

    def _exponent(self, T: Floats, delta_h: Floats) -> tuple[list[Any], Floats]:
        """The series that make up a sample's log weight, and their coefficients (targets, series)."""
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            factors: dict[Any, Floats] = {ENERGY: beta_shift(self.T0, T) * self.energy.sigma / self.k_B}
            if self.field:
                factors[FIELD] = delta_h * self.field.sigma / (self.k_B * T)
        if self.unbias:
            factors[UNBIAS] = np.full(len(T), self.unbias.sigma)
        coefficients = np.transpose(list(factors.values()))
        check_shifts(coefficients)
        return list(factors), coefficients

    def weights(self, T: float, delta_h: float = 0.0) -> Floats:
        """The weight of every row at a temperature and a change of field. They add up to 1."""
        terms, (coefficients,) = self._exponent(np.array([T]), np.array([delta_h]))
        return normalize(sum(self.tally.log_counts, _combine(coefficients, terms, self._z)))

    def _columns(self, z: Mapping[Any, Floats], added: Added) -> dict[Any, Array]:
        """All that is averaged, for the run's own rows or for those of the extra blocks."""
        columns = {**z, SQUARE: z[ENERGY] ** 2}
        if self.field:
            columns |= {(ENERGY, FIELD): z[ENERGY] * z[FIELD], (FIELD, 2): z[FIELD] ** 2}
        return columns | dict(added({name: x._replace(z=z[name]) for name, x in self.series.items()}))

    def _in_field(self, columns: dict[Any, Array], delta_h: float) -> dict[Any, Array]:
        """The energy gains the term -delta_h M."""
        if not self.field:
            return columns
        slope = delta_h * self.field.sigma / self.energy.sigma
        square = columns[SQUARE] - 2 * slope * columns[ENERGY, FIELD] + slope**2 * columns[FIELD, 2]
        return columns | {ENERGY: columns[ENERGY] - slope * columns[FIELD], SQUARE: square}

    def targets(
        self, T: Floats, delta_h: Floats | None = None, *, added: Added = no_columns
    ) -> Iterator[Target]:
        """One for each pair of a temperature and a change of field."""
        delta_h, tally = np.zeros(len(T)) if delta_h is None else delta_h, self.tally
        terms, coefficients = self._exponent(T, delta_h)
        columns, poor = self._columns(self._z, added), set(filter(self.fault, self.tails))
        coskewness = {
            name: np.array([tally.mean_product(self._z[name] ** 2, self._z[term]) for term in terms])
            for name in self.tails
        }
        size, counts = tally.block_size(MOST_SLOTS), tally.log_counts
        in_slots = tally.blocks(-(-tally.rows // size))
        slots = Slots([Strand(slice(0, in_slots.rows), in_slots, size, self.block_tau)])
        with_counts = np.hstack([coefficients, np.ones((len(T), len(counts)))])
        found = block_averages(
            [*map(self._z.__getitem__, terms), *counts], with_counts, [*columns.values()], size
        )
        for i, (weights, log_total, by_slot) in enumerate(found):
            own, leverage, averages = (
                dict(zip(columns, by_slot, strict=True)),
                in_slots.per_sample(weights),
                {},
            )
            direction, shift, tail, exponent = self._lean(terms, coefficients[i])
            for key, values in self._in_field(own, delta_h[i]).items():
                mean, scale = float(weights.dot(values)), self.series.get(key, (0.0, 1.0))[:2]
                averages[key] = Average(mean, leverage * (values - mean), *scale)
            if self.field:
                averages[ENERGY] = averages[ENERGY]._replace(
                    zero=self.energy.mean - delta_h[i] * self.field.mean
                )
            leaning = _combine(direction, terms, own)
            sound = self.sound and not (trust.is_short(self.above) or trust.is_short(tail))
            spreads = {name: float(x.dot(direction)) for name, x in coskewness.items()}
            covered = exponent is not None and self._covers(shift, tail, exponent, slots, averages)
            yield Target(
                T[i],
                self.k_B,
                averages,
                slots,
                leverage,
                exponent=leverage * (leaning - weights.dot(leaning)),
                slope=float(direction[0]) if exponent is None else None,
                support=trust.Support(tail, shift, covered, spreads, poor, sound),
                extra_blocks=partial(
                    self._extra_blocks, terms, coefficients[i], log_total, delta_h[i], added
                ),
            )

    def _lean(self, terms: list[Any], coefficients: Floats) -> tuple[Floats, float, Tail, Floats | None]:
        """The mix of `terms` that the weights lean on, by how many of its sigmas, and on what tail.

        The last is that mix in each row, unless it is just the energy.
        """
        along_energy, (shift, *others) = np.eye(len(terms))[0], coefficients.tolist()
        if not any(others):
            return (
                (-along_energy, -shift, self.below, None)
                if shift < 0
                else (along_energy, shift, self.above, None)
            )
        _, shift, z = standardize(_combine(coefficients, terms, self._z), self.tally)
        if shift < ROUNDING:
            return along_energy, 0.0, self.above, None
        return coefficients / shift, shift, self._measure(z), z

    def _covers(
        self, shift: float, tail: Tail, z: Floats, slots: Slots, averages: dict[Any, Average]
    ) -> bool:
        if not self.unbias or shift <= tail.longest.reach(tuning.VARIANCE_MARGIN):
            return False
        energy, weights = averages[ENERGY], normalize(sum(self.tally.log_counts, shift * z))
        if (variance := averages[SQUARE].mean - energy.mean**2) < ROUNDING:  # one level has all the weight
            return False
        visits = variance / (slots.variance(energy.influence) or np.inf)
        return trust.covers(weights, self.tally, [x.z for x in (self.energy, self.field) if x], visits)

    @cached_property
    def _products(self) -> dict[str, tuple[int, int]]:
        """The built-in products, and not series of the user's that only have their names."""
        first = {name: x.mean + x.sigma * x.z[:8] for name, x in self.series.items()}
        factors = first[ENERGY], first.get(ORDER, first[ENERGY])
        return {
            name: powers
            for name, powers in (PRODUCTS | SCALING_PRODUCTS).items()
            if name in first and self.series[name].sigma
            if np.allclose(first[name], product(*factors, *powers), 1e-9, 1e-9 * self.series[name].sigma)
        }

    def _pushed(self, name: Any, z: Floats, floor: float | None = None) -> tuple[Floats, dict[Any, Floats]]:
        """The samples that each row of an extra block counts as, and its series."""
        rows, further, samples = Excursion.of(z, self.tally, self.block_tau, floor)
        # A deeper dip of |M| takes the energy no further than an excursion of its own would.
        others = (
            further if floor is None else min(further, Excursion.of(z, self.tally, self.block_tau).further)
        )
        pushed = {key: (further if key == name else others) * x[rows] for key, x in self._z.items()}
        if self._products:
            energy, order = (
                self.series.get(x, self.energy)._replace(z=pushed.get(x, pushed[ENERGY]))
                for x in (ENERGY, ORDER)
            )
            if ORDER_4 in self._products:
                pushed[ORDER] = np.maximum(order.z, -order.mean / order.sigma)
            for key, powers in self._products.items():
                mean, sigma, _ = self.series[key]
                pushed[key] = (product(energy.values, np.maximum(order.values, 0), *powers) - mean) / sigma
        return np.full(len(pushed[ENERGY]), samples), pushed

    @cached_property
    def extra_rows(self) -> ExtraRows:
        """The blocks at the lower and the upper end of each series, but for the products."""
        names, blocks = [name for name in self.series if name not in self._products for _ in "lu"], []
        for number, name in enumerate(names):
            (mean, sigma, z), is_lower = self.series[name], number % 2 == 0
            floor = mean / sigma if is_lower and name == ORDER and ORDER_4 in self._products else None
            blocks += [(number, *self._pushed(name, -z if is_lower else z, floor))] if sigma else []
        numbers, samples, z_of = zip(*blocks, strict=True)
        block = np.repeat(numbers, list(map(len, samples)))
        return ExtraRows(
            names, block, np.hstack(samples), {x: np.hstack([z[x] for z in z_of]) for x in self._z}
        )

    def _extra_blocks(
        self, terms: list[Any], coefficients: Floats, log_total: float, delta_h: float, added: Added
    ) -> ExtraBlocks:
        names, block, samples, z = self.extra_rows
        if len(terms) > 1:
            exponent = standardize(_combine(coefficients, terms, self._z), self.tally)
            more, pushed = self._pushed(EXPONENT, exponent.z if exponent.sigma > ROUNDING else self.energy.z)
            block, samples = np.append(block, np.full(len(more), len(names))), np.append(samples, more)
            names, z = [*names, EXPONENT], {key: np.append(x, pushed[key]) for key, x in z.items()}
        weights = samples * np.exp(_combine(coefficients, terms, z) - log_total)
        return ExtraBlocks(names, block, weights, self._in_field(self._columns(z, added), delta_h))


def check_shifts(shifts: Floats) -> None:
    if not np.all(np.abs(shifts) < LARGEST_SHIFT):
        raise HisterrError("A target is too far from the run to compute. Check T, h and k_B for units.")


def _combine(coefficients: Floats, terms: list[Any], z: Mapping[Any, Floats]) -> Floats:
    first, *others = (c * z[term] for c, term in zip(coefficients, terms, strict=True))
    return sum(others, first)
