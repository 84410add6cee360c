"""Short ways round a bond. Neighbours that such a way connects are as good as bonded, for a flood."""

from collections.abc import Sequence

import numpy as np

from histerr.arrays import Array
from histerr.simulation.cells import Bond, Cell
from histerr.simulation.engines.tiled.tiling import Offset

LONGEST_DETOUR = 3  # bonds
LARGEST_CELL = 12  # bonds, for its loops to be listed


def detours(bonds: Sequence[Bond], bond: int) -> list[list[tuple[int, Offset]]]:
    """The shortest other paths between a bond's ends in its layer, as bonds and the cells that hold them."""
    start, end, step = bonds[bond]
    paths: list[tuple[int, Offset, list[tuple[int, Offset]]]] = [(start, (0, 0), [])]
    for _ in range(LONGEST_DETOUR):
        longer = []
        for site, (x, y), path in paths:
            for kind, (here, there, (dx, dy, *dz)) in enumerate(bonds):
                if site == here and not any(dz):
                    longer.append((there, (x + dx, y + dy), [*path, (kind, (x, y))]))
                if site == there and not any(dz):
                    longer.append((here, (x - dx, y - dy), [*path, (kind, (x - dx, y - dy))]))
        paths = [(site, cell, path) for site, cell, path in longer if (bond, (0, 0)) not in path]
        if found := [path for site, cell, path in paths if (site, cell) == (end, step[:2])]:
            return found
    return []


def short_loops(cell: Cell, size: int, spare: int) -> Array:
    """The four bonds of each square, or the three of a triangle and `spare`, numbered as in `bond_ends`.

    Only a plane has any: in more dimensions bonds are sparse, and seldom come near to closing a loop.
    """
    shapes, kinds = set(), len(cell.bonds)
    for kind in range(kinds if cell.dimension == 2 and kinds <= LARGEST_CELL else 0):
        for path in detours(cell.bonds, kind):
            loop = sorted([(kind, (0, 0)), *path])
            x0, y0 = loop[0][1]
            shapes.add(tuple((part, x - x0, y - y0) for part, (x, y) in loop))
    chosen = sorted(shapes, key=lambda shape: (len(shape), shape))[:kinds]
    loops = np.full((size * size, len(chosen), LONGEST_DETOUR + 1), spare, np.int32)
    cells = np.arange(size * size).reshape(size, size)
    for number, shape in enumerate(chosen):
        for place, (kind, x, y) in enumerate(shape):
            loops[:, number, place] = np.roll(cells, (-y, -x), (0, 1)).ravel() * kinds + kind
    return loops.reshape(-1, LONGEST_DETOUR + 1)
