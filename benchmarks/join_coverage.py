"""How often the trusted 95% intervals of `histerr.join` hold the truth: a table of joining.md.

    python benchmarks/join_coverage.py [--joins N] [--only TEXT] [tuning | report]

The thresholds of `join` were chosen on the systems of `tuning`. Those of `report` had no part in that.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

import histerr
from histerr.arrays import Floats
from known_systems import (
    Sampler,
    Tempering,
    blume_capel,
    exact_ising,
    gamma,
    ising_metropolis,
    true_peak,
    truths,
)
from scoring import SYMBOLS, cells, conclude, header, line, score, summary


class Case(NamedTuple):
    name: str
    sampler: Sampler
    T0: Sequence[float]
    rows: int | Sequence[int]
    overlapping: bool = True


def tuning() -> Iterator[Case]:
    yield Case("Gamma(100), 3 × 100", gamma(100), [1, 1.12, 1.25], 100)
    yield Case("Gamma(100), 2 × 1000, 3.5σ apart", gamma(100), [1, 1.42], 1000, False)
    yield Case("Gamma(100), 2 × 1000, 4.5σ apart", gamma(100), [1, 1.57], 1000, False)
    yield Case("Gamma(100), τ = 4.5, 4 × 1000", gamma(100, 0.8), [1, 1.1, 1.21, 1.33], 1000)
    yield Case(
        "Gamma(100), one slow run", gamma(100, [0.97, 0.5, 0.5, 0.5]), [1, 1.1, 1.21, 1.33], 1500, False
    )
    yield Case("Gamma(100), τ = 4.5, barely long enough, 2 × 500", gamma(100, 0.8), [1, 1.1], 500)
    yield Case("Metropolis L = 12, 3 × 5000", ising_metropolis(12), [2.15, 2.3, 2.48], 5000)
    yield Case("Blume-Capel N = 100, D = 0, 3 × 500", blume_capel(100, 0), [0.52, 0.62, 0.72], 500)
    yield Case("Blume-Capel N = 100, D = 0, 1 × 4000", blume_capel(100, 0), [0.6], 4000, False)
    yield Case("Ising L = 64, 4 × 2000", exact_ising(64), [2.23, 2.265, 2.3, 2.335], 2000)
    yield Case("Metropolis L = 9, 3 × 4000", ising_metropolis(9), [2.2, 2.35, 2.55], 4000)
    yield Case("Metropolis L = 5, cold, 2 × 5000", ising_metropolis(5), [1.6, 1.9], 5000)
    yield Case("Second order, τ = 2.8, 4 × 2000", blume_capel(200, 0.2, 0.7), [0.5, 0.55, 0.6, 0.65], 2000)
    yield Case("First order, τ = 1.5, 3 × 2000", blume_capel(1000, 0.495, 0.5), [0.147, 0.153, 0.159], 2000)
    yield Case("Tempering, Gamma(300), 6 × 3000", Tempering(300, 0.8), list(1.06 ** np.arange(6)), 3000)
    yield Case("Unequal: 300, 10⁴ and 1500", blume_capel(150, 0.3), [0.44, 0.5, 0.56], [300, 10_000, 1500])
    yield Case("Gamma(20), 3 × 200", gamma(20), [1, 1.4, 2], 200)
    yield Case("A gap, Ising L = 48, 3 × 1000", exact_ising(48), [2.2, 2.24, 2.42], 1000, False)
    yield Case("A gap, second order, 2 × 1000", blume_capel(200, 0.2), [0.45, 0.62], 1000, False)
    yield Case("Ising L = 56, 4 × 2000", exact_ising(56), [2.22, 2.26, 2.3, 2.34], 2000)
    yield Case("Metropolis L = 10, 3 × 5000", ising_metropolis(10), [2.18, 2.33, 2.52], 5000)
    yield Case("Metropolis L = 6, cold, 2 × 5000", ising_metropolis(6), [1.65, 1.95], 5000)
    yield Case("Second order, τ = 2, 4 × 2000", blume_capel(160, 0.1, 0.6), [0.52, 0.58, 0.64, 0.7], 2000)
    yield Case("First order, τ = 1.5, 3 × 2000", blume_capel(800, 0.49, 0.5), [0.168, 0.175, 0.182], 2000)
    yield Case("Tempering, Gamma(200), 5 × 3000", Tempering(200, 0.8), list(1.07 ** np.arange(5)), 3000)
    yield Case("Unequal: 400, 8000 and 1200", blume_capel(120, 0.25), [0.46, 0.53, 0.6], [400, 8000, 1200])
    yield Case("Gamma(30), 3 × 200", gamma(30), [1, 1.3, 1.7], 200)
    yield Case("A gap, Ising L = 40, 3 × 1000", exact_ising(40), [2.18, 2.23, 2.45], 1000, False)
    yield Case("A gap, second order, 2 × 1000", blume_capel(180, 0.15), [0.46, 0.65], 1000, False)
    yield Case("Metropolis L = 8, 3 × 3000", ising_metropolis(8), [2.05, 2.3, 2.6], 3000)
    yield Case("Metropolis L = 7, cold, 2 × 3000", ising_metropolis(7), [1.7, 1.95], 3000)
    yield Case("Blume-Capel N = 140, D = 0.2, 3 × 1000", blume_capel(140, 0.2), [0.49, 0.55, 0.62], 1000)
    yield Case("First order, 3 × 3000", blume_capel(600, 0.485, 0.4), [0.184, 0.191, 0.198], 3000)
    yield Case("Ising L = 52, 4 × 2000", exact_ising(52), [2.21, 2.255, 2.3, 2.345], 2000)
    yield Case("Metropolis L = 11, 3 × 5000", ising_metropolis(11), [2.19, 2.33, 2.5], 5000)
    yield Case("Metropolis L = 4, cold, 2 × 5000", ising_metropolis(4), [1.6, 1.95], 5000)
    yield Case("Second order, τ = 2, 4 × 2000", blume_capel(180, 0.15, 0.6), [0.51, 0.57, 0.62, 0.68], 2000)
    yield Case("First order, τ = 1.5, 3 × 2000", blume_capel(700, 0.488, 0.5), [0.175, 0.182, 0.189], 2000)
    yield Case("Tempering, Gamma(250), 5 × 3000", Tempering(250, 0.8), list(1.065 ** np.arange(5)), 3000)
    yield Case("Unequal: 350, 9000 and 1400", blume_capel(130, 0.28), [0.45, 0.515, 0.58], [350, 9000, 1400])
    yield Case("Gamma(25), 3 × 200", gamma(25), [1, 1.35, 1.8], 200)
    yield Case("A gap, Ising L = 44, 3 × 1000", exact_ising(44), [2.19, 2.235, 2.43], 1000, False)
    yield Case("A gap, second order, 2 × 1000", blume_capel(190, 0.18), [0.455, 0.635], 1000, False)


def report() -> Iterator[Case]:
    yield Case("Ising L = 60, 4 × 2000", exact_ising(60), [2.225, 2.262, 2.3, 2.338], 2000)
    yield Case("Metropolis L = 10, 3 × 4500", ising_metropolis(10), [2.21, 2.36, 2.54], 4500)
    yield Case("Metropolis L = 5, cold, 2 × 4500", ising_metropolis(5), [1.68, 1.98], 4500)
    yield Case("Second order, τ = 2, 4 × 2000", blume_capel(170, 0.12, 0.6), [0.52, 0.575, 0.63, 0.69], 2000)
    yield Case("First order, τ = 1.5, 3 × 2000", blume_capel(750, 0.489, 0.5), [0.171, 0.178, 0.185], 2000)
    yield Case("Tempering, Gamma(220), 5 × 3000", Tempering(220, 0.8), list(1.068 ** np.arange(5)), 3000)
    yield Case("Unequal: 450, 7000 and 1300", blume_capel(110, 0.22), [0.47, 0.54, 0.61], [450, 7000, 1300])
    yield Case("Gamma(35), 3 × 200", gamma(35), [1, 1.28, 1.65], 200)
    yield Case("A gap, Ising L = 42, 3 × 1000", exact_ising(42), [2.185, 2.232, 2.44], 1000, False)
    yield Case("A gap, second order, 2 × 1000", blume_capel(170, 0.16), [0.46, 0.645], 1000, False)


def targets(case: Case) -> Floats:
    """Five temperatures from the first run to the last, or nine across a gap, and three beyond each end."""
    first, last = case.T0[0], case.T0[-1]
    shifts = np.array([0.4, 0.9, 1.5])
    below = 1 / (1 / first + shifts[::-1] / case.sampler.density.sigma(first))
    above = 1 / (1 / last - shifts / case.sampler.density.sigma(last))
    return np.concatenate([below, np.unique(np.linspace(first, last, 5 if case.overlapping else 9)), above])


def measure(case: Case, count: int) -> pd.DataFrame:
    """Prints the rows of one system, and returns its cells."""
    T = targets(case)
    peak = true_peak(case.sampler.density, case.T0[0], case.T0[-1]) if case.overlapping else np.nan
    tables, peaks, alarms = [], [], 0
    for energies, order in case.sampler.draws(
        case.T0, np.broadcast_to(case.rows, len(case.T0)).tolist(), count
    ):
        result = histerr.join(energies, case.T0, T, order_parameter=order)
        tables.append(result.table)
        alarms += bool(result.neighbours.mismatch.any())
        if np.isfinite(peak):
            peaks.append(result.peak("specific_heat"))
    scores = cells(tables, truths(case.sampler, case.T0[0], T))
    between = scores["T"].between(case.T0[0], case.T0[-1])
    scores["region"] = np.where(
        between, "Between runs" if case.overlapping else "Across a gap", "Beyond the runs"
    )
    label = f"{case.name} (false alarms: {alarms})"
    for name, own in scores.groupby("name", sort=False):
        inside, outside = own[between[own.index]], own[~between[own.index]]
        line(label, SYMBOLS[str(name)], f"{inside.trusted.mean():.2f}", *summary(inside), *summary(outside))
        label = ""
    if peaks:
        where, low, high, _, trusted = np.array(peaks).T
        found = score(low, where, high, trusted, peak)
        line("", "peak of C", f"{found['trusted']:.2f}", *summary(pd.DataFrame([found])), *[""] * 4)
    return scores


def main() -> None:
    sets = {"tuning": tuning, "report": report}
    parser = argparse.ArgumentParser(description="Print the coverage table of benchmarks/joining.md.")
    parser.add_argument("systems", nargs="?", choices=sets, default="report")
    parser.add_argument("--joins", type=int, default=1000, help="joins of each system (default 1000)")
    parser.add_argument("--only", default="", help="only the systems with this text in their name")
    arguments = parser.parse_args()
    columns = ["coverage", "lowest", "width", "widest"]
    header(
        "System", "Quantity", "trusted", *(f"{side}: {x}" for side in ("between", "beyond") for x in columns)
    )
    cases = [case for case in sets[arguments.systems]() if arguments.only in case.name]
    for region, scores in pd.concat(measure(case, arguments.joins) for case in cases).groupby("region"):
        conclude(str(region), [scores])


if __name__ == "__main__":
    main()
