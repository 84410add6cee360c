"""Words whose lanes are set independently, with a probability that is exact to double precision.

The generator is Doty-Humphrey's SFC64, one for each part of a word. It is not linear, which matters:
shift-register generators are known to bias cluster algorithms.

A probability with d binary digits costs d random words. The remainder is made up by overwriting a few
lanes, whose spacing is geometric.
"""

import math
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.choice import LANES
from histerr.simulation.engines.compiling import inline_piece, piece
from histerr.simulation.engines.words import PARTS, Word, allocate, fill, first_part, load, store

OVERWRITE_COST = 8  # of one lane, in random words


class Coin(NamedTuple):
    """Set a lane with probability numerator / 2**digits, then overwrite it with a small probability."""

    numerator: int
    digits: int
    overwrite_sets: bool
    log_spared: float  # log(1 - the chance of being overwritten)


def make_coin(probability: float) -> Coin:
    """The cheapest Coin that has this probability."""
    options = []
    for digits in range(16):
        numerator = round(probability * 2**digits)
        rounded = numerator / 2**digits
        sets = probability >= rounded and rounded < 1
        chance = abs(probability - rounded) / (1 - rounded if sets else rounded)
        coin = Coin(numerator, digits, sets, math.log1p(-chance))
        options.append((digits + OVERWRITE_COST * LANES * chance, coin))
    return min(options)[1]


def seed_generators(stream: np.random.SeedSequence) -> Array:
    """Two sets of four state words for the digits, and a row with the state of the overwriting generator."""
    children = stream.spawn(2 * PARTS + 1)
    states = np.array([np.random.SFC64(child).state["state"]["state"] for child in children]).view(np.int64)
    words = allocate(9)
    words[:4], words[4:8], words[8, :4] = states[:PARTS].T, states[PARTS:-1].T, states[-1]
    return words


@inline_piece
def _sfc64(a: Word, b: Word, c: Word, counter: Word) -> tuple[Word, Word, Word, Word]:
    output = a + counter + b
    rotated = (c << fill(24)) | (c >> fill(40))
    return output, b ^ (b >> fill(11)), c + (c << fill(3)), rotated + output


@inline_piece
def _uniform(generators: Array) -> float:
    """A number in (0, 1], from the generator kept for overwriting."""
    output, a, b, c = _sfc64(
        fill(generators[8, 0]), fill(generators[8, 1]), fill(generators[8, 2]), fill(generators[8, 3])
    )
    generators[8, 0], generators[8, 1], generators[8, 2] = first_part(a), first_part(b), first_part(c)
    generators[8, 3] += 1
    return (first_part(output >> fill(11)) + 1) * 2.0**-53


@piece
def toss(out: Array, count: int, coin: Coin, generators: Array) -> None:
    """Fill the first `count` words of `out` with independent tosses. An odd count spoils one more."""
    # One generator makes the even words, and then another the odd. Both at once overflow AVX2's registers.
    for odd in range(2):
        a, b = load(generators, 4 * odd), load(generators, 4 * odd + 1)
        c, counter = load(generators, 4 * odd + 2), load(generators, 4 * odd + 3)
        for i in range(0, count, 2):
            heads = fill(-(coin.numerator >> coin.digits))
            for place in range(coin.digits):
                fair, a, b, c = _sfc64(a, b, c, counter)
                counter = counter + fill(1)
                # From the last digit to the first: a one turns P into (1 + P) / 2, and a zero into P / 2.
                heads = heads | fair if (coin.numerator >> place) & 1 else heads & fair
            store(out, i + odd, heads)
        for i, word in enumerate((a, b, c, counter)):
            store(generators, 4 * odd + i, word)

    position = -1.0
    while coin.log_spared < 0:
        position += 1 + np.floor(math.log(_uniform(generators)) / coin.log_spared)
        if position >= count * LANES:
            break
        i, lane = int(position) // LANES, int(position) % LANES
        if coin.overwrite_sets:
            out[i, lane >> 6] |= 1 << (lane & 63)
        else:
            out[i, lane >> 6] &= ~(1 << (lane & 63))
