"""A tile as traced code sees it: its shape, its neighbours, and the sites one step away from its own."""

import operator
from functools import cached_property, reduce
from typing import Any

from histerr.simulation.engines.tiling import Offset, Stencil, tiles_reached
from histerr.simulation.engines.tracing import Value, traced


class Tile:
    def __init__(self, stencil: Stencil, state: Any, number: Value) -> None:
        self.stencil, self.state, self.number = stencil, state, number
        self._beside: dict[Offset, Tile] = {}
        self.width, self.height = self._entry(0), self._entry(1)

    def _entry(self, column: int) -> Value:
        return self.state.table[self.number * (2 + len(self.stencil.neighbours)) + column]

    @cached_property
    def sites(self) -> Value:
        """The word whose set bits are the tile's sites."""
        return self.width.columns().rows("<", self.height)

    def bond(self, kind: int) -> Value:
        return self.state.bonds[self.number * len(self.stencil.bonds) + kind]

    def colour(self, site: int, plane: int) -> Value:
        return self.state.colours[(self.number * self.stencil.basis + site) * self.stencil.planes + plane]

    def beside(self, offset: Offset) -> "Tile":
        if any(offset) and offset not in self._beside:
            number = self._entry(2 + self.stencil.neighbours.index(offset))
            self._beside[offset] = Tile(self.stencil, self.state, number)
        return self._beside.get(offset, self)

    def view(self, word: Value, step: Offset, owner: "Tile", offset: Offset) -> Value:
        """Give each site here the bit of `word` that is `step` away, or 0 if that is not in `word`'s tile.

        That tile is `owner`, and lies at `offset` from this one.
        """
        (dx, dy), (across_x, across_y) = step[:2], offset[:2]
        if across_y > 0:
            word = word.row(0).rows("==", self.height - 1)
        elif across_y < 0:
            word = word.row(owner.height - 1).rows("==", 0)
        if across_x > 0:
            word = (word & 1) << (self.width - 1)
        elif across_x < 0:
            word >>= owner.width - 1
        within = (dx - across_x, dy - across_y)
        word = word.shifted(*within)
        return word & self.sites if min(within) < 0 else word


@traced
def find_equal(stencil: Stencil, state: Any, number: Value) -> None:
    """Write which of a tile's pairs of neighbours have equal colours, to `state.equal`."""
    tile, words = Tile(stencil, state, number), []
    for here, there, step in stencil.bonds:
        equal = tile.sites
        for plane in range(stencil.planes):
            owners = [(tile.beside(offset), offset) for offset in tiles_reached(step)]
            parts = (tile.view(owner.colour(there, plane), step, owner, offset) for owner, offset in owners)
            equal &= ~(tile.colour(here, plane) ^ reduce(operator.or_, parts))
        words.append(equal)
    for kind, equal in enumerate(words):
        state.equal[kind] = equal
