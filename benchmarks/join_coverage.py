"""How often the trusted 95% intervals of `histerr.join` hold the truth: the tables of docs/joining-method.md.

    python benchmarks/join_coverage.py [--joins N] [--only TEXT] [tuning | report]

The thresholds of `join` were chosen on the systems of `tuning`. Those of `report` had no part in that.
"""

import argparse
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

import histerr
from error_bars import header, line
from histerr.arrays import Array, Floats
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from join_systems import Ising, Sampler, States, Tempering, blume_capel, gamma_density, true_peak, truths

SYMBOLS = {"energy": "U", "specific_heat": "C", "susceptibility": "χ", "binder": "Binder", "free_energy": "F"}
OFTEN = 1 / 3  # a temperature at which this share of joins is trusted has a coverage of its own


class Case(NamedTuple):
    name: str
    sampler: Sampler
    T0: Sequence[float]
    rows: int | Sequence[int]
    overlapping: bool = True


def gamma(shape: float, phi: float | Sequence[float] = 0.0) -> States:
    return States(gamma_density(shape), phi=phi)


def exact_ising(size: int, phi: float = 0.0) -> States:
    return States(Density(*log_density(size, 1.8, 3.0)), phi=phi)


def tuning() -> Iterator[Case]:
    yield Case("Gamma(100), 3 × 100", gamma(100), [1, 1.12, 1.25], 100)
    yield Case("Gamma(100), 2 × 1000, 3.5σ apart", gamma(100), [1, 1.42], 1000, False)
    yield Case("Gamma(100), 2 × 1000, 4.5σ apart", gamma(100), [1, 1.57], 1000, False)
    yield Case("Gamma(100), τ = 4.5, 4 × 1000", gamma(100, 0.8), [1, 1.1, 1.21, 1.33], 1000)
    yield Case(
        "Gamma(100), one slow run", gamma(100, [0.97, 0.5, 0.5, 0.5]), [1, 1.1, 1.21, 1.33], 1500, False
    )
    yield Case("Gamma(100), τ = 4.5, barely long enough, 2 × 500", gamma(100, 0.8), [1, 1.1], 500)
    yield Case("Simulated Ising L = 16, 3 × 1000", Ising(16), [2.15, 2.3, 2.48], 1000)
    yield Case("Blume-Capel N = 100, D = 0, 3 × 500", blume_capel(100, 0), [0.52, 0.62, 0.72], 500)
    yield Case("Blume-Capel N = 100, D = 0, 1 × 4000", blume_capel(100, 0), [0.6], 4000, False)


def report() -> Iterator[Case]:
    yield Case("Ising L = 64, 4 × 2000", exact_ising(64), [2.23, 2.265, 2.3, 2.335], 2000)
    yield Case("Simulated Ising L = 24, 3 × 4000", Ising(24), [2.2, 2.3, 2.42], 4000)
    yield Case("Second order, τ = 2.8, 4 × 2000", blume_capel(200, 0.2, 0.7), [0.5, 0.55, 0.6, 0.65], 2000)
    yield Case("First order, τ = 1.5, 3 × 2000", blume_capel(1000, 0.495, 0.5), [0.147, 0.153, 0.159], 2000)
    yield Case("Tempering, Gamma(300), 6 × 3000", Tempering(300, 0.8), list(1.06 ** np.arange(6)), 3000)
    yield Case("Unequal: 300, 10⁴ and 1500", blume_capel(150, 0.3), [0.44, 0.5, 0.56], [300, 10_000, 1500])
    yield Case("Gamma(20), 3 × 200", gamma(20), [1, 1.4, 2], 200)
    yield Case("A gap, Ising L = 48, 3 × 1000", exact_ising(48), [2.2, 2.24, 2.42], 1000, False)
    yield Case("A gap, second order, 2 × 1000", blume_capel(200, 0.2), [0.45, 0.62], 1000, False)
    yield Case("One run, simulated Ising L = 24, 10⁴", Ising(24), [2.3], 10_000, False)


