"""How often the trusted 95% intervals of `histerr.reweight` hold the truth: the tables of error_bars.md.

    python benchmarks/error_bars.py [--runs N] [TABLE ...]

The method's constants were chosen on the systems of `tuning`. Those of `report` had no part in that.
"""

import argparse
from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import histerr
from histerr.arrays import Floats
from histerr.stats.weights import boltzmann_weights, kish_ess
from known_systems import (
    Sampler,
    blume_capel,
    exact_ising,
    gamma,
    ising_metropolis,
    ising_spins,
    mean_field_metropolis,
    shaped,
    truths,
    two_phases,
)
from pareto import pareto_k
from scoring import SYMBOLS, cells, conclude, header, line, summary

PLACES = np.array([0.3, 0.6, 0.9])  # of the targets on each side, as shares of the energy's trusted range
LONGEST_ADVICE = 300_000  # rows; longer runs are not made
SCORES = "coverage", "lowest", "width", "widest"


class Case(NamedTuple):
    name: str
    sampler: Sampler
    T0: float
    rows: int
    with_order: bool = True  # if the system has an order parameter

    def results(self, T: Floats, count: int) -> Iterator[Any]:
        for (energy,), order in self.sampler.draws([self.T0], [self.rows], count):
            yield histerr.reweight(
                energy, self.T0, T, order_parameter=order[0] if order and self.with_order else None
            )

    def temperatures(self, shifts: Floats) -> Floats:
        return 1 / (1 / self.T0 - shifts / self.sampler.density.sigma(self.T0))

    def reach(self) -> Floats:
        """The shifts at which the energy's trusted range typically ends; 0.5 if hardly a run is trusted."""
        ends = np.array([result.trusted for result in self.results(np.array([self.T0]), 30)])
        shifts = (1 / self.T0 - 1 / ends[~np.isnan(ends[:, 0])]) * self.sampler.density.sigma(self.T0)
        return np.median(shifts, axis=0) if len(shifts) >= 5 else np.array([-0.5, 0.5])

    def scores(self, count: int) -> tuple[Floats, pd.DataFrame]:
        below, above = reach = self.reach()
        T = self.temperatures(np.r_[below * PLACES[::-1], 0, above * PLACES])
        return reach, cells([x.table for x in self.results(T, count)], truths(self.sampler, self.T0, T))


def each_length(name: str, sampler: Sampler, T0: float, *lengths: int) -> list[Case]:
    return [Case(name.format(T0), sampler, T0, rows) for rows in lengths]


def metropolis(size: int, T0: float, *lengths: int) -> list[Case]:
    return each_length(f"Metropolis, L = {size}, T = {{}}", ising_metropolis(size), T0, *lengths)


def independent(size: int, T0: float, *lengths: int) -> list[Case]:
    sampler = ising_spins(size) if size < 16 else exact_ising(size)
    return each_length(f"Independent, L = {size}, T = {{}}", sampler, T0, *lengths)


