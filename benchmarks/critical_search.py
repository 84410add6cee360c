"""How well, and how fast, the search finds a T_c that is known. benchmarks/critical.md has the results.

Give names as arguments to measure only those systems. The first seed is the one that the workflow uses.
"""

import argparse
import math
import time

import numpy as np

from histerr.critical.point import Search, ladder
from histerr.critical.search import find_critical_point
from histerr.pipeline import cost
from histerr.simulation.cells import Bond, Cell
from histerr.simulation.lattices import LATTICES
from histerr.simulation.models import System

HERE, X, Y = (0, 0), (1, 0), (0, 1)
SEED_STEP = 1000  # a search adds each size to its seed


def ring(*sites: int) -> list[Bond]:
    return [(a, b, HERE) for a, b in zip(sites, (*sites[1:], sites[0]), strict=True)]


CELLS = {name: named.cell for name, named in LATTICES.items()} | {
    "square-octagon": Cell((*ring(0, 1, 2, 3), (0, 2, X), (1, 3, Y))),
    "star": Cell((*ring(0, 1, 2), *ring(3, 4, 5), (0, 3, HERE), (4, 1, X), (5, 2, Y))),
    "hypercubic": Cell(tuple((0, 0, tuple(row)) for row in np.eye(4, dtype=int).tolist())),
}
# 1 / T_c, by the lattice and the number of colours. Those given as decimals are numerical estimates.
COUPLINGS = {
    ("square", 2): math.log(1 + 2**0.5) / 2,
    ("honeycomb", 2): math.log(2 + 3**0.5) / 2,
    ("kagome", 2): math.log(3 + 2 * 3**0.5) / 4,
    ("square-octagon", 2): math.atanh((2.5 + 2 * 2**0.5) ** 0.5 - 1 - 0.5**0.5),
    ("star", 2): math.atanh((3 + 2.5 * 3**0.5) ** 0.5 / 2 - (1 + 3**0.5) / 4),
    ("cubic", 2): 0.22165463,
    ("bcc", 2): 0.1573725,
    ("fcc", 2): 0.102069,
    ("diamond", 2): 0.3697398,
    ("hypercubic", 2): 0.149695,
    ("kagome", 3): 1.05656,
    ("square", 4): math.log(3),
    ("square", 5): math.log(1 + 5**0.5),
    ("cubic", 3): 0.550565,
}


def row(system: System, true: float, seeds: int) -> list[str]:
    start = time.process_time()
    points = [find_critical_point(system, seed=SEED_STEP * number) for number in range(seeds)]
    seconds = (time.process_time() - start) / seeds
    errors = [point.T / true - 1 for point in points]
    return [
        ", ".join(str(each.size) for each in ladder(system)),
        f"{true:.5f} | {points[0].T:.5f} | {errors[0]:+.3%} | {points[0].uncertainty / true:.3%}",
        f"{max(errors, key=abs):+.3%}",
        f"{sum(abs(point.T - true) <= point.uncertainty for point in points)} of {seeds}",
        f"{seconds:.0f} | {cost.pace() * cost.sampling_seconds(Search('', system)):.0f}",
    ]


def main() -> None:
    cases = {name if q == 2 else f"potts{q}-{name}": (name, q) for name, q in COUPLINGS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(cases))
    parser.add_argument("--seeds", type=int, default=1, help="how many searches to make of each")
    arguments = parser.parse_args()
    print("| System | Sizes | True T_c | Found | Error | Uncertainty ", end="")
    print("| Worst error | Holds | Seconds | Modelled |\n" + "|---" * 10 + "|")
    for name in arguments.names or cases:
        lattice, states = cases[name]
        system = System("ising" if states == 2 else "potts", CELLS[lattice], 2, states)
        cells = row(system, 1 / COUPLINGS[lattice, states], arguments.seeds)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
