"""Periodic lattices, each given by its unit cell. To add one, add an entry to LATTICES."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from histerr.arrays import Array


@dataclass(frozen=True)
class Lattice:
    """`bonds` lists (site of this cell, site of the other cell, offset of the other cell).

    `critical_v(q)` is exp(1 / T_c) - 1 for the q-state Potts model, or None where it is not known.
    Its value at q = 2 serves the Ising model.
    """

    bonds: tuple[tuple[int, int, tuple[int, ...]], ...]
    critical_v: Callable[[int], float | None] = lambda q: None

    @property
    def dimension(self) -> int:
        return len(self.bonds[0][2])

    @property
    def basis(self) -> int:
        return 1 + max(max(here, there) for here, there, _ in self.bonds)

    def bond_ends(self, size: int) -> Array:
        """The two sites of every bond, shape (bonds, 2). Sites count through a cell, then along x, y, z."""
        cells = np.arange(size**self.dimension, dtype=np.int32).reshape((size,) * self.dimension)
        axes = tuple(reversed(range(self.dimension)))
        ends = [
            (cells * self.basis + here, np.roll(cells, tuple(-x for x in offset), axes) * self.basis + there)
            for here, there, offset in self.bonds
        ]
        return np.ascontiguousarray(np.reshape(ends, (len(ends), 2, -1)).transpose(2, 0, 1).reshape(-1, 2))


def _largest_root(*coefficients: float) -> float:
    return float(np.roots(coefficients).real.max())


# The planar critical points follow from duality and the star-triangle relation. The cubic one is numerical.
LATTICES = {
    "square": Lattice(
        bonds=((0, 0, (1, 0)), (0, 0, (0, 1))),
        critical_v=lambda q: _largest_root(1, 0, -q),
    ),
    "triangular": Lattice(
        bonds=((0, 0, (1, 0)), (0, 0, (0, 1)), (0, 0, (1, 1))),
        critical_v=lambda q: _largest_root(1, 3, 0, -q),
    ),
    "honeycomb": Lattice(
        bonds=((0, 1, (0, 0)), (1, 0, (1, 0)), (1, 0, (0, 1))),
        critical_v=lambda q: _largest_root(1, 0, -3 * q, -(q**2)),
    ),
    "cubic": Lattice(
        bonds=((0, 0, (1, 0, 0)), (0, 0, (0, 1, 0)), (0, 0, (0, 0, 1))),
        critical_v=lambda q: float(np.expm1(2 * 0.22165463)) if q == 2 else None,
    ),
}