def tuning() -> Iterator[Case]:
    yield from metropolis(12, 2.27, 500, 700, 1000, 1500, 2000, 3000, 4000, 6000, 10_000, 30_000)
    yield from metropolis(12, 2.05, 500, 1000, 2000, 4000, 10_000) + metropolis(12, 2.8, 1000, 4000)
    yield from metropolis(8, 2.5, 600, 1500, 5000) + metropolis(8, 1.8, 1000, 4000)
    yield from metropolis(8, 1.6, 500, 1500, 4000) + metropolis(4, 2.2, 1500)
    yield from metropolis(4, 1.8, 400, 2000, 10_000) + metropolis(4, 1.5, 1000, 4000)
    yield from metropolis(12, 2.22, 6000, 15_000) + metropolis(14, 2.25, 2000, 6000, 20_000)
    yield from metropolis(10, 2.35, 700, 1500, 3000, 10_000) + metropolis(10, 2.65, 4000)
    yield from metropolis(6, 2.1, 1000, 5000)
    yield from independent(4, 1.3, 2000) + independent(4, 1.6, 1000) + independent(4, 2.27, 300)
    yield from independent(8, 1.4, 1000) + independent(8, 1.8, 300) + independent(12, 2.3, 200, 2000)
    yield from independent(32, 2.0, 4000) + independent(32, 2.1, 400) + independent(32, 2.5, 5000)
    yield from independent(32, 2.6, 1000) + independent(100, 2.269, 100, 1000)
    yield from each_length("Gamma(100)", gamma(100), 1, 100, 2000, 20_000)
    yield from each_length("Gamma(100), τ = 4.5", gamma(100, 0.8), 1, 600, 4000)
    yield from [Case("Gamma(20)", gamma(20), 1, 500), Case("Gamma(10)", gamma(10), 1, 1000)]
    yield from each_length("Two equal peaks, 5σ apart", two_phases(0.5, 5), 0.1, 300, 3000)
    yield Case("Two peaks, 9 to 1, 5σ apart", two_phases(0.1, 5), 0.1, 2000)
    yield Case("Blume-Capel, N = 100", blume_capel(100, 0), 0.6, 2000)
    yield Case("Metropolis, two peaks, N = 24", mean_field_metropolis(24, 0.35), 1.3, 8000)
    yield from metropolis(9, 2.3, 600, 1200, 2500, 8000) + metropolis(13, 2.28, 2000, 6000)
    yield from metropolis(9, 2.7, 3000) + metropolis(7, 2.15, 4000)
    yield from metropolis(6, 1.7, 3000) + metropolis(5, 1.6, 8000)
    yield from independent(6, 1.9, 1000) + independent(5, 1.4, 3000)
    yield Case("Metropolis, two peaks, N = 32", mean_field_metropolis(32, 0.3), 1.24, 8000)
    yield from each_length("Two peaks, 7 to 3, 4σ apart", two_phases(0.3, 4), 0.1, 500, 4000)
    yield from independent(48, 2.35, 300, 3000) + each_length("Gamma(40)", gamma(40), 1, 1000, 10_000)
    yield from metropolis(11, 2.3, 600, 1500, 3500, 9000) + metropolis(7, 2.4, 500, 2000)
    yield from metropolis(11, 2.6, 4000) + metropolis(9, 2.1, 5000)
    yield from metropolis(7, 1.75, 3000) + metropolis(3, 1.7, 4000)
    yield from independent(7, 1.7, 1500) + independent(5, 1.55, 1000)
    yield Case("Metropolis, two peaks, N = 28", mean_field_metropolis(28, 0.33), 1.28, 6000)
    yield from each_length("Two peaks, 3 to 1, 4.5σ apart", two_phases(0.25, 4.5), 0.1, 400, 3000)
    yield from independent(64, 2.3, 200, 2000) + each_length("Gamma(60)", gamma(60), 1, 500, 5000)
    yield from metropolis(10, 2.28, 600, 1500, 3500, 9000) + metropolis(8, 2.35, 500, 2000)
    yield from metropolis(13, 2.55, 4000) + metropolis(11, 2.1, 1000, 5000)
    yield from metropolis(9, 1.8, 3000) + metropolis(5, 1.8, 4000)
    yield from independent(6, 1.65, 1500) + independent(4, 1.45, 1000)
    yield Case("Metropolis, two peaks, N = 30", mean_field_metropolis(30, 0.32), 1.26, 6000)
    yield from each_length("Two peaks, 2 to 1, 4.8σ apart", two_phases(1 / 3, 4.8), 0.1, 400, 3000)
    yield from independent(80, 2.29, 200, 2000) + each_length("Gamma(80)", gamma(80), 1, 500, 5000)
    yield from metropolis(14, 2.15, 1500, 5000) + metropolis(13, 2.2, 2500, 8000) + metropolis(10, 2.9, 1500)
    yield from metropolis(10, 2.0, 600, 2500) + metropolis(9, 1.95, 1000, 6000) + metropolis(10, 1.7, 1000)
    yield from metropolis(8, 2.2, 1200, 4000) + metropolis(7, 2.0, 500, 2500) + metropolis(6, 2.3, 500, 1500)
    yield from metropolis(5, 2.0, 500, 3000) + metropolis(6, 1.5, 2000) + independent(10, 1.9, 2000)
    yield from independent(9, 2.0, 500) + independent(6, 2.3, 400) + independent(5, 1.7, 300)
    yield from independent(3, 1.4, 1000)
    yield Case("Metropolis, two peaks, N = 26", mean_field_metropolis(26, 0.34), 1.29, 3000)
    yield Case("Metropolis, two peaks, N = 36", mean_field_metropolis(36, 0.28), 1.21, 10_000)
    yield from metropolis(11, 2.26, 600, 1500, 3500, 9000) + metropolis(7, 2.32, 500, 2000)
    yield from metropolis(12, 2.58, 4000) + metropolis(10, 2.08, 1000, 5000)
    yield from metropolis(8, 1.72, 3000) + metropolis(6, 1.85, 4000)
    yield from independent(7, 1.6, 1500) + independent(5, 1.48, 1000)
    yield Case("Metropolis, two peaks, N = 34", mean_field_metropolis(34, 0.29), 1.225, 6000)
    yield from each_length("Two peaks, 3 to 2, 4.6σ apart", two_phases(0.4, 4.6), 0.1, 400, 3000)
    yield from independent(72, 2.28, 200, 2000) + each_length("Gamma(50)", gamma(50), 1, 500, 5000)


