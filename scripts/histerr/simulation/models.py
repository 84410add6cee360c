"""The Ising and Potts ferromagnets, with J = k = 1 and total energies.

Ising is H = -sum s_i s_j and Potts is H = -sum delta(s_i, s_j). To the engines both are q colours on a
graph. They count broken bonds and aligned sites, and this module says what the counts mean.
"""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from histerr.arrays import Array
from histerr.errors import HisterrError
from histerr.simulation.lattices import LATTICES, Lattice

MODELS = ("ising", "potts")
MAX_STATES = 64
MAX_SITES = 2**24


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not lowest <= int(value) <= highest:
        raise HisterrError(f"{name} is {value!r}. It must be a whole number from {lowest} to {highest}.")
    return int(value)


@dataclass(frozen=True)
class System:
    """A model on a lattice of `size` unit cells a side. `states` is 2 for the Ising model."""

    model: str
    lattice: str
    size: int
    states: int = 2

    def __post_init__(self) -> None:
        for name, allowed in (("model", MODELS), ("lattice", tuple(LATTICES))):
            if getattr(self, name) not in allowed:
                raise HisterrError(
                    f"{name} is {getattr(self, name)!r}. It must be one of {', '.join(allowed)}."
                )
        largest = int((MAX_SITES / self.cell.basis) ** (1 / self.cell.dimension) + 1e-9)
        states = whole_number("states", self.states, 2, MAX_STATES) if self.model == "potts" else 2
        object.__setattr__(self, "size", whole_number("size", self.size, 2, largest))
        object.__setattr__(self, "states", states)

    def __str__(self) -> str:
        model = "Ising" if self.model == "ising" else f"Potts q = {self.states}"
        return f"{model}, {'×'.join([str(self.size)] * self.cell.dimension)} {self.lattice}"

    @property
    def cell(self) -> Lattice:
        return LATTICES[self.lattice]

    @property
    def sites(self) -> int:
        return self.cell.basis * self.size**self.cell.dimension

    @property
    def bonds(self) -> int:
        return len(self.cell.bonds) * self.size**self.cell.dimension

    @property
    def bond_cost(self) -> int:
        """The energy of breaking one bond."""
        return 2 if self.model == "ising" else 1

    @property
    def first_order(self) -> bool:
        return self.states > (4 if self.cell.dimension == 2 else 2)

    @property
    def critical_temperature(self) -> float | None:
        """T_c of the infinite system to four figures, or None where it is not known."""
        v = self.cell.critical_v(self.states)
        return None if v is None else float(f"{self.bond_cost / np.log1p(v):.4g}")

    def bond_probability(self, T: float) -> float:
        """The chance that two equal neighbours are joined in a Fortuin-Kasteleyn cluster."""
        return float(-np.expm1(-self.bond_cost / T))

    def energy(self, broken: Array) -> Array:
        return self.bond_cost * broken.astype(np.int64) - self.bonds

    def magnetization(self, aligned: Array) -> Array:
        """From the count of up spins (Ising) or of sites in the commonest colour (Potts)."""
        excess = self.states * aligned.astype(np.int64) - self.sites
        return excess if self.model == "ising" else excess / (self.states - 1)
