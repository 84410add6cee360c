"""Find the sites of one run that bonds connect to the marked ones, a tile at a time.

A visit spreads the marks within a tile and hands them across its edges. A tile that gained marks joins a
queue. So a tile is visited a few times however large the lattice is. The order of the visits and the
shortcuts below change only the speed: the sites that end up marked are always the same.
"""

import itertools
import operator
from collections import defaultdict
from collections.abc import Iterator
from functools import partial, reduce
from typing import Any

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.detours import detours
from histerr.simulation.engines.tiled.tile_views import Tile
from histerr.simulation.engines.tiled.tiling import (
    COLUMNS,
    IDLE,
    LAST_COLUMN,
    LAST_ROW,
    QUEUED,
    ROWS,
    STATUS,
    WORD_BYTES,
    Offset,
    Stencil,
    opposite,
    tiles_reached,
)
from histerr.simulation.engines.tiled.tracing import Value, traced

# Of spreading within a tile in one visit, for each site of the cell. Where there are layers, a cluster
# soon leaves its own, so marks need not travel far.
ROUNDS, ROUNDS_IN_A_LAYER = 4, 2
MOST_SPREADS = 144  # rounds times bonds, which are all written out, and take ever longer to compile


def _in_layer(stencil: Stencil) -> list[tuple[int, int, int, int, int]]:
    return [(kind, a, b, dx, dy) for kind, (a, b, (dx, dy, *dz)) in enumerate(stencil.bonds) if not any(dz)]


@traced
def find_joined(stencil: Stencil, state: Any, number: Value) -> None:
    """Note which neighbours within a tile are joined, by their own bond or by a short detour."""
    tile = Tile(stencil, state, number * WORD_BYTES)
    inner = {kind: tile.bonds[kind] & tile.sites.shifted(dx, dy) for kind, _, _, dx, dy in _in_layer(stencil)}
    for kind in inner:
        for path in detours(stencil.bonds, kind):
            inner[kind] |= reduce(operator.and_, (inner[part].rolled(*cell) for part, cell in path))
    for kind, joined in inner.items():
        tile.joined[kind] = joined
    for site in range(stencil.handed_words):
        tile.handed[site] = tile.sites & 0


def _spread(marks: list[Value], joined: Value, far: bool, here: int, there: int, dx: int, dy: int) -> None:
    """Move marks both ways along one kind of bond. If `far`, go on where such bonds form a line."""
    if here != there:
        marks[there] |= marks[here].rolled(-dx, -dy) & joined.rolled(-dx, -dy)
        marks[here] |= marks[there].rolled(dx, dy) & joined
        return
    mark, twice = marks[here], joined & joined.rolled(dx, dy)
    if (dx, dy) == (1, 0):
        mark |= mark.shifted(1, 0) & joined
        if far:
            mark |= mark.shifted(2, 0) & twice
        # The carry of an addition runs the other way along a row, for as long as the bonds do.
        mark |= ((mark & joined) + joined) ^ joined
    else:
        for x, y, path in [(dx, dy, joined)] + [(2 * dx, 2 * dy, twice)] * far:
            mark = mark | (mark.rolled(x, y) & path) | (mark.rolled(-x, -y) & path.rolled(-x, -y))
    marks[here] = mark


def _hand_over(tile: Tile, marks: list[Value], sideways: bool) -> Iterator[tuple[Tile, Value]]:
    """Mark what bonds reach in the tiles to the left and right, or else at the same place in other layers.

    Yields each tile, and its rows that gained.
    """
    reached: dict[Offset, dict[int, list[Value]]] = defaultdict(lambda: defaultdict(list))
    for kind, (here, there, step) in enumerate(tile.stencil.bonds):
        for offset in tiles_reached(step):
            if not any(offset) or offset[1] or bool(offset[0]) != sideways:
                continue
            ahead, behind = tile.beside(offset), tile.beside(opposite(offset))
            leaving = ahead.view(marks[here] & tile.bonds[kind], opposite(step), tile, opposite(offset))
            may_spill = offset != step or offset[0] < 0
            reached[offset][there].append(leaving & ahead.sites if may_spill else leaving)
            arriving = behind.view(marks[there], step, tile, offset) & behind.bonds[kind]
            reached[opposite(offset)][here].append(arriving)

    for offset, by_site in reached.items():
        other, gains = tile.beside(offset), []
        for site, words in by_site.items():
            old = other.marks[site]
            other.marks[site] = new = reduce(operator.or_, words, old)
            gains.append(new.differs(old))
        yield other, reduce(operator.or_, gains)


def _edge(tile: Tile, dy: int) -> Value | int:
    """The place of the row from which a step of dy leaves the tile."""
    return tile.table[LAST_ROW] if dy > 0 else 0


def _moved(row: Value, dx: int, across: int, tile: Tile, other: Tile) -> Value:
    """The bits of a row of `tile` that a step of dx brings into `other`, which lies `across` along x."""
    if across:
        return row >> tile.table[LAST_COLUMN] if across > 0 else (row & 1) << other.table[LAST_COLUMN]
    last = tile.table[LAST_COLUMN]
    return (row ^ (row >> last << last)) << dx if dx > 0 else row >> -dx


