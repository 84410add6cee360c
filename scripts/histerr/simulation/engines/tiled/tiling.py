"""Cut a lattice into tiles, each of up to 16 rows by 32 columns of cells. This does not import numba.

A tile has one word for each site of the unit cell, and one for each of the cell's bonds. A tile that is
smaller than its words leaves their last rows and columns zero. Every layer along z has its own tiles.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from histerr.arrays import Array
from histerr.simulation.cells import Cell

ROWS, COLUMNS = 16, 32
# Even rows come first in a word. Where a word takes two registers, moving by a row then mostly swaps them.
ROW_ORDER = [*range(0, ROWS, 2), *range(1, ROWS, 2)]
WORD_BYTES = ROWS * COLUMNS // 8
MOST_BONDS = 48  # in a cell. Its kernel grows with them, and so does the time to compile it.

# The columns of a Tiling's table. LAST_ROW is a place in ROW_ORDER. Neighbours are named by their labels:
# a label is a tile's number times WORD_BYTES, which saves work on every address.
STATUS, WIDTH, HEIGHT, LAST_COLUMN, LAST_ROW, FIRST_NEIGHBOUR = range(6)
IDLE, QUEUED = ROWS, ROWS + 1  # the flood shifts by these

Offset = tuple[int, ...]  # along x, y and any further axes


def can_be_tiled(cell: Cell) -> bool:
    """Whether the lattice has rows and columns, and every bond ends within the next of each."""
    near = all(abs(x) <= 1 for _, _, step in cell.bonds for x in step[:2])
    return cell.dimension >= 2 and near and len(cell.bonds) <= MOST_BONDS


def opposite(offset: Offset) -> Offset:
    return tuple(-x for x in offset)


def tiles_reached(step: Offset) -> list[Offset]:
    """The tiles, counted from this one, in which a step from one of its cells can end."""
    return [(x, y, *step[2:]) for x, y in itertools.product(sorted({0, step[0]}), sorted({0, step[1]}))]


@dataclass(frozen=True)
class Stencil:
    """What a kernel for the tiles is compiled for. It serves every size and temperature."""

    bonds: tuple[tuple[int, int, Offset], ...]  # as in `Cell`
    basis: int
    planes: int  # binary digits of a colour

    @cached_property
    def neighbours(self) -> list[Offset]:
        """The other tiles that share bonds with a tile."""
        steps = [way for _, _, step in self.bonds for way in (step, opposite(step))]
        return sorted({offset for step in steps for offset in tiles_reached(step) if any(offset)})

    @property
    def handed_words(self) -> int:
        """The words in which a tile notes the marks that it has handed left and right.

        That pays only if bonds reach sideways in other layers too, so elsewhere there are none.
        """
        return self.basis if sum(x != 0 and y == 0 for x, y, *_ in self.neighbours) > 2 else 0

    @property
    def table_words(self) -> int:
        """The length of a row of the table, in words."""
        return math.ceil((FIRST_NEIGHBOUR + len(self.neighbours)) / ROWS)


def tile_counts(cell: Cell, size: int) -> tuple[int, ...]:
    """How many tiles there are along z (if any), y and x."""
    return (*[size] * (cell.dimension - 2), math.ceil(size / ROWS), math.ceil(size / COLUMNS))


class Tiling:
    """The tiles of one lattice. They differ by a row or a column at most, so that none is a sliver."""

    def __init__(self, cell: Cell, size: int, stencil: Stencil) -> None:
        counts = tile_counts(cell, size)
        starts = [np.arange(count + 1) * size // count for count in counts]
        numbers = np.arange(math.prod(counts), dtype=np.int32).reshape(counts)
        axes = tuple(reversed(range(cell.dimension)))
        width, height = np.diff(starts[-1]), np.diff(starts[-2])[:, None]
        entries: list[Any] = [IDLE, width, height, width - 1, np.argsort(ROW_ORDER)[height - 1]]
        entries += [np.roll(numbers, opposite(offset), axes) * WORD_BYTES for offset in stencil.neighbours]
        self.table = np.zeros((numbers.size, stencil.table_words * ROWS), np.int32)
        for column, entry in enumerate(entries):
            self.table[:, column] = np.broadcast_to(entry, counts).ravel()

        # A site's bit, counted through all the words, is the sum of one entry for each of its coordinates.
        self.bits = np.zeros((cell.dimension, size * cell.basis), np.int64)
        for axis, start in enumerate(starts):
            along_x = axis == cell.dimension - 1
            place, site = np.divmod(np.arange(size * cell.basis), cell.basis) if along_x else (range(size), 0)
            tile = np.searchsorted(start, place, side="right") - 1
            word = tile * math.prod(counts[axis + 1 :]) * cell.basis + site
            within = place - start[tile] if along_x else np.argsort(ROW_ORDER)[place - start[tile]] * COLUMNS
            self.bits[axis, : len(tile)] = word * ROWS * COLUMNS + within

    def occupied(self, tiles: slice) -> Array:
        """Which bits of these tiles' words are sites, with shape (tiles, ROWS * COLUMNS)."""
        row, column = np.repeat(ROW_ORDER, COLUMNS), np.tile(np.arange(COLUMNS), ROWS)
        return (column < self.table[tiles, WIDTH, None]) & (row < self.table[tiles, HEIGHT, None])
