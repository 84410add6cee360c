"""How often do the tests of the kinetic energy raise a false alarm? The tables in real_runs.md.

    python benchmarks/real_kinetic.py [--runs N] [FILE:T0 ...]

The made-up series are exactly canonical. Each FILE is a sound run of MD, such as `real_runs --keep` leaves,
and is cut into pieces.
"""

import argparse
from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

from histerr.arrays import Floats
from histerr.ensemble_checks import kinetic
from histerr.ensemble_checks.heat_bath import HeatBath
from histerr.readers.columns import Request
from histerr.readers.read import read_runs
from histerr.readers.stages import Stated

Generator = np.random.Generator
ROWS = (30, 100, 300, 1000, 3000)


def noise(rng: Generator, shape: tuple[int, ...], memory: float, turn: float = 0) -> Floats:
    """Stationary and normal along the last axis, with the autocorrelation memory^lag cos(turn lag)."""
    kicks = rng.normal(size=shape) + 1j * rng.normal(size=shape)
    kicks[..., 1:] *= np.sqrt(1 - memory**2)
    return np.real(lfilter([1], [1, -memory * np.exp(1j * turn)], kicks))


def momenta(count: int, memory: float) -> Callable[[Generator, int], Floats]:
    return lambda rng, rows: 0.5 * np.sum(noise(rng, (count, rows), memory) ** 2, axis=0)


def large(slow_share: float, memory: float, turn: float = 0) -> Callable[[Generator, int], Floats]:
    def series(rng: Generator, rows: int) -> Floats:
        slow, fast = noise(rng, (rows,), memory, turn), rng.normal(size=rows)
        return 10_000 + 100 * (np.sqrt(slow_share) * slow + np.sqrt(1 - slow_share) * fast)

    return series


SERIES = {
    "1 momentum": momenta(1, 0),
    "3 momenta, correlated": momenta(3, 0.9),
    "9 rigid waters (54 momenta)": momenta(54, 0),
    "9 rigid waters, correlated": momenta(54, 0.95),
    "large, tau = 50": large(1, 0.98),
    "large, ringing thermostat": large(0.9, 0.99, 0.7),
    "large, weak thermostat (a third of the variance has tau = 50)": large(1 / 3, 0.98),
}


def alarms(heat: Floats, potential: Floats, kT: float) -> bool:
    """Whether any of the three tests does, though a file is given only those that its columns call for."""
    found = kinetic.variance(heat, kT), kinetic.variance_within(heat + potential, heat, kT)
    is_coupled = kinetic.correlation(heat, potential) < -kinetic.TOLERATED_CORRELATION
    return any(x and x.is_wrong for x in found) or is_coupled


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE:T0")
    parser.add_argument("--runs", type=int, default=1000)
    arguments, rng = parser.parse_args(), np.random.default_rng(1)
    print(f"| Alarms in {arguments.runs} runs | {' | '.join(f'{n} rows' for n in ROWS)} |")
    print("|---" * (1 + len(ROWS)) + "|")
    for name, series in SERIES.items():
        spread = series(rng, ROWS[-1]).std()  # the potential energy varies about as much as the kinetic one
        counts = [
            sum(alarms(series(rng, n), spread * noise(rng, (n,), 0.9), 1) for _ in range(arguments.runs))
            for n in ROWS
        ]
        print(f"| {name} | {' | '.join(map(str, counts))} |", flush=True)
    verdicts, ratios = [], []  # the name of each piece's file, or "" if it raised no alarm
    for path, _, T0 in (argument.rpartition(":") for argument in arguments.files):
        (run,) = read_runs(path, Request((Stated(float(T0)),)))
        if run.stage.mu is not None:
            continue
        bath = HeatBath(run, slice(len(run.energy) // 10, None), is_open=False)
        if bath.variance and bath.kinetic and bath.potentials:
            ratios.append(bath.variance.ratio)
            heat, potential = (next(iter(x.values())) for x in (bath.kinetic, bath.potentials))
            for rows in (50, 150, 400):
                pieces = [slice(start, start + rows) for start in range(0, len(heat) - rows + 1, rows)]
                verdicts += [path * alarms(heat[x], potential[x], run.unit.k_B * run.T0) for x in pieces]
    if ratios:
        print(f"\n{len(ratios)} real runs have ratios from {min(ratios):.2f} to {max(ratios):.2f}.")
        print(f"Alarms in their {len(verdicts)} pieces of 50, 150 or 400 rows:")
        print(dict(Counter(filter(None, verdicts))))


if __name__ == "__main__":
    main()
