"""Reweighted averages over consecutive blocks of rows, which is all that the estimates need of a long run.

The ratio of Equation 3 is the same whether taken over rows or over blocks with their summed weights. So
the rows are read once for many targets, in pieces that fit the cache. A short run has one row a block.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from histerr.arrays import Floats
from histerr.stats.weights import normalize

MOST_BLOCKS = 4096
PIECE = 1 << 17  # weights held at once
TARGETS_AT_ONCE = 128


def block_size(rows: int, most_blocks: int = MOST_BLOCKS) -> int:
    return -(-rows // most_blocks)


def block_averages(
    terms: Sequence[Floats], coefficients: Floats, columns: Sequence[Floats], size: int
) -> Iterator[tuple[Floats, Floats]]:
    """For each target, the normalized weights of blocks of `size` rows, and their averages (columns, blocks).

    The logarithm of the rows' weights for target j is the sum over k of coefficients[j, k] * terms[k].
    """
    if size == 1:
        stacked, averages = np.array(terms), np.array(columns)
        for target in coefficients:
            yield normalize(target @ stacked), averages
        return
    for first in range(0, len(coefficients), TARGETS_AT_ONCE):
        some = coefficients[first : first + TARGETS_AT_ONCE]
        log_weights, averages = sum_blocks(terms, some, columns, size)
        for target, weights in enumerate(normalize(log_weights.T)):
            yield weights, np.ascontiguousarray(averages[:, target].T)


def sum_blocks(
    terms: Sequence[Floats], coefficients: Floats, columns: Sequence[Floats], size: int
) -> tuple[Floats, Floats]:
    """The blocks' log weights (blocks, targets), and their averages (blocks, targets, columns)."""
    rows = len(terms[0])
    whole = rows // size * size
    step = size * max(PIECE // (size * len(coefficients)), 1)
    pieces = [(start, min(start + step, whole)) for start in range(0, whole, step)]
    log_weights, averages = [], []
    for start, stop in pieces + [(whole, rows)] * (whole < rows):
        shape = (-1, min(size, stop - start))
        exponent = coefficients[:, :1] * terms[0][start:stop].reshape(shape)[:, None]
        for k in range(1, len(terms)):
            exponent += coefficients[:, k, None] * terms[k][start:stop].reshape(shape)[:, None]
        largest = exponent.max(axis=-1, keepdims=True)
        exponent -= largest
        weights = np.exp(exponent, out=exponent)
        values = [np.ones(stop - start), *(column[start:stop] for column in columns)]
        sums = weights @ np.stack(values, axis=-1).reshape(*shape, len(values))
        log_weights.append(largest[..., 0] + np.log(sums[..., 0]))
        averages.append(sums[..., 1:] / sums[..., :1])
    return np.concatenate(log_weights), np.concatenate(averages)
