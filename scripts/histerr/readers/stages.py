"""What a file states about the conditions under which a stretch of its rows was sampled."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple

from histerr.readers.names import Role, role

EXACT, LOOSEST = 1e-4, 0.005  # relative differences between temperatures that always, and never, pass


class Stated(NamedTuple):
    """A set temperature as the file or the user gives it: as T, as beta or as kT."""

    value: float
    is_beta: bool = False
    is_energy: bool = False
    is_exact: bool = False  # it is the program's own setting, not a note that someone may have rounded

    @classmethod
    def named(cls, name: str, value: float) -> "Stated":
        return cls(value, role(name) is Role.BETA, role(name) is Role.THERMAL_ENERGY)

    def temperature(self, k_B: float) -> float:
        return 1 / (k_B * self.value) if self.is_beta else self.value / (k_B if self.is_energy else 1)

    def reconciled(self, T: float, k_B: float) -> float | None:
        """The more exact of this and T, if they differ only by rounding, as 2.27 does from 2.269."""
        own = self.temperature(k_B)
        difference = abs(own - T) / T
        if difference > LOOSEST:
            return None
        if difference <= max(_rounding(T), _rounding(1 / (k_B * T))):
            return own
        if difference <= max(EXACT, _rounding(self.value)):
            return own if self.is_exact else T
        return None

    def describe(self, k_B: float) -> str:
        T = f"T = {self.temperature(k_B):.7g}"
        if self.is_beta or self.is_energy:
            return f"{'beta' if self.is_beta else 'kT'} = {self.value:.7g}, which is {T}"
        return T


class Effect(Enum):
    """How a run departs from what is known to give the canonical weight."""

    UNKNOWN_PROGRAM = auto()
    UNKNOWN = auto()  # a setting that is on none of our lists
    NO_BATH = auto()
    THERMOSTAT = auto()  # with the wrong fluctuations, as is the next
    BAROSTAT = auto()
    DRIFT = auto()  # of the conditions
    BIAS = auto()
    NAMED_BIAS = auto()  # by a header, over columns that may hold it
    SWAPS = auto()
    OUTSIDE = auto()  # an energy acts, but is printed apart from the others
    INSIDE = auto()  # one is in the potential energy, but in none of its usual terms
    APART = auto()  # as OUTSIDE, but no setting brings it into the potential energy
    JUMP = auto()  # of the printed energy, which the forces do not feel
    AVERAGES = auto()
    MAYBE_AVERAGES = auto()
    NO_UNIT = auto()
    UNSEEN = auto()  # commands that the log does not show


class Departure(NamedTuple):
    effect: Effect
    sign: str  # a clause, such as "fix 3 (viscous) is active"
    column: str = ""  # the one that it concerns, if not all
    cure: str = ""  # if it has a better one than its effect has in general
    is_slight: bool = False  # it is worth a note, but leaves the run trusted

    @property
    def spoils_rows(self) -> bool:
        """Whether no choice of columns or options can mend it."""
        return not (self.column or self.is_slight or self.effect in (Effect.NO_UNIT, Effect.NAMED_BIAS))


@dataclass(frozen=True)
class Stage:
    """Stages that are equal sample the same distribution, as far as the file says."""

    temperatures: tuple[Stated, ...] = ()  # several if a remark leaves open which is the run's
    # The set pressure, as the factor that turns the file's volume into its energy. NaN if it is not known.
    pressure: float | None = None
    mu: float | None = None  # the set chemical potential, if particles come and go. NaN if it is not known.
    potentials: tuple[float, ...] = ()  # the chemical potential of each species, if there are several
    particles: int = 0  # if the file says how many there are
    all_move: bool = True  # else the kinetic energy may include that of atoms which stand still
    atoms: int = 1  # by which the program divided the columns that `per_atom` names
    per_atom: frozenset[str] = frozenset()
    system: frozenset[tuple[Hashable, Hashable]] = (
        frozenset()
    )  # all else that shapes the distribution, by key
    jolts: int = 0  # how often the system had been disturbed between runs
    departures: tuple[Departure, ...] = ()

    @property
    def spoiled_by(self) -> list[Departure]:
        return [departure for departure in self.departures if departure.spoils_rows]


def at(T: float | None) -> tuple[Stated, ...]:
    return (Stated(T, is_exact=True),) if T and 0 < T < math.inf else ()


def _rounding(value: float) -> float:
    """Half a unit of the last digit that is not zero, relative to the value."""
    exponent = Decimal(f"{value:.10g}").as_tuple().exponent
    return 0.501 * 10.0 ** int(exponent) / value
