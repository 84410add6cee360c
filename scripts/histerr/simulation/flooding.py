"""Find, in every lane at once, the sites that bonds connect to the marked ones.

Sites are taken in lines along x. Within a line a mark travels any distance in one visit; between lines it
travels as the lines are swept back and forth.
"""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array
from histerr.simulation.compiling import piece
from histerr.simulation.words import any_lane, fill, load, store


class Links(NamedTuple):
    """A lattice as the flood reads it. The bond numbered one past the last stands for none."""

    line_length: int
    onward: Array  # (sites,): the bond to the next site of the line, which is a ring
    across: Array  # (sites, slots, 2): every other neighbour, and the bond to it
    slots: tuple[int, ...]  # a tuple's length is known to the compiler, which then unrolls loops over it
    touching: Array  # (lines, any): the lines that a line has bonds to


def make_links(ends: Array, sites: int, line_length: int) -> Links:
    first, second = ends.T
    bond = np.arange(len(ends), dtype=np.int32)
    onward = np.full(sites, len(ends), np.int32)
    in_line = second == first - first % line_length + (first + 1) % line_length
    onward[first[in_line]] = bond[in_line]
    rest = onward[first] != bond

    here, there = np.concatenate([first[rest], second[rest]]), np.concatenate([second[rest], first[rest]])
    order = np.argsort(here, kind="stable")
    across = _padded(here[order], np.column_stack([there, np.tile(bond[rest], 2)])[order], sites)
    unused = across[..., 0] < 0
    across[unused] = np.column_stack([np.nonzero(unused)[0], np.full(unused.sum(), len(ends))])

    lines = sites // line_length
    line, other = np.divmod(
        np.unique((here // line_length).astype(np.int64) * lines + there // line_length), lines
    )
    touching = _padded(line, other, lines)
    touching = np.where(touching < 0, touching[:, :1], touching)
    return Links(line_length, onward, across, tuple(range(across.shape[1])), touching)


def _padded(rows: Array, values: Array, row_count: int) -> Array:
    """Group `values` by their sorted `rows`, filling short rows with -1."""
    column = np.arange(len(rows)) - np.searchsorted(rows, rows)
    table = np.full((row_count, column.max() + 1, *values.shape[1:]), -1, np.int32)
    table[rows, column] = values
    return table


@piece
def flood(marks: Array, bonds: Array, links: Links, pending: Array) -> None:
    """Spread `marks` along `bonds` until nothing changes. `pending` is scratch, one flag a line."""
    onward, across, lines = links.onward, links.across, len(pending)
    for line in range(lines):
        pending[line] = True
    upward, busy = True, True
    while busy:
        busy = False
        for visit in range(lines):
            line = visit if upward else lines - 1 - visit
            if not pending[line]:
                continue
            pending[line], busy = False, True
            first = line * links.line_length
            last = first + links.line_length - 1

            grown = fill(0)
            carried = load(marks, last) & load(bonds, onward[last])
            for index in range(first, last + 1):
                site = np.uint64(index)  # unsigned, which spares the test for a negative index
                before = mark = load(marks, site)
                for slot in range(len(links.slots)):
                    mark |= load(marks, across[site, slot, 0]) & load(bonds, across[site, slot, 1])
                mark |= carried
                grown |= mark ^ before
                store(marks, site, mark)
                carried = mark & load(bonds, onward[site])
            mark = load(marks, first)
            for index in range(last, first - 1, -1):
                site = np.uint64(index)
                before = load(marks, site)
                mark = before | (mark & load(bonds, onward[site]))
                grown |= mark ^ before
                store(marks, site, mark)

            if any_lane(grown):
                for k in range(links.touching.shape[1]):
                    pending[links.touching[line, k]] = True
            if any_lane((mark ^ load(marks, last)) & load(bonds, onward[last])):
                pending[line] = True
        upward = not upward
