"""Find the sites of one run that bonds connect to the marked ones, a tile at a time.

A visit spreads the marks within a tile and hands them across its edges. A tile that gained marks joins a
queue. So a tile is visited a few times however large the lattice is. The order of the visits and the
shortcuts below change only the speed: the sites that end up marked are always the same.
"""

import operator
from collections import defaultdict
from functools import reduce
from typing import Any

import numpy as np

from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.tile_views import Tile
from histerr.simulation.engines.tiling import Offset, Stencil, opposite, tiles_reached
from histerr.simulation.engines.tracing import Value, traced

ROUNDS = 4  # of spreading within a tile, in one visit
LONGEST_DETOUR = 3  # bonds


def _detours(stencil: Stencil, bond: int) -> list[list[tuple[int, Offset]]]:
    """The shortest other paths between a bond's ends in its layer, as bonds and the cells that hold them."""
    start, end, step = stencil.bonds[bond]
    paths: list[tuple[int, Offset, list[tuple[int, Offset]]]] = [(start, (0, 0), [])]
    for _ in range(LONGEST_DETOUR):
        longer = []
        for site, (x, y), path in paths:
            for kind, (here, there, (dx, dy, *dz)) in enumerate(stencil.bonds):
                if site == here and not any(dz):
                    longer.append((there, (x + dx, y + dy), [*path, (kind, (x, y))]))
                if site == there and not any(dz):
                    longer.append((here, (x - dx, y - dy), [*path, (kind, (x - dx, y - dy))]))
        paths = [(site, cell, path) for site, cell, path in longer if (bond, (0, 0)) not in path]
        if found := [path for site, cell, path in paths if (site, cell) == (end, step[:2])]:
            return found
    return []


def _in_layer(stencil: Stencil) -> list[tuple[int, int, int, int, int]]:
    return [(kind, a, b, dx, dy) for kind, (a, b, (dx, dy, *dz)) in enumerate(stencil.bonds) if not any(dz)]


@traced
def find_joined(stencil: Stencil, state: Any, number: Value) -> None:
    """Note which neighbours within a tile are joined, by their own bond or by a short detour."""
    tile = Tile(stencil, state, number)
    inner = {kind: tile.bond(kind) & tile.sites.shifted(dx, dy) for kind, _, _, dx, dy in _in_layer(stencil)}
    for kind in inner:
        for path in _detours(stencil, kind):
            inner[kind] |= reduce(operator.and_, (inner[part].rolled(*cell) for part, cell in path))
    for kind, joined in inner.items():
        state.joined[number * len(stencil.bonds) + kind] = joined


def _spread(marks: list[Value], joined: Value, here: int, there: int, dx: int, dy: int) -> None:
    """Move marks both ways along one kind of bond, and further where such bonds form a straight line."""
    if here != there:
        marks[there] |= (marks[here] & joined).rolled(-dx, -dy)
        marks[here] |= marks[there].rolled(dx, dy) & joined
        return
    mark, twice = marks[here], joined & joined.rolled(dx, dy)
    if (dx, dy) == (1, 0):
        # The carry of an addition runs along a row for as long as the bonds do.
        mark |= (((mark & joined) + joined) ^ joined) | (mark.shifted(1, 0) & joined)
        mark |= mark.shifted(2, 0) & twice
    else:
        for x, y, path in ((dx, dy, joined), (2 * dx, 2 * dy, twice)):
            mark = mark | (mark.rolled(x, y) & path) | (mark & path).rolled(-x, -y)
    marks[here] = mark


def _hand_over(stencil: Stencil, state: Any, tile: Tile, marks: list[Value]) -> list[tuple[Value, Value]]:
    """Mark the neighbouring tiles' sites that bonds reach. Returns each tile, and whether it gained any."""
    reached: dict[Offset, dict[int, list[Value]]] = defaultdict(lambda: defaultdict(list))
    for kind, (here, there, step) in enumerate(stencil.bonds):
        for offset in filter(any, tiles_reached(step)):
            ahead, behind = tile.beside(offset), tile.beside(opposite(offset))
            leaving = marks[here] & tile.bond(kind)
            reached[offset][there].append(ahead.view(leaving, opposite(step), tile, opposite(offset)))
            arriving = behind.view(marks[there], step, tile, offset) & behind.bond(kind)
            reached[opposite(offset)][here].append(arriving)

    gains = []
    for offset, by_site in reached.items():
        number, gained = tile.beside(offset).number, []
        for site, words in by_site.items():
            old, new = state.marks[number * stencil.basis + site], reduce(operator.or_, words)
            state.marks[number * stencil.basis + site] = old | new
            gained.append(new & ~old)
        gains.append((number, reduce(operator.or_, gained).any()))
    return gains


@traced
def _visit(stencil: Stencil, state: Any, first: Value, second: Value, tail: Value, wrap: Value) -> Value:
    """Visit two tiles at once, because one alone leaves the processor waiting. Returns the queue's tail."""
    tiles, basis, kinds = (first, second), range(stencil.basis), len(stencil.bonds)
    marks = [[state.marks[tile * stencil.basis + site] for site in basis] for tile in tiles]
    for _ in range(ROUNDS):
        before = [list(words) for words in marks]
        for kind, *bond in _in_layer(stencil):
            for tile, words in zip(tiles, marks, strict=True):
                _spread(words, state.joined[tile * kinds + kind], *bond)

    gains = []
    for tile, old, words in zip(tiles, before, marks, strict=True):
        for site in basis:
            state.marks[tile * stencil.basis + site] = words[site]
        gains.append((tile, reduce(operator.or_, map(operator.xor, old, words)).any()))
    for tile, words in zip(tiles, marks, strict=True):
        gains += _hand_over(stencil, state, Tile(stencil, state, tile), words)

    # The queue comes last. Where it is written depends on the gains, and any later read would wait for that.
    joining = []
    for tile, gained in gains:
        queued = state.queued[tile]
        joins = (gained + 1 - queued) >> 1  # gained and not queued, in a form that compiles to no branch
        state.queued[tile] = queued + joins
        joining.append((tile, joins))
    for tile, joins in joining:
        state.queue[tail & wrap] = tile
        tail += joins
    return tail


@inline_piece
def mark_bit(state: Any, bit: int, waiting: int) -> int:
    """Mark a site and queue its tile, behind `waiting` others. Returns the number now waiting."""
    word = np.uint64(bit >> 9)
    state.marks[word, np.uint64(bit >> 6 & 7)] |= 1 << (bit & 63)
    tile = word // np.uint64(len(state.basis))
    state.queue[np.uint64(waiting)] = tile
    waiting += 1 - state.queued[tile]
    state.queued[tile] = 1
    return waiting


@piece
def flood(stencil: Stencil, state: Any, waiting: int) -> None:
    """Spread the marks from the first `waiting` tiles of the queue until nothing changes."""
    head, tail, wrap = 0, waiting, len(state.queue) - 1
    while head != tail:
        more = int(head + 1 != tail)  # or else the one tile is visited twice, which does no harm
        first, second = state.queue[np.uint64(head & wrap)], state.queue[np.uint64((head + more) & wrap)]
        state.queued[np.uint32(first)] = state.queued[np.uint32(second)] = 0
        head += 1 + more
        tail = _visit(stencil, state, first, second, tail, wrap)
