"""The compiled cluster step and measurement for 512 runs at once."""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES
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
from histerr.simulation.engines.compiling import inline_piece, keep_small, piece
from histerr.simulation.engines.lane_counting import add_to_tally, read_tally
from histerr.simulation.engines.lane_flooding import Links, close_loops, flood
from histerr.simulation.engines.random_bits import toss
from histerr.simulation.engines.words import Word, fill, load, store


class State(NamedTuple):
    states: int
    planes: tuple[int, ...]  # one entry for each binary digit of a colour, so that loops unroll
    ends: Array  # (bonds, 2)
    colours: Array  # words, `planes` of them a site
    bonds: Array  # words, with a last one that stays empty
    loops: Array  # from `short_loops`
    joined: Array  # the bonds once loops are closed, then an empty word and a full one
    marks: Array  # words, one a site
    generators: Array
    scratch: Array  # CHUNK + 1 words
    tally: Array
    pending: Array
    counts: Array  # (LANES,)
    clock: Array  # the steps taken, and the flood sites used


@inline_piece
def _differ(state: State, bond: int) -> Word:
    planes, row = len(state.planes), np.uint64(bond)
    here, there = state.ends[row, 0] * planes, state.ends[row, 1] * planes
    differ = fill(0)
    for plane in range(planes):
        differ |= load(state.colours, here + plane) ^ load(state.colours, there + plane)
    return differ


@piece
def draw_bonds(state: State, rule: BondRule) -> None:
    keep_small()
    for start in range(0, len(state.ends), CHUNK):
        count = min(CHUNK, len(state.ends) - start)
        toss(state.scratch, count, rule.coin, state.generators)
        for i in range(count):
            wanted = redrawn(load(state.bonds, start + i), load(state.scratch, i), rule)
            held = wanted & ~_differ(state, start + i)
            store(state.bonds, start + i, held)
            store(state.joined, start + i, held)


@piece
def mark_flood_sites(marks: Array, clock: Array, schedule: Schedule, count: int) -> None:
    keep_small()
    for _ in range(count):
        clock[1] = (clock[1] + 1) & 0xFFFFFFFF
        site = 0
        for axis in range(len(schedule.extents)):
            site = site * schedule.extents[axis] + flood_coordinate(schedule, clock[1], axis)
        store(marks, site, fill(-1))


@piece
def count_broken(state: State, out: Array) -> None:
    keep_small()
    for start in range(0, len(state.ends), CHUNK):
        count = min(CHUNK, len(state.ends) - start)
        for i in range(count):
            store(state.scratch, i, _differ(state, start + i))
        add_to_tally(state.tally, state.scratch, count)
    read_tally(state.tally, out)


@piece
def _count_colour(state: State, colour: int, out: Array) -> None:
    keep_small()
    for start in range(0, len(state.marks), CHUNK):
        count = min(CHUNK, len(state.marks) - start)
        for i in range(count):
            store(state.scratch, i, has_colour(state.colours, state.planes, start + i, colour))
        add_to_tally(state.tally, state.scratch, count)
    read_tally(state.tally, out)


def run_steps(
    state: State,
    links: Links,
    schedule: Schedule,
    flood_sites: int,
    stride: int,
    colours_counted: int,
    broken: Array,
    aligned: Array,
) -> None:
    """Fill `broken` and `aligned`, shape (samples, LANES), taking `stride` steps before each sample."""
    keep_small()
    for sample in range(len(broken)):
        for _ in range(stride):
            draw_bonds(state, bond_rule(schedule, state.clock[0]))
            mark_flood_sites(state.marks, state.clock, schedule, flood_sites)
            close_loops(state.joined, state.loops)
            flood(state.marks, state.joined, links, state.pending)
            shift_marked(state.marks, state.colours, state.planes, state.states)
            state.clock[0] += 1
        count_broken(state, broken[sample])
        for colour in range(colours_counted):
            _count_colour(state, colour, state.counts)
            for lane in range(LANES):
                aligned[sample, lane] = max(aligned[sample, lane], state.counts[lane])