def report() -> Iterator[Case]:
    yield from metropolis(10, 2.31, 600, 1500, 3500, 9000) + metropolis(8, 2.29, 500, 2000)
    yield from metropolis(11, 2.54, 4000) + metropolis(9, 2.06, 1000, 5000)
    yield from metropolis(7, 1.7, 3000) + metropolis(5, 1.75, 4000)
    yield from independent(6, 1.58, 1500) + independent(4, 1.52, 1000)
    yield Case("Metropolis, two peaks, N = 29", mean_field_metropolis(29, 0.31), 1.25, 6000)
    yield from each_length("Two peaks, 4 to 3, 4.3σ apart", two_phases(3 / 7, 4.3), 0.1, 400, 3000)
    yield from independent(88, 2.285, 200, 2000) + each_length("Gamma(70)", gamma(70), 1, 500, 5000)


def limits() -> Iterator[Case]:
    """Runs that often miss what matters."""
    yield from metropolis(12, 2.05, 1000, 10_000) + metropolis(8, 1.8, 1000)
    for case in metropolis(12, 2.05, 1000, 10_000):
        yield case._replace(name=f"{case.name}, without M", with_order=False)
    yield from each_length("A second phase of 3%", two_phases(0.03, 5), 0.1, 100, 1000)
    yield Case("Exponential tails", shaped(lambda E: -2 * np.logaddexp(E / 2, -E / 2)), 0.1, 1000)
    yield Case("Gamma(2)", gamma(2), 1, 100)
    yield Case("5% of the variance has τ = 500", gamma(100, hidden=0.05), 1, 1000)


def coverage(cases: Iterable[Case], count: int) -> None:
    header("System", "rows", "reach", "Quantity", "trusted", *SCORES, "wrong")
    found = []
    for case in cases:
        reach, scores = case.scores(count)
        found.append(scores)
        label = [case.name, case.rows, "{:+.1f}, {:+.1f}".format(*reach)]
        for name, own in scores.groupby("name", sort=False):
            line(
                *label,
                SYMBOLS[str(name)],
                f"{own.trusted.max():.2f}",
                *summary(own),
                f"{own.wrong.max():.2f}",
            )
            label = [""] * 3
    conclude("All quantities", found)
    for name, own in pd.concat(found).groupby("name", sort=False):
        conclude(SYMBOLS[str(name)], [own])


def chains(count: int) -> None:
    """Metropolis chains near T_c, from much too short to long."""
    header("sweeps", "U trusted", "χ trusted", *SCORES, "wrong")
    for case in metropolis(12, 2.27, 500, 700, 1000, 1500, 2000, 3000, 4000, 6000, 10_000):
        _, scores = case.scores(count)
        shares = scores.groupby("name").trusted.max()[["energy", "susceptibility"]]
        line(case.rows, *(f"{share:.2f}" for share in shares), *summary(scores), f"{scores.wrong.max():.2f}")