def _hand_over_rows(tile: Tile) -> Iterator[tuple[Tile, Value]]:
    """The same for the tiles above and below. Only one row reaches them, which is cheaper than a word."""
    reached: dict[Offset, dict[int, list[Value]]] = defaultdict(lambda: defaultdict(list))
    for kind, (here, there, (dx, dy, *dz)) in enumerate(tile.stencil.bonds):
        for offset in (offset for offset in tiles_reached((dx, dy, *dz)) if offset[1]):
            ahead, behind, row = tile.beside(offset), tile.beside(opposite(offset)), _edge(tile, dy)
            leaving = tile.marks.rows(here)[row] & tile.bonds.rows(kind)[row]
            reached[offset][there].append(_moved(leaving, dx, offset[0], tile, ahead))
            arriving = _moved(tile.marks.rows(there)[_edge(tile, -dy)], -dx, -offset[0], tile, behind)
            reached[opposite(offset)][here].append(arriving & behind.bonds.rows(kind)[_edge(behind, dy)])

    for offset, by_site in reached.items():
        other, gains = tile.beside(offset), []
        row = _edge(other, -offset[1])
        for site, numbers in by_site.items():
            old = other.marks.rows(site)[row]
            other.marks.rows(site)[row] = new = reduce(operator.or_, numbers, old)
            gains.append(new ^ old)
        yield other, (reduce(operator.or_, gains) + (2**COLUMNS - 1)) >> COLUMNS


def _enqueue(state: Any, gains: Iterator[tuple[Tile, Value]], tail: Value) -> Value:
    """Queue each idle tile that gained marks. Returns the queue's new tail."""
    for other, rows in gains:
        # This is 1 if any row gained and the tile is idle. A branch would often be guessed wrong.
        status = other.table[STATUS]
        joins = (rows + (2**ROWS - 1)) >> status
        other.table[STATUS], state.queue[tail] = status + joins, other.label
        tail += joins
    return tail


def _hand_over_if_new(tile: Tile, tail: Value) -> Value:
    """Among layers a tile is visited often, and its first and last columns seldom have new marks."""
    marks, news = [tile.marks[site] for site in range(tile.stencil.basis)], []
    inner_columns = tile.table[LAST_COLUMN].columns() & ~1
    for site, word in enumerate(marks):
        news.append((word & ~inner_columns).differs(tile.handed[site]))
        tile.handed[site] = word & ~inner_columns
    return tail.changed_if(
        reduce(operator.or_, news), partial(_enqueue, tile.state, _hand_over(tile, marks, sideways=True))
    )


@traced
def _visit(stencil: Stencil, state: Any, first: Value, second: Value, tail: Value) -> Value:
    """Visit the tiles at two places of the queue, as one alone leaves the processor waiting.

    Returns the queue's new tail.
    """
    tiles = [Tile(stencil, state, state.queue[place]) for place in (first, second)]
    marks = [[tile.marks[site] for site in range(stencil.basis)] for tile in tiles]
    flat = len(_in_layer(stencil)) == len(stencil.bonds)
    rounds = (ROUNDS if flat else ROUNDS_IN_A_LAYER) * stencil.basis
    for _ in range(min(rounds, MOST_SPREADS // len(stencil.bonds))):
        before = [list(words) for words in marks]
        for kind, *bond in _in_layer(stencil):
            for tile, words in zip(tiles, marks, strict=True):
                _spread(words, tile.joined[kind], flat, *bond)
    for tile, words in zip(tiles, marks, strict=True):
        tile.table[STATUS] = IDLE
        for site, word in enumerate(words):
            tile.marks[site] = word

    for tile, old, words in zip(tiles, before, marks, strict=True):
        still_spreading = reduce(operator.or_, map(Value.differs, old, words))
        gains = itertools.chain([(tile, still_spreading)], _hand_over(tile, words, sideways=False))
        tail = _enqueue(state, itertools.chain(gains, _hand_over_rows(tile)), tail)
        if not stencil.handed_words:
            tail = _enqueue(state, _hand_over(tile, words, sideways=True), tail)
    for tile in tiles if stencil.handed_words else []:
        tail = _hand_over_if_new(Tile(stencil, state, tile.label), tail)
    return tail


def queue_length(tiles: int, stencil: Stencil) -> int:
    """Room for every tile three times over, and for what one visit adds."""
    return 3 * tiles + 2 * (len(stencil.neighbours) + 1)


@inline_piece
def mark_bit(marks: Array, table: Array, queue: Array, basis: int, bit: int, waiting: int) -> int:
    """Mark a site and queue its tile, behind `waiting` others. Returns the number now waiting."""
    word = np.uint64(bit >> 9)
    marks[word, np.uint64(bit >> 6 & 7)] |= 1 << (bit & 63)
    tile = word // np.uint64(basis)
    queue[np.uint64(waiting)] = tile * np.uint64(WORD_BYTES)
    waiting += QUEUED - table[tile, STATUS]
    table[tile, STATUS] = QUEUED
    return waiting


@piece
def flood(stencil: Stencil, state: Any, waiting: int) -> None:
    """Spread the marks from the first `waiting` tiles of the queue until nothing changes."""
    head, tail = 0, waiting
    while head != tail:
        second = min(head + 1, tail - 1)  # a lone tile is visited twice, which does no harm
        head, tail = second + 1, _visit(stencil, state, head, second, tail)
        if tail > 3 * len(state.table):
            for place in range(head, tail):
                state.queue[np.uint64(place - head)] = state.queue[np.uint64(place)]
            head, tail = 0, tail - head
