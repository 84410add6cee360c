"""Cells of the user's own: their identity, their checks, and every engine on random ones."""

import itertools
import json

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import histerr
from cells import CHAIN, SQUARE, SQUARE_OCTAGON, rewritten
from histerr.paper.solutions import exact_density
from histerr.simulation.cells import Cell, read_cell
from histerr.simulation.engines.tiled.tiling import can_be_tiled
from histerr.simulation.models import System
from histerr.simulation.sample_files import save_runs
from oracles import FOUR_SIGMA, chi_squared_p


def random_bonds(rng, dimension, basis, reach, count):
    """Distinct bonds in any direction, which need not hold a lattice together."""
    bonds = []
    while len(bonds) < count:
        (a, b), offset = rng.integers(basis, size=2).tolist(), rng.integers(-reach, reach + 1, dimension)
        bond, backward = (a, b, tuple(offset.tolist())), (b, a, tuple((-offset).tolist()))
        if bond != backward and bond not in bonds and backward not in bonds:
            bonds.append(bond)
    return bonds


def pairs_of(bonds, size):
    """The lattice's bonds between numbered sites, with no code of the package's."""
    number = {}
    return np.array(
        [
            [
                number.setdefault(site, len(number))
                for site in [(a, *place), (b, *np.add(place, offset) % size)]
            ]
            for a, b, offset in bonds
            for place in itertools.product(range(size), repeat=len(offset))
        ]
    )


def is_accepted(bonds):
    try:
        return bool(read_cell({"bonds": bonds}))
    except histerr.HisterrError:
        return False


# Dimension, sites and reach of the cell, then bonds, size and states. Each costs seconds of compiling.
@pytest.mark.slow
@pytest.mark.parametrize(
    "shape",
    [(1, 1, 1, 1, 9, 2), (1, 3, 2, 5, 5, 2), (2, 2, 1, 4, 2, 3), (2, 1, 2, 3, 4, 2), (4, 1, 1, 5, 2, 2)],
    ids=str,
)
def test_every_engine_and_the_exact_solution_match_enumeration_on_a_random_cell(shape):
    *form, size, states = shape
    rng = np.random.default_rng(shape)
    bonds = next(filter(is_accepted, (random_bonds(rng, *form) for _ in itertools.count())))
    pairs = pairs_of(bonds, size)
    colours = np.indices((states,) * (pairs.max() + 1), dtype=np.int8).reshape(pairs.max() + 1, -1)
    energy = -sum((colours[a] == colours[b]).astype(int) for a, b in pairs)
    commonest = np.max([(colours == colour).sum(axis=0) for colour in range(states)], axis=0)
    T = rng.uniform(0.5, 0.9) * len(pairs) / len(colours)
    weights = np.exp(-(energy - energy.min()) / T)

    system = System("potts", {"bonds": bonds}, size, states)
    assert exact_density(system, T, T).mean(T) == pytest.approx(np.average(energy, weights=weights))
    for engine in ["lanes", "scalar", *["tiles"] * can_be_tiled(system.cell)]:
        runs = histerr.simulate(**vars(system), T=T, n_samples=200, n_seeds=128, engine=engine)
        assert chi_squared_p(runs.energy, energy, weights) > FOUR_SIGMA
        assert chi_squared_p(runs.aligned, commonest, weights) > FOUR_SIGMA


def test_a_cell_is_accepted_just_if_its_lattices_are_in_one_piece():
    rng, verdicts = np.random.default_rng(1), []
    for _ in range(150):
        bonds = random_bonds(rng, 2, rng.integers(1, 4), 1, rng.integers(2, 5))
        cell = Cell(tuple(bonds))
        whole = [
            connected_components(
                coo_array((np.ones(len(ends)), tuple(ends.T)), (cell.basis * size**2,) * 2), directed=False
            )[0]
            == 1
            for size in (6, 35, 11, 13)  # a lattice of p pieces falls apart where the size is a multiple of p
            for ends in [cell.bond_ends(size)]
        ]
        verdicts.append(is_accepted(bonds))
        assert verdicts[-1] == all(whole), bonds
    assert 30 < sum(verdicts) < 120


