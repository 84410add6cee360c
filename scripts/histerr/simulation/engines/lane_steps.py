"""The compiled cluster step and measurement for 512 runs at once. docs/method.md says why it is exact."""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES
from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.counting import add_to_tally, read_tally
from histerr.simulation.engines.flooding import Links, flood
from histerr.simulation.engines.random_bits import Coin, toss
from histerr.simulation.engines.words import Word, fill, load, store

CHUNK = 128  # words handled at a time, few enough to stay in the first-level cache


class State(NamedTuple):
    states: int
    planes: tuple[int, ...]  # one entry for each binary digit of a colour, so that loops unroll
    ends: Array  # (bonds, 2)
    colours: Array  # words, `planes` of them a site
    bonds: Array  # words, with a last one that stays empty
    marks: Array  # words, one a site
    generators: Array
    scratch: Array  # CHUNK + 1 words
    tally: Array
    pending: Array
    counts: Array  # (LANES,)
    clock: Array  # the steps taken, and the flood sites used


class BondRule(NamedTuple):
    """How bonds between equal neighbours are redrawn. The masks are 0 or -1."""

    coin: Coin
    held_tosses: int  # a bond that is present tosses the coin, or else it goes
    empty_tosses: int  # an absent bond tosses the coin, or else it comes


class Schedule(NamedTuple):
    afresh: BondRule
    antithetic: BondRule
    afresh_every: int
    extents: Array  # sites along each axis
    leaps: Array  # from one flood site to the next along each axis, in units of 2**-32 of the extent


@inline_piece
def _differ(state: State, bond: int) -> Word:
    planes, row = len(state.planes), np.uint64(bond)
    here, there = state.ends[row, 0] * planes, state.ends[row, 1] * planes
    differ = fill(0)
    for plane in range(planes):
        differ |= load(state.colours, here + plane) ^ load(state.colours, there + plane)
    return differ


@inline_piece
def _has_colour(state: State, site: int, colour: int) -> Word:
    planes, differ = len(state.planes), fill(0)
    for plane in range(planes):
        differ |= load(state.colours, site * planes + plane) ^ fill(-((colour >> plane) & 1))
    return ~differ


@piece
def draw_bonds(state: State, rule: BondRule) -> None:
    held_tosses, empty_comes = fill(rule.held_tosses), ~fill(rule.empty_tosses)
    for start in range(0, len(state.ends), CHUNK):
        count = min(CHUNK, len(state.ends) - start)
        toss(state.scratch, count, rule.coin, state.generators)
        for i in range(count):
            held, heads = load(state.bonds, start + i), load(state.scratch, i)
            wanted = (held & heads & held_tosses) | (~held & (heads | empty_comes))
            store(state.bonds, start + i, wanted & ~_differ(state, start + i))


@piece
def mark_flood_sites(state: State, schedule: Schedule, count: int) -> None:
    """Take the next sites of an evenly spread, fixed sequence. It is not random, so runs can share it."""
    for _ in range(count):
        state.clock[1] = (state.clock[1] + 1) & 0xFFFFFFFF
        site = 0
        for axis in range(len(schedule.extents)):
            fraction = (state.clock[1] * schedule.leaps[axis]) & 0xFFFFFFFF
            site = site * schedule.extents[axis] + ((fraction * schedule.extents[axis]) >> 32)
        store(state.marks, site, fill(-1))


@piece
def shift_marked(state: State) -> None:
    """Give the marked sites the next colour, cyclically, and clear the marks."""
    planes = len(state.planes)
    for site in range(len(state.marks)):
        carry = load(state.marks, site)
        store(state.marks, site, fill(0))
        wraps = carry & _has_colour(state, site, state.states - 1)
        for word in range(site * planes, (site + 1) * planes):
            digit = load(state.colours, word)
            store(state.colours, word, (digit ^ carry) & ~wraps)
            carry &= digit


@piece
def count_broken(state: State, out: Array) -> None:
    for start in range(0, len(state.ends), CHUNK):
        count = min(CHUNK, len(state.ends) - start)
        for i in range(count):
            store(state.scratch, i, _differ(state, start + i))
        add_to_tally(state.tally, state.scratch, count)
    read_tally(state.tally, out)


@piece
def _count_colour(state: State, colour: int, out: Array) -> None:
    for start in range(0, len(state.marks), CHUNK):
        count = min(CHUNK, len(state.marks) - start)
        for i in range(count):
            store(state.scratch, i, _has_colour(state, start + i, colour))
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
    for sample in range(len(broken)):
        for _ in range(stride):
            step = state.clock[0]
            draw_bonds(state, schedule.antithetic if step % schedule.afresh_every else schedule.afresh)
            mark_flood_sites(state, schedule, flood_sites)
            flood(state.marks, state.bonds, links, state.pending)
            shift_marked(state)
            state.clock[0] += 1
        count_broken(state, broken[sample])
        for colour in range(colours_counted):
            _count_colour(state, colour, state.counts)
            for lane in range(LANES):
                aligned[sample, lane] = max(aligned[sample, lane], state.counts[lane])
