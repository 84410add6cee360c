"""The rows of the result's table: each quantity at one target, with its replicas and its verdict."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.estimate import trust, tuning
from histerr.estimate.quantities import (
    BOUNDS,
    BUILT_IN,
    ENERGY,
    FREE_ENERGY,
    HEAT,
    ORDER,
    UNBOUNDED,
    Function,
    Means,
    Quantities,
    evaluate,
    evaluate_each,
    propagate,
    variance_estimate,
)
from histerr.estimate.replicas import NO_INFLUENCE, ExtraBlocks, extra_block_weights, interval
from histerr.estimate.single import EXPONENT
from histerr.estimate.target import SQUARE, Estimate, Target

SLOTS_AT_ONCE, MOST_AT_ONCE = 1 << 16, 16  # for the targets that are worked out together


class Row(NamedTuple):
    """The columns that follow the target and the observable's name."""

    value: float
    error: float
    low: float
    high: float
    trusted: bool
    uncorrected: float
    ratio_bias: float
    finite_sample_error: float


class Quantity(NamedTuple):
    """All that is known of a row without its replicas. Its value is zero + unit times the estimate's."""

    estimate: Estimate
    zero: float
    unit: float
    reads: list[Any]  # the series that it is made from
    reason: str  # why it is not trusted
    bounds: tuple[float, float]  # that hold by its definition

    @property
    def uncorrected(self) -> float:
        return self.zero + self.unit * self.estimate.uncorrected

    @property
    def value(self) -> float:
        return self.zero + self.unit * (self.estimate.uncorrected - self.estimate.bias)


class Rows:
    """The rows at one target, each worked out as far as it is asked for."""

    def __init__(self, target: Target, functions: Mapping[str, Function | None] | None = None) -> None:
        self.target, self._functions, self._found = target, functions or {}, dict[Any, Quantity]()

    def __getitem__(self, name: Any) -> Quantity:
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: Any) -> Quantity:
        target, smooth, bounds = self.target, True, UNBOUNDED
        if name == HEAT:
            energy = self[ENERGY]
            found = variance_estimate(target, energy.estimate, target.averages[SQUARE])
            zero, unit, bounds = 0.0, target.k_B * (energy.unit / (target.k_B * target.T)) ** 2, (0.0, np.inf)
            reads, margin = [ENERGY], tuning.VARIANCE_MARGIN
        elif name in self._functions:
            found, reads, smooth = self._estimate_function(name)
            zero, unit, margin = 0.0, 1.0, tuning.VARIANCE_MARGIN
            bounds = bounds if self._functions[name] else BOUNDS.get(name, bounds)
        else:  # a bin of `histogram` has the key (series, "bin", number)
            mean, influence, zero, unit = target.averages[name]
            found, reads = target.estimate(mean, influence), [name if isinstance(name, str) else name[0]]
            margin = tuning.ENERGY_MARGIN if name == ENERGY else tuning.OBSERVABLE_MARGIN
        plain = min(max(found.uncorrected, bounds[0]), bounds[1])
        bias = min(max(found.bias, plain - bounds[1]), plain - bounds[0])
        found = found._replace(uncorrected=plain, bias=0.0 if target.joined or self._is_free(name) else bias)
        return Quantity(found, zero, unit, reads, trust.reason(target.support, reads, margin, smooth), bounds)

    def _is_free(self, name: Any) -> bool:
        return name == FREE_ENERGY and self.target.origin is not None

    def _function(self, name: str) -> tuple[Function, dict[str, float], float]:
        """A function of averages, and its arguments here."""
        target, own = self.target, self._functions[name]
        named = {
            key: x for key, x in target.averages.items() if isinstance(key, str) and not self._is_free(key)
        }
        means = {key: x.zero + x.unit * x.mean for key, x in named.items()}
        return own or BUILT_IN[name], means, target.T if own else target.k_B * target.T

    def _estimate_function(self, name: str) -> tuple[Estimate, list[str], bool]:
        function, means, T = self._function(name)
        evaluate(name, function, asked := Means(means), T)
        used = {key: self.target.averages[key] for key in means if key in (asked.read or [ENERGY])}

        def at(averages: Floats) -> float:
            moved = {key: x.zero + x.unit * z for (key, x), z in zip(used.items(), averages, strict=True)}
            return evaluate(name, function, Means(means | moved), T)

        inefficiency = max(self[key].estimate.inefficiency for key in used)
        found, smooth = propagate(self.target, at, list(used.values()), inefficiency)
        return found, list(used), smooth

    @cached_property
    def _shortfalls(self) -> Floats:
        """The model's errors of the exponent's mean and of its variance."""
        return self.target.support.tail.likely.shortfalls(np.array([self.target.support.shift]))[0]

    def finite_sample_error(self, name: Any) -> float:
        """The model speaks for the exponent, and for a quantity as far as it follows that."""
        target, quantity = self.target, self[name]
        if target.support.interpolating:
            return -quantity.unit * quantity.estimate.bias
        influence, (of_mean, of_variance) = quantity.estimate.influence, self._shortfalls
        # With T alone the slope is known, even where one sample has all the weight.
        slope = (
            _slope(self[ENERGY].estimate.influence, target.exponent) if target.slope is None else target.slope
        )
        if name in self._functions and (scale := float(np.abs(influence).max())):
            gains = np.linalg.lstsq(np.c_[target.exponent, self[HEAT].estimate.influence], influence / scale)[
                0
            ]
            return float(scale * gains @ [of_mean, slope**2 * of_variance])
        if name == HEAT:
            return quantity.unit * slope**2 * of_variance
        return quantity.unit * of_mean * (slope if name == ENERGY else _slope(influence, target.exponent))

    @cached_property
    def _extra(self) -> ExtraBlocks:
        return self.target.extra_blocks()

    @cached_property
    def _changes(self) -> dict[Any, Floats]:
        """In each replica, of each average's weighted sum. The key None has that of the total weight."""
        return _resample([self.target])[0]

    @cached_property
    def _totals(self) -> Floats:
        return 1 + self._changes[None] + self._extra.sums(1)[:, None] * extra_block_weights()

    def _means(self, key: Any, blocks: list[int]) -> Floats:
        mean = self.target.averages[key].mean
        extra = self._extra.sums(self._extra.columns[key] - mean)[blocks, None] * extra_block_weights()
        return mean + (self._changes[key] + extra) / self._totals[blocks]

    def _curvature(self, blocks: list[int]) -> Floats:
        """What the logarithm of the total weight adds to its linear part."""
        return np.log(self._totals[blocks]) - self._changes[None]

    @cached_property
    def shared_blocks(self) -> list[int]:
        """The extra blocks that every quantity has."""
        return [k for k, name in enumerate(self._extra.series) if name in (ENERGY, ORDER)]

    def replicas(self, name: Any) -> Floats:
        """With the shape (extra blocks, replicas). The shared blocks come first."""
        target, quantity = self.target, self[name]
        own = [k for k, x in enumerate(self._extra.series) if x in (*quantity.reads, EXPONENT)]
        blocks = list(dict.fromkeys(self.shared_blocks + own))
        with np.errstate(all="ignore"):  # a rare replica has no weight left
            if name == HEAT:
                values = self._means(SQUARE, blocks) - self._means(ENERGY, blocks) ** 2
            elif name in self._functions:
                function, means, T = self._function(name)
                moved = {
                    key: self[key].zero + self[key].unit * self._means(key, blocks) for key in quantity.reads
                }
                values = evaluate_each(name, function, means, moved, T)
            elif target.origin and name == FREE_ENERGY:
                bend = (Rows(target.origin)._curvature(blocks) - self._curvature(blocks)) * (
                    target.origin.T != target.T
                )
                values = quantity.estimate.uncorrected + self._changes[name] + bend
            else:
                values = self._means(name, blocks)
        return quantity.zero + quantity.unit * (
            values if quantity.bounds == UNBOUNDED else values.clip(*quantity.bounds)
        )

    def row(self, name: Any) -> Row:
        quantity, low, high = self[name], np.nan, np.nan
        found, value = quantity.estimate, quantity.value
        if (
            quantity.reason in trust.WITH_INTERVAL
            and np.isfinite(ends := interval(self.replicas(name))).all()
        ):
            low, high = min(ends[0], value), max(ends[1], value)
        trusted, unit = not quantity.reason and low <= high, quantity.unit
        systematic = self.finite_sample_error(name)
        return Row(
            value, unit * found.error, low, high, trusted, quantity.uncorrected, unit * found.bias, systematic
        )


