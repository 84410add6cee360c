"""How often trusted peaks and crossings hold the truth, and whether replicas scatter as runs do.

    python benchmarks/peak_coverage.py [--runs N] [tuning | report | replicas]

The rule for trusting a peak was chosen on the systems of `tuning`. Those of `report` had no part in that.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import histerr
from histerr.arrays import Floats
from known_systems import Sampler, Tempering, exact_ising, gamma, ising_metropolis, ising_spins, truths
from scoring import SYMBOLS, header, line, score


class Case(NamedTuple):
    name: str
    sampler: Sampler
    T0: Sequence[float]
    rows: int
    quantity: str


def cases(
    size: int, chain_size: int, heat: Sequence[float], chi: Sequence[float], chain: Sequence[float]
) -> Iterator[Case]:
    """From runs at the peak to runs whose reach ends before it."""
    for T0 in heat:
        yield Case(f"Independent, L = {2 * size}", exact_ising(2 * size), [T0], 10_000, "specific_heat")
    for T0 in chi:
        yield Case(f"Independent, L = {size}", ising_spins(size), [T0], 3000, "susceptibility")
    for T0 in chain:
        yield Case(
            f"Metropolis, L = {chain_size}", ising_metropolis(chain_size), [T0], 30_000, "susceptibility"
        )
    yield Case(
        f"Metropolis, L = {chain_size}",
        ising_metropolis(chain_size),
        [2.2, 2.45, 2.75],
        6000,
        "specific_heat",
    )


SETS = {
    "tuning": lambda: [
        *cases(12, 8, [2.3, 2.36, 2.42], [2.44, 2.36, 2.3, 2.26], [2.52, 2.35, 2.25]),
        *cases(16, 9, [2.22, 2.29, 2.33, 2.37, 2.4], [2.4, 2.34, 2.3, 2.269], [2.35]),
    ],
    "report": lambda: cases(14, 10, [2.3, 2.34, 2.38, 2.42], [2.42, 2.35, 2.31, 2.27], [2.47, 2.35, 2.27]),
}


def true_peak(case: Case) -> tuple[float, float]:
    T = np.linspace(2.2, 2.7, 51)
    for _ in range(4):
        curve = truths(case.sampler, T[0], T)[case.quantity]
        top, T = (
            (T[np.argmax(curve)], curve.max()),
            T[np.argmax(curve)] + (T[1] - T[0]) * np.linspace(-1, 1, 21),
        )
    return top


def peaks(name: str, count: int) -> None:
    header(
        "System",
        "T₀",
        "rows",
        "Peak",
        "true T",
        "trusted",
        "T holds",
        "height holds",
        "T width",
        "height width",
    )
    totals = np.zeros(3)
    for case in SETS[name]():
        found, (T, height) = [], true_peak(case)
        for energies, order in case.sampler.draws(case.T0, [case.rows] * len(case.T0), count):
            result = histerr.join(energies, case.T0, case.T0[0], order_parameter=order)
            found.append([*(peak := result.peak(case.quantity)), peak.value_low, peak.value_high])
        where, low, high, value, trusted, value_low, value_high = np.array(found).T
        both = score(low, where, high, trusted, T), score(value_low, value, value_high, trusted, height)
        totals += trusted.sum(), *(count * each["wrong"] for each in both)
        shown = (f"{each[key]:.2f}".replace("nan", "–") for key in ("coverage", "width") for each in both)
        T0 = ", ".join(map(str, case.T0))
        line(case.name, T0, case.rows, SYMBOLS[case.quantity], f"{T:.3f}", f"{trusted.mean():.2f}", *shown)
    print("\nOf {:.0f} trusted peaks, {:.0f} miss the true T and {:.0f} the true height.".format(*totals))


def replicas(count: int) -> None:
    """A function of U at two temperatures and of C at a third."""

    def mixed(U: Floats, C: Floats, T: Floats) -> Floats:
        return (U[..., 2] - U[..., 0]) / (T[2] - T[0]) / C[..., 1] + np.log(U[..., 0] / U[..., 2])

    header("System", "spread of the replicas over that of the runs")
    systems: list[tuple[str, Sampler, list[float], list[float]]] = [
        ("One Metropolis chain, L = 10", ising_metropolis(10), [2.4], [2.33, 2.4, 2.47]),
        ("A join of three chains", gamma(90, [0.8, 0.5, 0.7]), [1, 1.15, 1.3], [1.02, 1.1, 1.27]),
        (
            "Tempering at five temperatures",
            Tempering(240, 0.85),
            list(1.06 ** np.arange(5)),
            [1.01, 1.1, 1.24],
        ),
    ]
    for name, sampler, T0, targets in systems:
        T, values, spreads = np.array(targets), [], []
        for energies, _ in sampler.draws(T0, [8000] * len(T0), count):
            result = histerr.join(energies, T0, T)
            U, C, _ = result.table.value.to_numpy().reshape(3, 3).T
            values.append(mixed(U, C, T))
            spreads.append(mixed(result.replicas("energy", T), result.replicas("specific_heat", T), T).var())
        ratio = np.sqrt(np.nanmean(spreads)) / np.std(values, ddof=1)
        line(name, f"{ratio:.2f} ± {ratio / np.sqrt(2 * count):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Print tables of benchmarks/error_bars.md.")
    parser.add_argument("table", nargs="?", choices=[*SETS, "replicas"], default="report")
    parser.add_argument("--runs", type=int, default=300)
    arguments = parser.parse_args()
    replicas(arguments.runs) if arguments.table == "replicas" else peaks(arguments.table, arguments.runs)
