"""Count set bits lane by lane. A tally holds one binary digit of all the counts in each of its words."""

from histerr.arrays import Array
from histerr.simulation.engines.compiling import keep_small, piece
from histerr.simulation.engines.words import PARTS, fill, load, store


@piece
def add_to_tally(tally: Array, words: Array, count: int) -> None:
    """Add the first `count` words by a carry-save adder tree. They and the next word are used up."""
    keep_small()
    for digit in range(len(tally)):
        store(words, count, fill(0))
        count = (count + 1) // 2
        total = load(tally, digit)
        for i in range(count):
            a, b = load(words, 2 * i), load(words, 2 * i + 1)
            store(words, i, (a & b) | (total & (a ^ b)))
            total ^= a ^ b
        store(tally, digit, total)


@piece
def read_tally(tally: Array, counts: Array) -> None:
    """Write each lane's count to `counts`, and reset the tally."""
    keep_small()
    for part in range(PARTS):
        for bit in range(64):
            counts[64 * part + bit] = 0
        for digit in range(len(tally)):
            bits, tally[digit, part] = tally[digit, part], 0
            for bit in range(64):
                counts[64 * part + bit] |= ((bits >> bit) & 1) << digit
