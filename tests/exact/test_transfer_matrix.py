import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.exact.transfer_matrix import count_states
from histerr.simulation.models import System
from histerr.stats.density import Density
from oracles import enumerate_states


def density(system):
    counts = count_states(system.cell.bond_ends(system.size), system.sites, system.size, system.states)
    return Density(system.energy(np.flatnonzero(counts)), np.log(counts[counts > 0]))


@pytest.mark.parametrize(
    "system",
    [System("ising", "honeycomb", 3), System("potts", "cubic", 2, 3), System("potts", "triangular", 3, 4)],
    ids=str,
)
def test_counts_match_enumeration(system):
    energy, counts = np.unique(enumerate_states(system)[0], return_counts=True)
    found = density(system)
    assert list(found.energy) == list(energy)
    assert np.exp(found.log_count) == pytest.approx(counts)


@pytest.mark.parametrize(
    ("system", "T", "U"),
    [
        (System("ising", "triangular", 4), 3.641, -36.062942442),
        (System("potts", "square", 4, 3), 0.995, -27.360339895),
    ],
)
def test_energy_matches_independent_values(system, T, U):
    assert density(system).mean(T) == pytest.approx(U, abs=1e-8)


@pytest.mark.parametrize("size", [2, 3, 5, 6])
def test_kaufman_agrees_at_odd_and_tiny_sizes(size):
    T = np.array([1.0, 2.269, 7.0])
    expected = density(System("ising", "square", size))
    assert Density(*log_density(size, 1.0, 7.0)).mean(T) == pytest.approx(expected.mean(T), abs=1e-7)