def _slope(influence: Floats, on: Floats) -> float:
    square = float(on @ on)
    return float(influence @ on) / square if min(float(influence @ influence), square) > NO_INFLUENCE else 0.0


def _resample(targets: list[Target]) -> list[dict[Any, Floats]]:
    """For targets of one source, and so with the same slots and averages."""
    keys = [None, *targets[0].averages]
    influences = [
        x for each in targets for x in (each.weights, *(x.influence for x in each.averages.values()))
    ]
    changes = targets[0].slots.resample(np.array(influences)).reshape(len(targets), len(keys), -1)
    return [dict(zip(keys, each, strict=True)) for each in changes]


def _in_batches(targets: Iterable[Target], quantities: Quantities) -> Iterator[Rows]:
    """Neighbours that lean on the same tail have its model and their replicas worked out together."""
    for (tail, _), alike in groupby(targets, lambda x: (x.support.tail, id(x.slots))):
        for first in alike:
            more = islice(alike, min(SLOTS_AT_ONCE // len(first.weights), MOST_AT_ONCE))  # noqa: B031
            batch = [Rows(target, quantities.functions) for target in (first, *more)]
            if modelled := [rows for rows in batch if not rows.target.support.interpolating]:
                shifts = np.array([rows.target.support.shift for rows in modelled])
                for rows, shortfalls in zip(modelled, tail.likely.shortfalls(shifts), strict=True):
                    rows._shortfalls = shortfalls
            if reached := [rows for rows in batch if rows[ENERGY].reason in trust.WITH_INTERVAL]:
                for rows, changes in zip(reached, _resample([x.target for x in reached]), strict=True):
                    rows._changes = changes
            yield from batch


def tabulate(targets: Iterable[Target], quantities: Quantities) -> pd.DataFrame:
    T, rows, names = [], list[Row](), quantities.names
    for each in _in_batches(targets, quantities):
        T.append(each.target.T)
        rows += map(each.row, names)
    # Typed columns spare pandas a look at every cell.
    columns = dict(zip(Row._fields, np.array(rows, np.float64).T, strict=True))
    columns["trusted"] = columns["trusted"].astype(bool)
    return pd.DataFrame({"T": np.repeat(T, len(names)), "observable": names * len(T), **columns})
