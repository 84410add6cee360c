"""Long runs against Kaufman's exact U and specific heat: `python benchmarks/validate.py [ENGINE]...`.

It exits with 1 on a miss.
"""

import sys

import numpy as np

import histerr
from histerr.exact.kaufman import log_density
from histerr.paper.ensemble import mean_of_runs
from histerr.stats.density import Density

T = 2.269
# For each engine and size: the seeds, each of which gives 512 runs, and the samples of a run.
EFFORT = {
    "lanes": {16: (20, 20_000), 100: (4, 4_000)},
    "tiles": {100: (1, 4_000), 520: (1, 250)},
}
STRIDE = 4
MAX_Z, MAX_RELATIVE_ERROR = 4, 3e-5


def validate(engine: str, size: int, blocks: int, samples: int) -> bool:
    exact = Density(*log_density(size, T, T))
    U, C = float(exact.mean(T)), float(exact.specific_heat(T))
    means, squares = [], []
    for seed in range(blocks):
        energy = histerr.simulate(
            size=size, T=T, n_samples=samples, seed=seed, stride=STRIDE, engine=engine
        ).energy
        means.append(energy.mean(axis=1))
        squares.append(((energy - U) ** 2).mean(axis=1))
    energy_found, heat_found = (
        mean_of_runs(np.concatenate(means)),
        mean_of_runs(np.concatenate(squares) / T**2),
    )

    passed = energy_found.error / abs(U) <= MAX_RELATIVE_ERROR
    for name, (value, error), truth in (("U", energy_found, U), ("C", heat_found, C)):
        z = (value - truth) / error
        values = f"{value:.4f} ± {error:.4f} | {truth:.4f} | {error / abs(truth):.1e}"
        print(f"| {engine} | {size} | {name} | {values} | {z:+.1f} |", flush=True)
        passed &= abs(z) <= MAX_Z
    return passed


if __name__ == "__main__":
    if set(engines := sys.argv[1:] or EFFORT) - set(EFFORT):
        sys.exit(f"The engines to validate are {' and '.join(EFFORT)}.")
    print("| Engine | L | | Measured | Exact | Relative error | z |\n|---|---|---|---|---|---|---|")
    results = [validate(name, size, *effort) for name in engines for size, effort in EFFORT[name].items()]
    sys.exit(0 if all(results) else "An engine missed the exact values, or the precision asked for.")
