from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import coo_array

import histerr
from histerr.simulation.lattices import LATTICES, Lattice
from histerr.simulation.models import System
from oracles import FOUR_SIGMA, chi_squared_p, enumerate_states


@pytest.mark.parametrize(
    ("lattice", "closed_walks"),
    # Walks of 2, 3 and 4 steps that return to their start tell these lattices apart.
    [("square", [4, 0, 36]), ("triangular", [6, 12, 90]), ("honeycomb", [3, 0, 15]), ("cubic", [6, 0, 90])],
)
def test_geometry(lattice, closed_walks):
    system = System("ising", lattice, 5)
    ends = system.cell.bond_ends(5)
    one_way = coo_array((np.ones(system.bonds), tuple(ends.T)), shape=(system.sites,) * 2).toarray()
    for steps, count in enumerate(closed_walks, start=2):
        assert set(np.linalg.matrix_power(one_way + one_way.T, steps).diagonal()) == {count}


@pytest.mark.parametrize(
    ("model", "lattice", "states", "T_c"),
    [
        ("ising", "square", 2, 2.269),
        ("ising", "triangular", 2, 3.641),
        ("ising", "honeycomb", 2, 1.519),
        ("ising", "cubic", 2, 4.512),
        ("potts", "square", 3, 0.995),
        ("potts", "square", 10, 0.7012),
        ("potts", "triangular", 4, 1.443),
        ("potts", "honeycomb", 4, 0.6213),
        ("potts", "cubic", 3, None),
    ],
)
def test_critical_temperature(model, lattice, states, T_c):
    assert System(model, lattice, 4, states).critical_temperature == T_c


@pytest.mark.parametrize("engine", ["lanes", "tiles", "scalar"])
def test_the_lattice_added_in_the_docs_works(monkeypatch, engine):
    page = (Path(__file__).parents[2] / "docs" / "configuration.md").read_text(encoding="utf-8")
    entry = page.split("## Adding a lattice")[1].split("```python")[1].split("```")[0]
    monkeypatch.setitem(LATTICES, *eval(f"{{{entry}}}", {"Lattice": Lattice}).popitem())
    test_geometry("kagome", [4, 4, 28])
    runs = histerr.simulate(lattice="kagome", size=2, n_samples=100, engine=engine)
    assert float(f"{4 / np.log(3 + 2 * np.sqrt(3)):.4g}") == runs.T
    energy, _ = enumerate_states(runs.plan.system)
    assert chi_squared_p(runs.energy, energy, np.exp(-energy / runs.T)) > FOUR_SIGMA