def targets(case: Case) -> tuple[Floats, Array]:
    """Seven temperatures from the first run to the last, three beyond each end, and which are between."""
    first, last = case.T0[0], case.T0[-1]
    shifts = np.array([0.5, 1.1, 1.8])
    below = 1 / (1 / first + shifts[::-1] / case.sampler.density.sigma(first))
    above = 1 / (1 / last - shifts / case.sampler.density.sigma(last))
    T = np.concatenate([below, np.unique(np.linspace(first, last, 7 if case.overlapping else 11)), above])
    return T, (first <= T) & (last >= T)


def percent(held: Array, trusted: Array) -> str:
    return f"{100 * (held & trusted).sum() / trusted.sum():.1f}" if trusted.any() else "–"


def measure(case: Case, count: int) -> None:
    T, between = targets(case)
    truth = truths(case.sampler, case.T0[0], T)
    peak = true_peak(case.sampler.density, T[0], T[-1])
    tables, peaks, alarms = [], [], 0
    rows = np.broadcast_to(case.rows, len(case.T0)).tolist()
    for energies, order in case.sampler.draws(case.T0, rows, count):
        result = histerr.join(energies, case.T0, T, order_parameter=order)
        tables.append(result.table)
        alarms += bool(result.neighbours.mismatch.any())
        if np.isfinite(peak):
            peaks.append(result.peak("specific_heat"))
    label = f"{case.name} (false alarms: {alarms})"
    for name in (name for name in SYMBOLS if name in truth):
        found = np.array(
            [t[t.observable == name][["low", "value", "high", "trusted"]] for t in tables], float
        )
        low, value, high, trusted = found.transpose(2, 0, 1)
        # The free energy at the first run's temperature is zero by definition.
        trusted = (trusted > 0) & (high > low)
        held, often = (low <= truth[name]) & (truth[name] <= high), trusted.mean(axis=0) >= OFTEN
        lowest = min((held[trusted[:, i], i].mean() for i in np.flatnonzero(often)), default=np.nan)
        inside = np.flatnonzero(often & between)
        widths = [width(high[:, i] - low[:, i], value[:, i] - truth[name][i], trusted[:, i]) for i in inside]
        line(
            label,
            SYMBOLS[name],
            f"{100 * trusted[:, between].mean():.0f}",
            percent(held, trusted & between),
            percent(held, trusted & ~between),
            f"{100 * lowest:.1f}" if often.any() else "–",
            f"{np.median(widths):.2f}" if case.overlapping and widths else "–",
        )
        label = ""
    if peaks:
        where, low, high, _, trusted = map(np.array, zip(*peaks, strict=True))
        needed = (
            f"{width(high - low, where - peak, trusted):.2f}" if case.overlapping and trusted.any() else "–"
        )
        line(
            "",
            "peak of C",
            f"{100 * trusted.mean():.0f}",
            percent((low <= peak) & (peak <= high), trusted),
            "",
            "",
            needed,
        )


def width(widths: Floats, errors: Floats, trusted: Array) -> float:
    """The median width, over that of a symmetric bar that would cover exactly 95%."""
    return float(np.median(widths[trusted]) / (2 * np.quantile(np.abs(errors[trusted]), 0.95)))


def main() -> None:
    sets = {"tuning": tuning, "report": report}
    parser = argparse.ArgumentParser(description="Print the coverage tables of docs/joining-method.md.")
    parser.add_argument("systems", nargs="?", choices=sets, default="report")
    parser.add_argument("--joins", type=int, default=300, help="joins of each system (default 300)")
    parser.add_argument("--only", default="", help="only the systems with this text in their name")
    arguments = parser.parse_args()
    header("System", "Quantity", "trusted", "between", "beyond", "lowest", "width")
    for case in sets[arguments.systems]():
        if arguments.only in case.name:
            measure(case, arguments.joins)


if __name__ == "__main__":
    main()
