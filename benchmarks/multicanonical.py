"""Multicanonical runs of the Potts model at its first-order transition: a table of error_bars.md.

    python benchmarks/multicanonical.py [--runs N] [tuning | report]

The weights are flat between the two phases and canonical outside. The truth is the histogram of all the runs.
"""

import argparse

import numpy as np

import histerr
from histerr.arrays import Floats
from histerr.stats.density import Density
from metropolis import potts_chain
from scoring import SYMBOLS, cells, header, line

SYSTEMS = {
    "tuning": [(12, 10, 24_000), (12, 7, 10_000)],
    "report": [(14, 8, 24_000), (10, 10, 14_000)],
}  # L, q, rows
STRIDE = 10  # sweeps between rows


def flat_weights(size: int, q: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """The log weight of each number of equal bonds, and the temperature at which the two peaks are equal."""
    bonds = np.arange(2 * size**2 + 1)
    beta, log_w = np.log(1 + q**0.5), np.log(1 + q**0.5) * bonds
    for rows in (20_000, 20_000, 40_000):
        counts = np.bincount(potts_chain(size, q, log_w, rows, STRIDE, rng), minlength=len(bonds))
        log_g = np.log(np.convolve(counts, np.hanning(9), "same") + 0.1) - log_w
        for _ in range(5):
            middle = round(1.3 * size**2)
            log_p = np.where(counts > 0, log_g + beta * bonds, -np.inf)
            hot, cold = np.argmax(log_p[:middle]), middle + np.argmax(log_p[middle:])
            beta -= (log_p[cold] - log_p[hot]) / (cold - hot)
        inside = bonds.clip(hot, cold)
        log_w = beta * (bonds - inside) - log_g[inside]
    return log_w, 1 / beta


def measure(size: int, q: int, rows: int, count: int) -> None:
    rng = np.random.default_rng([size, q])
    log_w, T0 = flat_weights(size, q, rng)
    runs = np.array([potts_chain(size, q, log_w, rows, STRIDE, rng) for _ in range(count)])
    levels, counts = np.unique(-runs, return_counts=True)
    truth = Density(levels, np.log(counts) - log_w[-levels])
    T = 1 / (1 / T0 - np.array([-1.5, 0, 1.5]) / truth.sigma(T0))
    results = [histerr.reweight(-run, T0, T, log_p=log_w[run]) for run in runs]
    scores = cells(
        [x.table for x in results], {"energy": truth.mean(T), "specific_heat": truth.specific_heat(T)}
    )
    label = f"q = {q}, L = {size}, {rows * STRIDE} sweeps"
    for name, own in scores.groupby("name"):
        line(
            label,
            SYMBOLS[str(name)],
            *(", ".join(f"{x:.2f}" for x in own[key]) for key in ("trusted", "coverage", "width")),
        )
        label = ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description="Print the multicanonical table of benchmarks/error_bars.md."
    )
    parser.add_argument("systems", nargs="?", choices=SYSTEMS, default="report")
    parser.add_argument("--runs", type=int, default=100)
    arguments = parser.parse_args()
    header("System", "Quantity", "trusted", "coverage", "width")
    for system in SYSTEMS[arguments.systems]:
        measure(*system, arguments.runs)
