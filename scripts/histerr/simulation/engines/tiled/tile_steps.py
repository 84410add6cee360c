"""The compiled cluster step and measurement for one run, 512 sites at a time."""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.cluster_step import (
    CHUNK,
    BondRule,
    Schedule,
    bond_rule,
    flood_coordinate,
    has_colour,
    redrawn,
    shift_marked,
)
from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.random_bits import toss
from histerr.simulation.engines.tiled.tile_flooding import find_joined, flood, mark_bit
from histerr.simulation.engines.tiled.tile_views import find_equal
from histerr.simulation.engines.tiled.tiling import Stencil
from histerr.simulation.engines.words import PARTS, Word, count_bits, fill, load, store


class State(NamedTuple):
    """The last four fields are a run's own. The runs of a block share the rest."""

    states: int
    planes: tuple[int, ...]  # a tuple's length is known to the compiler: the binary digits of a colour,
    basis: tuple[int, ...]  # the sites of a cell,
    kinds: tuple[int, ...]  # and its bonds
    pairs: int  # of neighbours in the lattice
    padding: int  # bits of `marks` that are not sites
    table: Array  # from the Tiling
    bits: Array
    marks: Array  # words, `basis` of them a tile
    handed: Array  # those of the marks that have been handed to the left and right
    joined: Array  # words, `kinds` of them a tile
    queue: Array  # the labels of the tiles that wait for a visit
    scratch: Array  # CHUNK + 1 words
    equal: Array  # words, `kinds` of them
    colours: Array  # words, `planes` of them for each word of `marks`
    bonds: Array  # words, `kinds` of them a tile
    generators: Array
    clock: Array  # the steps taken, and the flood sites used


@piece
def draw_bonds(stencil: Stencil, state: State, rule: BondRule) -> None:
    tiles, kinds = len(state.table), len(state.kinds)
    for start in range(0, tiles, CHUNK // kinds):
        count = min(CHUNK // kinds, tiles - start)
        toss(state.scratch, count * kinds, rule.coin, state.generators)
        for tile in range(start, start + count):
            find_equal(stencil, state, tile)
            for kind in range(kinds):
                heads = load(state.scratch, (tile - start) * kinds + kind)
                wanted = redrawn(load(state.bonds, tile * kinds + kind), heads, rule)
                store(state.bonds, tile * kinds + kind, wanted & load(state.equal, kind))
            find_joined(stencil, state, tile)


@inline_piece
def next_flood_bit(bits: Array, clock: Array, schedule: Schedule) -> int:
    clock[1] = (clock[1] + 1) & 0xFFFFFFFF
    bit = 0
    for axis in range(len(schedule.extents)):
        bit += bits[axis, np.uint64(flood_coordinate(schedule, clock[1], axis))]
    return bit


@inline_piece
def _sum_of_parts(scratch: Array, word: Word) -> int:
    store(scratch, 0, word)
    total = 0
    for part in range(PARTS):
        total += scratch[0, part]
    return total


@piece
def count_broken(stencil: Stencil, state: State) -> int:
    counts = fill(0)
    for tile in range(len(state.table)):
        find_equal(stencil, state, tile)
        for kind in range(len(state.kinds)):
            counts = counts + count_bits(load(state.equal, kind))
    return state.pairs - _sum_of_parts(state.scratch, counts)


@piece
def count_colour(colours: Array, planes: tuple[int, ...], scratch: Array, colour: int) -> int:
    counts = fill(0)
    for word in range(len(colours) // len(planes)):
        counts = counts + count_bits(has_colour(colours, planes, word, colour))
    return _sum_of_parts(scratch, counts)


def run_tile_steps(
    stencil: Stencil,
    state: State,
    schedule: Schedule,
    flood_sites: int,
    stride: int,
    colours_counted: int,
    broken: Array,
    aligned: Array,
) -> None:
    """Fill `broken` and `aligned`, taking `stride` steps before each sample."""
    for sample in range(len(broken)):
        for _ in range(stride):
            draw_bonds(stencil, state, bond_rule(schedule, state.clock[0]))
            waiting = np.int64(0)  # a plain 0 would be a type of its own
            for _ in range(flood_sites):
                bit = next_flood_bit(state.bits, state.clock, schedule)
                waiting = mark_bit(state.marks, state.table, state.queue, len(state.basis), bit, waiting)
            flood(stencil, state, waiting)
            shift_marked(state.marks, state.colours, state.planes, state.states)
            state.clock[0] += 1
        broken[sample] = count_broken(stencil, state)
        for colour in range(colours_counted):
            count = count_colour(state.colours, state.planes, state.scratch, colour)
            aligned[sample] = max(aligned[sample], count - (state.padding if colour == 0 else 0))
