"""The pieces of the lane engine, each against a plain calculation."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from histerr.simulation.engines.lane_counting import add_to_tally, read_tally
from histerr.simulation.engines.lane_flooding import flood, make_links
from histerr.simulation.engines.random_bits import make_coin, seed_generators, toss
from histerr.simulation.engines.words import allocate
from histerr.simulation.lattices import LATTICES

call_toss = numba.njit(lambda *arguments: toss(*arguments))
call_flood = numba.njit(lambda *arguments: flood(*arguments))


def lanes_of(words):
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").astype(bool)


def words_of(lanes):
    words = allocate(len(lanes) + 1)
    words[:-1] = np.packbits(lanes, axis=1, bitorder="little").view(np.int64)
    return words


def tosses(probability, count):
    words = allocate(count)
    call_toss(words, count, make_coin(probability), seed_generators(np.random.SeedSequence(3)))
    return words


def test_fair_tosses_are_numpys_sfc64():
    streams = [np.random.SFC64(child).random_raw(50) for child in np.random.SeedSequence(3).spawn(16)]
    assert np.array_equal(tosses(0.5, 100).view(np.uint64).reshape(50, 16), np.transpose(streams))


@given(st.floats(0, 1))
def test_coin_has_exactly_the_probability_asked_for(probability):
    coin = make_coin(probability)
    rounded, spared = coin.numerator / 2**coin.digits, np.exp(coin.log_spared)
    assert rounded * spared + coin.overwrite_sets * (1 - spared) == pytest.approx(probability, abs=3e-16)


# Rounding any of the last four to its digits would be more than 8 standard errors off.
@pytest.mark.parametrize("probability", [0, 1, 0.3, 0.5007, 0.2495, 1e-4, 0.9999])
def test_tosses_have_the_probability_and_no_correlation(probability):
    heads = lanes_of(tosses(probability, 100_000))
    variance = probability * (1 - probability)
    assert abs(heads.mean() - probability) <= 4 * np.sqrt(variance / heads.size)
    for first, second in ((heads[::2], heads[1::2]), (heads[:, ::2], heads[:, 1::2])):
        both = probability**2
        assert (
            abs((first & second).mean() - both)
            <= 4 * np.sqrt(both * (1 - both) / first.size) + 2 / first.size
        )


@numba.njit
def count_twice(tally, first, second, count, counts):
    add_to_tally(tally, first, count)
    add_to_tally(tally, second, count)
    read_tally(tally, counts)


@given(st.integers(1, 200), st.floats(0, 1))
def test_tally_counts_each_lane(count, density):
    lanes, counts = np.random.default_rng(count).random((2, count, 512)) < density, np.zeros(512, np.int32)
    count_twice(allocate(9), words_of(lanes[0]), words_of(lanes[1]), count, counts)
    assert np.array_equal(counts, lanes.sum(axis=(0, 1)))


@pytest.mark.parametrize("size", [2, 7])
@pytest.mark.parametrize("cell", [named.cell for named in LATTICES.values()], ids=list(LATTICES))
def test_flood_reaches_exactly_the_connected_sites(cell, size):
    rng, ends, sites = np.random.default_rng(0), cell.bond_ends(size), cell.basis * size**cell.dimension
    present = rng.random((len(ends), 512)) < np.linspace(0.1, 0.9, 512)
    origins, marked = rng.integers(sites, size=512), np.zeros((sites, 512), bool)
    marked[origins, range(512)] = True
    marks, links = words_of(marked), make_links(ends, sites, size * cell.basis)
    call_flood(marks, words_of(present), links, np.zeros(links.ahead.shape[:2], bool))
    bond, lane = np.nonzero(present)  # one graph holds a copy of the lattice for each lane
    graph = coo_array((np.ones(len(bond)), tuple(ends[bond].T * 512 + lane)), shape=(marked.size,) * 2)
    labels = connected_components(graph, directed=False)[1].reshape(marked.shape)
    assert np.array_equal(lanes_of(marks[:-1]), labels == labels[origins, range(512)])
