"""A tile as traced code sees it: its words, its neighbours, and the sites one step away from its own."""

import operator
from functools import cached_property, reduce
from typing import Any

from histerr.simulation.engines.tiled.tiling import (
    FIRST_NEIGHBOUR,
    HEIGHT,
    LAST_COLUMN,
    LAST_ROW,
    WIDTH,
    WORD_BYTES,
    Offset,
    Stencil,
    tiles_reached,
)
from histerr.simulation.engines.tiled.tracing import Memory, Value, traced


class Tile:
    """`bonds` and `joined` have a word for each bond of the cell, and the others for each site."""

    def __init__(self, stencil: Stencil, state: Any, label: Value) -> None:
        self.stencil, self.state, self.label = stencil, state, label
        self.table: Memory = state.table.after(label * stencil.table_words)
        self.marks: Memory = state.marks.after(label * stencil.basis)
        self.handed: Memory = state.handed.after(label * stencil.handed_words)
        self.colours: Memory = state.colours.after(label * (stencil.basis * stencil.planes))
        self.bonds: Memory = state.bonds.after(label * len(stencil.bonds))
        self.joined: Memory = state.joined.after(label * len(stencil.bonds))
        self._beside: dict[Offset, Tile] = {}

    @cached_property
    def sites(self) -> Value:
        """The word whose set bits are the tile's sites."""
        return self.table[WIDTH].columns().rows("<", self.table[HEIGHT])

    def beside(self, offset: Offset) -> "Tile":
        if any(offset) and offset not in self._beside:
            label = self.table[FIRST_NEIGHBOUR + self.stencil.neighbours.index(offset)]
            self._beside[offset] = Tile(self.stencil, self.state, label)
        return self._beside.get(offset, self)

    def view(self, word: Value, step: Offset, owner: "Tile", offset: Offset) -> Value:
        """Give each site here the bit of `word` that is `step` away, or 0 if that is not in `word`'s tile.

        That tile is `owner`, and lies at `offset` from this one. Bits that are not sites may be set.
        """
        (dx, dy), (across_x, across_y) = step[:2], offset[:2]
        if across_y > 0:
            word = word.row(0).only_row(self.table[LAST_ROW])
        elif across_y < 0:
            word = word.row(owner.table[LAST_ROW]).only_row(0)
        if across_x > 0:
            word <<= self.table[LAST_COLUMN]
        elif across_x < 0:
            word >>= owner.table[LAST_COLUMN]
        return word.shifted(dx - across_x, dy - across_y)


@traced
def find_equal(stencil: Stencil, state: Any, number: Value) -> None:
    """Write which of a tile's pairs of neighbours have equal colours, to `state.equal`."""
    tile, planes, words = Tile(stencil, state, number * WORD_BYTES), stencil.planes, []
    for here, there, step in stencil.bonds:
        equal, owners = tile.sites, {offset: tile.beside(offset) for offset in tiles_reached(step)}
        for plane in range(planes):
            parts = (
                tile.view(owner.colours[there * planes + plane], step, owner, offset)
                for offset, owner in owners.items()
            )
            equal &= ~(tile.colours[here * planes + plane] ^ reduce(operator.or_, parts))
        words.append(equal)
    for kind, equal in enumerate(words):
        state.equal[kind] = equal
