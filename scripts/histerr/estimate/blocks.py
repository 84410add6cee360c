"""Reweighted averages over consecutive blocks of rows, which is all that the estimates need of a long run.

The ratio of Equation 3 is the same whether taken over rows or over blocks with their summed weights. So
the rows are read once for many targets, in pieces that fit the cache. A short run has one row a block.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from histerr.arrays import Floats
from histerr.stats.weights import normalize_with_total

PIECE = 1 << 16  # weights held at once
TARGETS_AT_ONCE = 128
SAFE_EXPONENT = 300  # log weights within this of 0 neither overflow nor vanish

Stretch = tuple[int, int, int]  # the first row, the row after the last, and the rows in a block


def block_averages(
    terms: Sequence[Floats], coefficients: Floats, columns: Sequence[Floats], size: int
) -> Iterator[tuple[Floats, float, Floats]]:
    """For each target: the weights of blocks of `size` rows, the log of what they were divided by to add up
    to 1, and the blocks' averages (columns, blocks).

    The logarithm of the rows' weights for target j is the sum over k of coefficients[j, k] * terms[k].
    """
    if size == 1:
        stacked, averages = np.array(terms), np.array(columns)
        step = max(PIECE // len(terms[0]), 1)
        for first in range(0, len(coefficients), step):
            found = normalize_with_total(coefficients[first : first + step].dot(stacked))
            yield from ((weights, log_total, averages) for weights, log_total in zip(*found, strict=True))
        return
    for first in range(0, len(coefficients), TARGETS_AT_ONCE):
        some = coefficients[first : first + TARGETS_AT_ONCE]
        log_weights, averages = sum_blocks(terms, some, columns, [(0, len(terms[0]), size)])
        yield from zip(*normalize_with_total(log_weights), averages, strict=True)


def pieces(stretches: Sequence[Stretch], width: int) -> Iterator[Stretch]:
    """Cut stretches into pieces of equal blocks that fit the cache, with `width` numbers for each row."""
    for first, last, size in stretches:
        whole, step = last - (last - first) % size, size * max(PIECE // (size * width), 1)
        yield from ((start, min(start + step, whole), size) for start in range(first, whole, step))
        if whole < last:
            yield whole, last, last - whole


def sum_blocks(
    terms: Sequence[Floats], coefficients: Floats, columns: Sequence[Floats], stretches: Sequence[Stretch]
) -> tuple[Floats, Floats]:
    """The blocks' log weights (targets, blocks), and their averages (targets, columns, blocks)."""
    targets, done = len(coefficients), 0
    blocks = sum(-(-(last - first) // size) for first, last, size in stretches)
    largest, sums = np.zeros((targets, blocks)), np.empty((targets, 1 + len(columns), blocks))
    for start, stop, size in pieces(stretches, targets):
        rows, count = np.array([term[start:stop] for term in terms]), (stop - start) // size
        # The shape is (blocks, rows, targets). The longer of the last two is laid out fastest in memory.
        # With a single term, `@` is three times slower than `dot`.
        if targets > size:
            exponent = np.dot(rows.T, coefficients.T).reshape(count, size, targets)
        else:
            exponent = np.dot(coefficients, rows).reshape(targets, count, size).transpose(1, 2, 0)
        if (np.abs(coefficients) @ np.abs(rows).max(axis=1)).max() > SAFE_EXPONENT:
            top = exponent.max(axis=1, keepdims=True)
            exponent -= top
            largest[:, done : done + count] = top[:, 0].T
        values = np.array([np.ones(stop - start), *(column[start:stop] for column in columns)])
        products = values.reshape(-1, count, size).transpose(1, 0, 2) @ np.exp(exponent, out=exponent)
        sums[..., done : done + count] = products.T
        done += count
    largest += np.log(sums[:, 0])
    sums[:, 1:] /= sums[:, :1]
    return largest, sums[:, 1:]
