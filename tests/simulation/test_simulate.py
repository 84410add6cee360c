"""The engines against exact results, through the public function."""

import numpy as np
import pytest

import histerr
from histerr.exact.kaufman import log_density
from histerr.exact.transfer_matrix import count_states
from histerr.simulation.models import System
from histerr.stats.density import Density
from histerr.stats.timeseries import lag_correlation
from oracles import FOUR_SIGMA, chi_squared_p, enumerate_states, z_score

ENGINES = ["lanes", "tiles", "scalar"]
engines = pytest.mark.parametrize("engine", ENGINES)


def simulate(system, T, engine, n_samples, n_seeds=None):
    n_seeds = n_seeds or (128 if engine == "tiles" else 512)  # a tiny lattice costs the tiles a whole word
    return histerr.simulate(
        system.model, system.lattice, system.size, T, n_samples, n_seeds, states=system.states, engine=engine
    )


@engines
@pytest.mark.parametrize(
    ("system", "T"),
    [
        (System("ising", "square", 4), 2.269),
        (System("ising", "square", 2), 2.269),
        (System("ising", "square", 3), 2 / np.log(2)),  # p = 1/2, where antithetic bonds use no randomness
        (System("ising", "square", 4), 1.2),
        (System("ising", "square", 4), 30.0),
        (System("ising", "triangular", 4), 3.641),
        (System("ising", "honeycomb", 3), 1.519),
        (System("ising", "cubic", 2), 4.512),
        (System("potts", "square", 3, 3), 0.995),
        (System("potts", "square", 2, 10), 0.7012),
        (System("potts", "triangular", 3, 4), 1.443),
        (System("potts", "honeycomb", 2, 5), 0.5843),
        (System("potts", "cubic", 2, 3), 1.816),
    ],
    ids=str,
)
def test_distributions_match_enumeration(system, T, engine):
    runs = simulate(system, T, engine, n_samples=200)
    energy, magnetization = enumerate_states(system)
    weights = np.exp(-(energy - energy.min()) / T)
    assert chi_squared_p(runs.energy, energy, weights) > FOUR_SIGMA
    assert chi_squared_p(np.abs(runs.magnetization), np.abs(magnetization), weights) > FOUR_SIGMA


@pytest.mark.parametrize(
    ("system", "T"), [(System("potts", "square", 4, 3), 0.995), (System("ising", "cubic", 3), 4.512)], ids=str
)
def test_energies_match_the_transfer_matrix(system, T):
    counts = count_states(system.cell.bond_ends(system.size), system.sites, system.size, system.states)
    energy = system.energy(np.arange(len(counts)))
    for engine in ENGINES:
        runs = simulate(system, T, engine, n_samples=200)
        assert chi_squared_p(runs.energy, energy, counts * np.exp(-energy / T)) > FOUR_SIGMA, engine


@engines
def test_exact_mean_and_sigma_at_size_32(engine):
    runs = simulate(
        System("ising", "square", 32), 2.269, engine, 200, {"lanes": 2048, "tiles": 256, "scalar": 64}[engine]
    )
    assert abs(z_score(runs.energy.mean(axis=1), -1468.416637)) < 4
    assert abs(z_score(((runs.energy + 1468.416637) ** 2).mean(axis=1), 98.649258**2)) < 4
    assert abs(z_score(runs.magnetization.mean(axis=1), 0)) < 4
    rho, error = lag_correlation(runs.energy)
    assert abs(rho) < 0.02 + (0 if engine == "lanes" else 4 * error)


@pytest.mark.parametrize("size", [15, 16, 17, 31, 32, 33, 65])
def test_exact_energy_and_specific_heat_around_the_edges_of_a_tile(size):
    T = 2.269
    exact = Density(*log_density(size, T, T))
    energy = simulate(System("ising", "square", size), T, "tiles", 300, 64).energy
    assert abs(z_score(energy.mean(axis=1), exact.mean(T))) < 4
    assert abs(z_score(((energy - exact.mean(T)) ** 2).mean(axis=1) / T**2, exact.specific_heat(T))) < 4


