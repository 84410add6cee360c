"""The parts of a step that the lanes and the tiles share. docs/engines.md says why the step is exact.

To these parts a bit is a site or a bond, whichever run it belongs to.
A piece is compiled again for each type of its arguments, so these take arrays and not an engine's state.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.random_bits import Coin, make_coin
from histerr.simulation.engines.words import PARTS, Word, fill, load, store
from histerr.simulation.models import System

CHUNK = 128  # words handled at a time, few enough to stay in the first-level cache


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


def make_schedule(system: System, T: float) -> Schedule:
    p = system.bond_probability(T)
    if p > 0.5:
        antithetic = BondRule(make_coin((2 * p - 1) / p), held_tosses=-1, empty_tosses=0)
    else:
        antithetic = BondRule(make_coin(p / (1 - p)), held_tosses=0, empty_tosses=-1)
    # Near p = 1/2 the antithetic rule is all but deterministic, so fresh bonds are drawn more often.
    afresh_every = int(np.clip(200 * abs(p - 0.5), 2, 16))

    # Steps of powers of the generalized golden ratio spread points evenly in any dimension.
    dimension, golden = system.cell.dimension, 1.0
    for _ in range(60):
        golden = (1 + golden) ** (1 / (dimension + 1))
    leaps = np.array([int(2**32 / golden ** (axis + 1)) | 1 for axis in range(dimension)])
    extents = np.array([system.size] * (dimension - 1) + [system.size * system.cell.basis])
    return Schedule(BondRule(make_coin(p), -1, -1), antithetic, afresh_every, extents, leaps)


def merging_floods(system: System, flood_sites: int) -> Iterator[int]:
    """The flood sites for each pair of steps that follow a random start.

    Such a start has only small clusters, which a few flood sites would take ages to merge.
    """
    many = system.sites // 2
    while many > flood_sites:
        yield many
        many //= 2


def count_changed(before: Array, after: Array, planes: int) -> int:
    """The number of sites whose colour differs between two copies of a state's `colours`."""
    changed = np.bitwise_or.reduce((before ^ after).view(np.uint64).reshape(-1, planes, PARTS), axis=1)
    return int(np.bitwise_count(changed).sum())


@inline_piece
def bond_rule(schedule: Schedule, step: int) -> BondRule:
    return schedule.antithetic if step % schedule.afresh_every else schedule.afresh


@inline_piece
def redrawn(held: Word, heads: Word, rule: BondRule) -> Word:
    """The bonds that follow `held` wherever the neighbours are equal, given tosses of the rule's coin."""
    return (held & heads & fill(rule.held_tosses)) | (~held & (heads | ~fill(rule.empty_tosses)))


@inline_piece
def flood_coordinate(schedule: Schedule, number: int, axis: int) -> int:
    """Where a flood site lies. They form an evenly spread, fixed sequence, so runs can share them."""
    fraction = (number * schedule.leaps[axis]) & 0xFFFFFFFF
    return (fraction * schedule.extents[axis]) >> 32


@inline_piece
def has_colour(colours: Array, planes: tuple[int, ...], site: int, colour: int) -> Word:
    differ = fill(0)
    for plane in range(len(planes)):
        differ |= load(colours, site * len(planes) + plane) ^ fill(-((colour >> plane) & 1))
    return ~differ


@piece
def shift_marked(marks: Array, colours: Array, planes: tuple[int, ...], states: int) -> None:
    """Give the marked sites the next colour, cyclically, and clear the marks."""
    for site in range(len(marks)):
        carry = load(marks, site)
        store(marks, site, fill(0))
        wraps = carry & has_colour(colours, planes, site, states - 1)
        for word in range(site * len(planes), (site + 1) * len(planes)):
            digit = load(colours, word)
            store(colours, word, (digit ^ carry) & ~wraps)
            carry &= digit
