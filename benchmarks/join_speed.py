"""The time and memory that `histerr.join` takes, and its agreement with pymbar.

    python benchmarks/join_speed.py pymbar   # 16 runs of 10^4 rows, side by side
    python benchmarks/join_speed.py large    # 32 runs, 10^7 rows in all
    python benchmarks/join_speed.py many     # 20 runs of 2000 rows, and then 200

Each joins runs of a system with U = 1000 T, and reweights them to 100 temperatures. Times are CPU times.
"""

import argparse
import resource
import sys
import time
import timeit
from functools import partial

import numpy as np

from histerr.analysis.join import join
from histerr.arrays import Floats

HEAT_CAPACITY = 1000


def ladder(runs: int, rows: int) -> tuple[list[Floats], Floats, Floats]:
    rng, T0 = np.random.default_rng(0), 1.04 ** np.arange(runs, dtype=float)
    return [rng.gamma(HEAT_CAPACITY, t, rows) for t in T0], T0, np.linspace(T0[0], T0[-1], 100)


def beside_pymbar() -> None:
    from pymbar import MBAR

    energies, T0, T = ladder(16, 10_000)
    start = time.process_time()
    table = join(energies, T0, T, discard=0).table
    ours = time.process_time() - start

    start, pooled = time.process_time(), np.concatenate(energies)
    mbar = MBAR(pooled / T0[:, None], [len(energy) for energy in energies], initialize="BAR")
    solved = time.process_time() - start
    theirs = mbar.compute_expectations(pooled, pooled / T[:, None])
    total = time.process_time() - start

    energy = table[table.observable == "energy"]
    print(f"histerr: {ours:.2f} s for U, C and the free energy")
    print(f"pymbar: {total:.2f} s for U, of which {solved:.2f} s to solve; {total / ours:.1f} times as long")
    distance = np.abs(energy.value - theirs["mu"]) / (np.sqrt(HEAT_CAPACITY) * T)
    print(f"largest difference in U: {distance.max():.1e} sigma")
    print(f"median ratio of the errors: {np.median(energy.error / theirs['sigma']):.3f}")


def large() -> None:
    energies, T0, T = ladder(32, 10**7 // 32)
    start = time.process_time()
    energy = join(energies, T0, T).table.query("observable == 'energy'")
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{seconds:.1f} s, and {peak / 1e9:.2f} GB for the whole process")
    held = (energy.low <= HEAT_CAPACITY * T) & (energy.high >= HEAT_CAPACITY * T)
    print(f"of 100 intervals for U, {energy.trusted.sum()} are trusted and {held.sum()} hold the truth")


def many() -> None:
    for runs in (20, 200):
        given = ladder(runs, 2000)
        seconds = min(timeit.repeat(partial(join, *given), timer=time.process_time, number=1, repeat=3))
        print(f"{runs} runs: {seconds:.2f} s")


if __name__ == "__main__":
    cases = {"pymbar": beside_pymbar, "large": large, "many": many}
    parser = argparse.ArgumentParser(description="Time histerr.join.")
    parser.add_argument("case", choices=cases)
    cases[parser.parse_args().case]()