def advice(count: int) -> None:
    """The share of the runs that are trusted at T, if each is as long as a short run of its own advised."""
    header("System", "rows", "shift", "median advice", "U trusted", "C trusted")
    cases = [Case("Gamma(100)", gamma(100), 1, 200), Case("Gamma(100), τ = 4.5", gamma(100, 0.8), 1, 300)]
    cases += independent(64, 2.3, 300) + metropolis(8, 2.5, 2000)
    for case, shift in product(cases, (-1.8, 1.6)):
        T, found = case.temperatures(np.array([shift])), []
        wanted = np.array([x.advice(T[0]).samples for x in case.results(T, count) if not x.table.trusted[0]])
        for number, rows in enumerate(wanted[wanted < LONGEST_ADVICE]):
            (result,) = case._replace(rows=int(rows) + number).results(T, 1)  # the length sets the seed
            found.append(result.table.trusted[:2])
        line(
            case.name,
            case.rows,
            shift,
            f"{np.median(wanted):.0f}",
            *(f"{x:.2f}" for x in np.mean(found, axis=0)),
        )


def rules(count: int) -> None:
    """The usual bar, 1.96 errors about the uncorrected estimate, under each rule for when to believe it."""
    header("System", "Rule", "reach", "lowest")
    shifts = np.linspace(-3, 3, 25)
    for case in *independent(48, 2.35, 1000), Case("Gamma(40)", gamma(40), 1, 1000):
        T = case.temperatures(shifts)
        U, outcomes = case.sampler.density.mean(T), []
        for (energy,), _ in case.sampler.draws([case.T0], [case.rows], count):
            rows = histerr.reweight(energy, case.T0, T).table[::2]
            weights, usual = (
                boltzmann_weights(energy, case.T0, T),
                abs(rows.uncorrected - U) <= 1.96 * rows.error,
            )
            outcomes.append(
                [
                    (rows.trusted, (rows.low <= U) & (rows.high >= U)),
                    ([kish_ess(w) > 50 for w in weights], usual),
                    ([pareto_k(w) < 0.7 for w in weights], usual),
                ]
            )
        labels = (case.name, "histerr"), ("", "ESS > 50"), ("", "k < 0.7")
        for label, (passed, held) in zip(labels, np.transpose(outcomes, (1, 2, 0, 3)), strict=True):
            most = passed.mean(axis=0) >= 0.5
            lowest = min((passed & held).sum(axis=0)[most] / passed.sum(axis=0)[most])
            line(*label, f"{shifts[most].min():+.2f}, {shifts[most].max():+.2f}", f"{lowest:.2f}")


def tolerated_range(count: int) -> None:
    """The median predicted range for |dU| <= 100 in the paper's system, over the exact one."""
    header("n", "exact ΔT", "predicted / exact", "rule of thumb / exact")
    delta_T = np.linspace(-0.09, 0.09, 181)
    for case in independent(100, 2.269, 100, 1000, 10_000):
        (error,), _ = case.sampler.density.reweighting_error(
            case.T0, case.T0 + delta_T, np.array([case.rows])
        )
        exact, results = np.interp([-100, 100], error, delta_T), case.results(np.array([case.T0]), count)
        ranges = np.median([(r.range(100), r.rule_of_thumb) for r in results], axis=0) - case.T0
        ratios = ("{:.2f}, {:.2f}".format(*r / exact) for r in ranges)
        line(case.rows, "{:+.4f}, {:+.4f}".format(*exact), *ratios)


TABLES: dict[str, Callable[[int], None]] = {
    "report": lambda count: coverage(report(), count),
    "chains": chains,
    "advice": advice,
    "rules": rules,
    "range": tolerated_range,
    "limits": lambda count: coverage(limits(), count),
    "tuning": lambda count: coverage(tuning(), count),
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the tables of benchmarks/error_bars.md.")
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; default report")
    parser.add_argument("--runs", type=int, default=1000, help="runs of each system (default 1000)")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"no table is called {unknown.pop()}")
    for name in arguments.tables or ["report"]:
        TABLES[name](arguments.runs)


if __name__ == "__main__":
    main()