def test_samples_follow_from_the_bonds_alone():
    def energy(lattice):
        return histerr.simulate(lattice=lattice, size=4, T=2, n_samples=10).energy.tolist()

    assert energy(SQUARE) == energy(rewritten(SQUARE)) == energy("square")
    assert energy(CHAIN) == energy(rewritten(CHAIN)) == energy({"bonds": [(0, 0, -1)]})


def test_a_folder_follows_from_the_bonds_alone():
    def family(cell):
        return System("ising", cell, 4).family

    assert family(SQUARE_OCTAGON) == family(rewritten(SQUARE_OCTAGON, "../$x$")) == "ising-cell-1f977a95d533"
    assert family(SQUARE) == "ising-square"
    assert family(SQUARE_OCTAGON | {"name": "square"}) == family(SQUARE_OCTAGON)
    bonds = SQUARE_OCTAGON["bonds"]
    edited = [[*bonds[:-1], last] for last in ([1, 3, [0, -1]], [1, 3, [1, 1]], [1, 2, [0, 1]], bonds[-1])]
    assert len({family({"bonds": each}) for each in edited}) == 4


@pytest.mark.parametrize(("lattice", "version"), [(CHAIN, 2), ("square", 1)])
def test_a_sample_file_carries_its_lattice(tmp_path, lattice, version):
    runs = histerr.simulate(lattice=lattice, size=4, T=2, n_samples=10)
    save_runs(runs, tmp_path / "runs.npz")
    loaded = histerr.load_runs(tmp_path / "runs.npz")
    assert loaded.plan == runs.plan and np.array_equal(loaded.energy, runs.energy)
    assert json.loads(str(np.load(tmp_path / "runs.npz")["settings"]))["format_version"] == version


@pytest.mark.parametrize(
    ("bonds", "message"),
    [
        ([[0, 0, [1]], [0, 0, [0]]], r"Bond 2 of the cell, \[0, 0, \[0\]\], joins a site to itself"),
        ([[0, 1, [1]], [0, 1, [0]], [0, 1, [1]]], "Bond 3 .* repeats bond 1"),
        ([[0, 1, [0]], [0, 1, [1]], [1, 0, [-1]]], "Bond 3 .* repeats bond 2"),
        ([[0, 0, [1, 0]], [0, 0, [1]]], "Bond 2 .* length 1, and bond 1 of length 2"),
        ([[0, 2, [0]], [2, 0, [1]]], "Site 1 of the cell has no bond"),
        ([[1, 1, [1]]], "Site 0 of the cell has no bond"),
        ([[0, 0, [1]], [1, 1, [1]]], "disconnected pieces.* site 1"),
        ([[0, 0, [1, 0]]], r"disconnected pieces.* offset \[0, 1\]"),
        ([[0, 0, [1, 1]], [0, 0, [1, -1]]], "disconnected pieces"),
        ([[0, 0, [2]]], "disconnected pieces"),
        ([[0, 0, [1]], [0, 0, [3]]], "size is 4. .* from 6 .* reaches 3 cells"),
        ([[0, 0, [9]]], "from -8 to 8"),
        ([[0, 64, [1]]], "at most 64 sites"),
        ([[0, -1, [1]]], "outside 0 to 63"),
        ([[0, 0, [1]]] * 257, "at most 256"),
        ([[0, 0, [1, 0, 0, 0, 0]]], "1 to 4 dimensions"),
        ([[0, 0, []]], "1 to 4 dimensions"),
        *(
            ([bond], "whole numbers")
            for bond in ([0, 0, [0.5]], [0, 0, 1, 0], "001", [0, True, [1]], [0, 0, [[1]]])
        ),
        *((bonds, "must be a list of bonds") for bonds in ([], None, "square")),
    ],
)
def test_a_bad_cell_is_refused_with_the_reason(bonds, message):
    with pytest.raises(histerr.HisterrError, match=message):
        histerr.simulate(lattice={"bonds": bonds}, size=4, T=2)