@pytest.mark.parametrize(("engine", "size", "runs"), [("lanes", 24, 4096), ("tiles", 70, 512)])
@pytest.mark.parametrize("T", [1.5, 2.269, 3.0])
def test_the_first_sample_is_already_in_equilibrium(T, engine, size, runs):
    first = simulate(System("ising", "square", size), T, engine, 1, runs).energy[:, 0]
    U = Density(*log_density(size, T, T)).mean(T)
    assert abs(z_score(first[::2], U)) < 4
    assert abs(z_score(first[1::2], U)) < 4


@engines
def test_two_state_potts_is_ising_at_half_the_temperature(engine):
    ising = simulate(System("ising", "square", 8), 2.269, engine, 100)
    potts = simulate(System("potts", "square", 8, 2), 2.269 / 2, engine, 100)
    assert abs(z_score((2 * potts.energy + 128 - ising.energy).mean(axis=1), 0)) < 4
    assert abs(z_score((potts.magnetization - np.abs(ising.magnetization)).mean(axis=1), 0)) < 4


def test_runs_of_one_block_are_uncorrelated():
    n = 4000
    correlation = np.corrcoef(simulate(System("ising", "square", 8), 2.269, "lanes", n).energy)
    z = correlation[np.triu_indices(512, 1)] * np.sqrt(n)
    assert abs(z.mean()) < 4 / np.sqrt(len(z))
    assert abs(z.var() - 1) < 4 * np.sqrt(2 / len(z))
    assert np.abs(z).max() < 6.2  # the chance of this among so many pairs is that of one 4 sigma event
    for distance in (1, 64):  # neighbours in a generator's output, and one bit of adjacent generators
        assert abs(np.diagonal(correlation, distance).mean()) < 4 / np.sqrt(n * (512 - distance))


@engines
def test_a_run_depends_only_on_the_seed_and_its_number(engine):
    few, many = (
        histerr.simulate(size=6, n_samples=n, n_seeds=k, engine=engine) for n, k in [(20, 3), (30, 600)]
    )
    assert few.energy.shape == few.magnetization.shape == (3, 20)
    assert np.array_equal(few.energy, many.energy[:3, :20])
    assert len(np.unique(many.energy, axis=0)) == 600
    other = histerr.simulate(size=6, n_samples=20, n_seeds=3, seed=2, engine=engine)
    assert not np.array_equal(few.energy, other.energy)


def test_a_given_stride_is_used():
    runs = histerr.simulate(size=16, n_samples=200, stride=1)
    assert runs.stride == 1
    assert lag_correlation(runs.energy)[0] > 0.3


@engines
def test_frozen_lattice_stays_in_the_ground_state(engine):
    assert set(histerr.simulate(size=8, T=0.05, n_samples=5, n_seeds=4, engine=engine).energy.flat) == {-128}


def test_first_order_transition_is_refused():
    with pytest.raises(histerr.HisterrError, match="first order"):
        histerr.simulate("potts", size=24, states=10, max_stride=100)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"size": 1}, "size is 1"),
        ({"size": 10**6}, "from 2 to 4096"),
        ({"lattice": "hex"}, "honeycomb"),
        ({"model": "xy"}, "ising, potts"),
        ({"T": -1}, "positive"),
        ({"T": float("nan")}, "positive"),
        ({"n_samples": 2.5}, "n_samples"),
        ({"stride": 0}, "stride"),
        ({"engine": "gpu"}, "lanes"),
        ({"model": "potts", "states": 1}, "states"),
        ({"model": "potts", "lattice": "cubic", "size": 4, "states": 4}, "Give T"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(histerr.HisterrError, match=message):
        histerr.simulate(**arguments)
