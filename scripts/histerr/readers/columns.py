"""Which columns hold the energy, the observables, the step count and the conditions of the run."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.readers.names import (
    THERMOMETERS,
    Role,
    fold,
    is_energy,
    is_per_site,
    is_step,
    is_time,
    leaf,
    letter,
    role,
    stem,
    without_unit,
)
from histerr.readers.stages import Stated
from histerr.readers.units import Unit
from histerr.spelling import Blank, option

_MOST_LISTED = 16
_RESULT_NAMES = ("energy", "specific_heat")
_ORDER_NAMES = ("order_parameter", "susceptibility", "binder")
_NOT_WATCHED = (None, Role.MAGNETIZATION)


class AmbiguousEnergy(HisterrError):
    def __init__(
        self, message: str, columns: "Columns | None" = None, candidates: Sequence[int] = ()
    ) -> None:
        super().__init__(message)
        self.columns, self.candidates = columns, candidates


@dataclass(frozen=True)
class Request:
    """What the user asks of a file. A column is a name, or a number counted from 1."""

    T0: tuple[Stated, ...] = ()  # none for all that the file states
    energy: tuple[str, ...] = ()  # several for a column at each T0
    terms: tuple[tuple[float, str], ...] = ()
    observables: tuple[str, ...] = ()
    order_parameter: tuple[str, ...] = ()  # its components
    biases: tuple[str, ...] = ()
    counts: str | None = None
    temperature: str | None = None
    unit: Unit | None = None
    sites: int | None = None
    chains: int | None = None  # that take turns, row by row


@dataclass(frozen=True)
class Choice:
    """Columns by index from 0."""

    terms: dict[int, float]  # the energy is the sum of these columns, each times its factor
    guessed: bool = False
    ladder: list[int] = field(default_factory=list)  # the energy at each T0, if each has its own column
    observables: dict[str, int] = field(default_factory=dict)
    order_parameter: list[int] = field(default_factory=list)
    biases: list[int] = field(default_factory=list)
    counts: int | None = None
    temperature: int | None = None
    counter: int | None = None
    watched: list[int] = field(default_factory=list)  # read only to check the ensemble

    @property
    def energy(self) -> int:
        return next(iter(self.terms))

    @property
    def measured(self) -> list[int]:
        """The columns in which no value may be missing."""
        several = [*self.terms, *self.ladder, *self.observables.values(), *self.biases]
        return _distinct([*several, *self.order_parameter, self.counts])

    @property
    def used(self) -> list[int]:
        return _distinct([*self.measured, self.counter, self.temperature, *self.watched])


@dataclass(frozen=True)
class Columns:
    names: list[str]  # "" where there is none
    sample: Floats  # the first rows, with NaN for text
    remark: str = ""  # added to messages
    usual: tuple[str, ...] = ()  # the format's names for the energy, best first

    def choose(self, request: Request) -> Choice:
        observables = self._observables(request)
        biases = _distinct([self.find(wanted, "bias") for wanted in request.biases])
        order = _distinct([self.find(wanted, "order_parameter") for wanted in request.order_parameter])
        counts = self._guess_counts() if request.counts is None else self.find(request.counts, "counts")
        given = request.temperature
        temperature = self._guess_temperature() if given is None else self.find(given, "temperature")

        taken = _distinct([*observables.values(), *biases, *order, counts, temperature])
        terms: dict[int, float] = {}
        for factor, wanted in request.terms:
            index = self.find(wanted, "terms")
            terms[index] = terms.get(index, 0) + factor
        energies = [self.find(wanted, "energy") for wanted in request.energy]
        if guessed := not (terms or energies):
            energies = self._guess_energies(taken, len(request.T0), histogram=counts is not None)
        terms = terms or {energies[0]: 1.0}
        energy = next(iter(terms))
        if counts is None and counts_evenly(self.sample[:, energy]):
            raise self._error(
                f"{self.label(energy)} rises in even steps, so it is no energy of a series of samples. "
                "A table against T cannot be reweighted, and a histogram needs "
                f"{option('counts', Blank('COLUMN'))}.",
                "energy",
            )
        counter = self._counter([*terms, *taken]) if counts is None else None
        ladder = energies if len(energies) > 1 else []
        return Choice(
            terms, guessed, ladder, observables, order, biases, counts, temperature, counter, self._watched()
        )

    def find(self, wanted: str, keyword: str) -> int:
        """A number from 1, or a name. Case, the unit and later words may be left out if no doubt arises."""
        if wanted.isdecimal():
            if not 1 <= int(wanted) <= len(self.names):
                raise self._error(f"there is no column {wanted}; columns count from 1.", keyword)
            return int(wanted) - 1
        for matches in (
            lambda name: name == wanted,
            lambda name: fold(name) == fold(wanted),
            lambda name: fold(without_unit(name)) == fold(wanted),
            lambda name: re.match(re.escape(fold(wanted).replace("_", " ")) + "( |$)", fold(name)),
            lambda name: (
                stem(wanted) in {stem(name), stem(leaf(name))} - {""} and without_unit(wanted) == wanted
            ),
        ):
            found = [index for index, name in enumerate(self.names) if name and matches(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise self._error(f"{wanted!r} is ambiguous: it fits {len(found)} columns.", keyword, found)
        cause = "" if any(self.names) else ": the columns have no names"
        raise self._error(f"no column is called {wanted!r}{cause}.", keyword)

    def label(self, index: int) -> str:
        return f"column {index + 1}" + (f" ({self.names[index]})" if self.names[index] else "")

    def argument(self, index: int) -> str | int:
        """How to name the column in an option."""
        name = self.names[index]
        plain = re.fullmatch(r"[^\W\d][\w.]*", name) and self.names.count(name) == 1
        return name if plain else index + 1

    def having(self, *roles: Role) -> list[int]:
        return [index for index in self._numbers() if role(self.names[index]) in roles]

    def _numbers(self) -> list[int]:
        return [index for index, values in enumerate(self.sample.T) if not np.isnan(values).all()]

    def _observables(self, request: Request) -> dict[str, int]:
        results = _RESULT_NAMES + (_ORDER_NAMES if request.order_parameter else ())
        chosen: dict[str, int] = {}
        for wanted in request.observables:
            index = self.find(wanted, "observables")
            name = without_unit(self.names[index]) if wanted.isdecimal() else wanted
            taken = name in results or chosen.get(name, index) != index
            chosen[name if name and not taken else f"column {index + 1}"] = index
        return chosen

    def _guess_energies(self, taken: list[int], temperatures: int, histogram: bool) -> list[int]:
        """One column, or one for each of several temperatures."""
        usual = [self.names.index(name) for name in self.usual if name in self.names]
        if usual or len(self.names) == 1:
            return usual[:1] or [0]
        named = [index for index, name in enumerate(self.names) if is_energy(name)]
        named = [index for index in named if not any(self._is_share(index, other) for other in named)]
        measured = [index for index in self._numbers() if histogram or not self._counts(index)]
        free = [index for index in measured if index not in taken]
        free = [index for index in free if role(self.names[index]) is not Role.MAGNETIZATION] or free
        candidates = named or free or measured or self._numbers()
        # Energies with different names, such as potential and total, are not one energy at two temperatures.
        alike = len({stem(self.names[index]) for index in named}) < 2
        if (len(candidates) == 1 or (len(candidates) == temperatures and alike)) and not self.remark:
            return candidates
        cause = "several have the name of an energy" if named else "no column is named as one"
        if len(candidates) > 1 and not named:
            cause += f". If each of the {len(candidates)} is at its own temperature, "
            cause += f"give as many to {option('T0')}"
        error = self._error(f"the energy column is ambiguous: {cause}.", "energy", named or None)
        raise AmbiguousEnergy(str(error), self, [] if self.remark or histogram else candidates)

    def _is_share(self, index: int, whole: int) -> bool:
        """Whether an energy is another one over a number of sites."""
        name, both = self.names[index], self.sample[:, [index, whole]]
        x, y = both[np.isfinite(both).all(axis=1)].T
        is_named_so = is_per_site(name) or stem(name) == stem(self.names[whole])
        if not (is_named_so and len(x) and y.std() > 1.9 * x.std() > 0):
            return False
        return bool(np.std(y - x * (x @ y) / (x @ x)) < 0.05 * y.std())

    def _guess_counts(self) -> int | None:
        """A column called `count`, beside energies that are in order or occur once each on a grid."""
        counts = self.having(Role.COUNTS)
        others = [index for index in self._numbers() if index not in counts]
        levels = self.having(Role.ENERGY) or others
        if (
            len(counts) != 1
            or len(levels) != 1
            or self.having(Role.STEP, Role.TIME)
            or self._counts(counts[0])
        ):
            return None
        values = self.sample[np.isfinite(self.sample[:, levels[0]]), levels[0]]
        return counts[0] if is_sorted(values) or never_repeats(values) else None

    def _guess_temperature(self) -> int | None:
        """Where there are several, a set temperature says more than a measured one."""
        # Beside alpha, beta is an angle. Beside T1, T0 belongs to only one of several energies.
        stems = set(map(stem, self.names))
        other = {x for x, signs in [("beta", {"alpha", "gamma"}), ("t0", {"t1"})] if signs & stems}
        found = [index for index in self.having(*THERMOMETERS) if stem(self.names[index]) not in other]
        found += [index for index in self._numbers() if self.names[index] == "t" and self._levels(index)]
        found = [index for index in found if not (is_time(self.names[index]) and self._counts(index))]
        return min(
            found, key=lambda i: (self._levels(i) or np.inf, len(stem(leaf(self.names[i])))), default=None
        )

    def _levels(self, index: int) -> int:
        """How many values a column has, if they repeat far more than measured ones would. Else 0."""
        levels = len(np.unique(self.sample[:, index]))
        return levels if 3 * levels < len(self.sample) else 0

    def _watched(self) -> list[int]:
        def matters(index: int) -> bool:
            name = self.names[index]
            if is_step(name) or role(name) is Role.TIME:
                return not self._counts(index)
            if role(name) is Role.PRESSURE:
                return self._levels(index) == 1  # it is set
            return role(name) not in _NOT_WATCHED or letter(name) is not None

        return list(filter(matters, self._numbers()))

    def _counts(self, index: int) -> bool:
        values, name = self.sample[:, index], self.names[index]
        if is_step(name) or is_time(name):
            # A T that climbs again and again
            is_ladder = is_time(name) and (self._levels(index) or (name == "T" and self.having(Role.REPLICA)))
            return len(values) > 1 and bool(np.mean(np.diff(values) > 0) >= 0.8) and not is_ladder
        return counts_evenly(values)

    def _counter(self, taken: list[int]) -> int | None:
        """A row index never restarts, so a column that is called a step or a time comes first."""
        taken = taken + self.having(Role.REPLICA, Role.RUNG, Role.STATE)
        counters = [index for index in range(len(self.names)) if index not in taken and self._counts(index)]
        return min(
            counters,
            key=lambda index: (not is_step(self.names[index]), not is_time(self.names[index])),
            default=None,
        )

    def _error(self, cause: str, keyword: str, among: list[int] | None = None) -> HisterrError:
        indices = among or range(len(self.names))
        lines = [" ".join(filter(None, [cause, self.remark, f"Give {option(keyword)} a name or a number:"]))]
        for index in indices[:_MOST_LISTED]:
            values = ", ".join("text" if np.isnan(x) else f"{x:.7g}" for x in self.sample[:3, index])
            lines.append(f"  {self.label(index)}: {values}, ...")
        if len(indices) > _MOST_LISTED:
            lines.append(f"  and {len(indices) - _MOST_LISTED} more")
        return HisterrError("\n".join(lines))


def counts_evenly(values: Floats) -> bool:
    """Whether `values` rise by one stride, but for a few restarts and for rounding."""
    strides = np.diff(values[np.isfinite(values)])
    if len(strides) < 3:
        return False
    stride = np.median(strides)
    return bool(stride > 0 and np.mean(np.abs(strides - stride) <= 0.05 * stride) >= 0.8)


def is_sorted(values: Floats) -> bool:
    strides = np.diff(values)
    return len(np.unique(values)) > 2 and bool(np.all(strides >= 0) or np.all(strides <= 0))


def never_repeats(values: Floats) -> bool:
    """Whether no value comes twice, on a grid so coarse that samples would give 15 repeats or more."""
    gaps = np.diff(np.sort(values))
    return len(gaps) > 0 and bool(gaps.min() > 0 and len(values) ** 2 > 30 * gaps.sum() / gaps.min())


def _distinct(indices: list[int | None] | list[int]) -> list[int]:
    return [index for index in dict.fromkeys(indices) if index is not None]
