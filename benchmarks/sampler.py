"""CPU time per effective sample at T_c: the lanes, the scalar engine and mcising, side by side.

An effective sample costs 2 tau_int steps. Every sampler measures E and M after each of its steps.
"""

import platform
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mcising._core import IsingSimulation

from histerr.arrays import Array
from histerr.paper.solutions import exact_density
from histerr.simulation.chains import start_chains
from histerr.simulation.engines.choice import LANES
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.models import System
from histerr.simulation.pilot import calibrate
from histerr.stats.timeseries import autocorrelation, integrated_time
from lane_profile import PARTS, profile

SYSTEMS = [
    *(System("ising", "square", size) for size in (32, 100, 256)),
    System("ising", "triangular", 100),
    System("ising", "cubic", 22),
    System("potts", "square", 100, 3),
]
MCISING_SETTINGS = [("wolff", 2), ("wolff", 4), ("wolff", 8), ("wolff", 16), ("swendsen_wang", 1)]
SECONDS = 12  # for each sampler at 10^4 sites
MIN_STEPS = 150

Sampler = Callable[[int], tuple[Array, Array]]  # steps to energy and magnetization, each (runs, steps)


class Timing(NamedTuple):
    step: float  # microseconds, for one run
    tau_E: float
    tau_M: float
    U: float
    U_err: float

    @property
    def cost(self) -> float:
        return 2 * self.tau_E * self.step


def measure(sample: Sampler, seconds: float) -> Timing:
    pieces: list[tuple[Array, Array]] = []
    start = time.process_time()
    while time.process_time() - start < seconds or len(pieces) * 50 < MIN_STEPS:
        pieces.append(sample(50))
    elapsed = time.process_time() - start
    energy, magnetization = (np.hstack(series) for series in zip(*pieces, strict=True))
    tau_E, tau_M = (integrated_time(autocorrelation(x)) for x in (energy, np.abs(magnetization)))
    return Timing(
        1e6 * elapsed / energy.size,
        tau_E,
        tau_M,
        energy.mean(),
        energy.std() * np.sqrt(2 * tau_E / energy.size),
    )


def own_sampler(system: System, T: float, engine: str) -> tuple[Sampler, object]:
    plan = calibrate(system, T, "lanes", 1)
    chains = start_chains(system, T, engine, plan.flood_sites, 1, "samples", range(1))
    chains.sample(1, plan.burn_in * (1 if engine == "lanes" else 4))

    def sample(steps: int) -> tuple[Array, Array]:
        broken, aligned = chains.sample(steps, 1)
        return system.energy(broken), system.magnetization(aligned)

    return sample, chains


def mcising_sampler(system: System, T: float, algorithm: str, updates: int) -> Sampler:
    simulation = IsingSimulation(system.size, 1.0, 0.0, 0.0, 0.0, 1, algorithm, system.lattice)
    # From its random start, Wolff clusters are tiny at first.
    for _ in range(system.sites // 4 if algorithm == "wolff" else 0):
        if simulation.sweep(1, temperature=T)[0] > system.sites // 10:
            break
    simulation.sweep(300, temperature=T)

    def sample(steps: int) -> tuple[Array, Array]:
        found = simulation.production_sweeps(steps, updates, temperature=T, store_configs=False)
        return system.sites * np.array([found["energies"]]), system.sites * np.array(
            [found["magnetizations"]]
        )

    return sample


def compare(system: System) -> dict[str, float]:
    """Print the system's rows, and return the profile of its lanes."""
    T, seconds = system.critical_temperature or np.nan, SECONDS * (system.sites / 1e4) ** 0.5
    sample, lanes = own_sampler(system, T, "lanes")
    timings = {
        "lanes": measure(sample, seconds / 3),
        "scalar": measure(own_sampler(system, T, "scalar")[0], seconds),
    }
    if system.model == "ising":
        # The winner of a short trial is timed afresh, so that its luck in the trial does not count.
        best = min(MCISING_SETTINGS, key=lambda s: measure(mcising_sampler(system, T, *s), seconds / 5).cost)
        timings[f"mcising, {best[1]} × {best[0]}"] = measure(mcising_sampler(system, T, *best), seconds)

    exact, peer = exact_density(system, T, T), list(timings.values())[-1]
    for name, timing in timings.items():
        if exact:
            z = f"{(timing.U - exact.mean(T)) / timing.U_err:+.1f}"
        elif name != "lanes":
            z = f"{(timing.U - timings['lanes'].U) / np.hypot(timing.U_err, timings['lanes'].U_err):+.1f}"
        else:
            z = ""
        figures = f"{timing.step:.4g} | {timing.tau_E:.2f} | {timing.tau_M:.2f} | {timing.cost:.4g}"
        print(f"| {system} | {name} | {figures} | {peer.cost / timing.cost:.3g} | {z} |", flush=True)
    assert isinstance(lanes, Lanes)
    return profile(lanes)


def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor()
    )


if __name__ == "__main__":
    print(f"{cpu_name()}. z compares U with the exact value, or else with the lanes.\n")
    print("| System | Sampler | µs a step | τ(E) | τ(abs M) | µs an effective sample | Speed-up | z |")
    print("|---|---|---|---|---|---|---|---|")
    profiles = {system: compare(system) for system in SYSTEMS}
    print(f"\nNanoseconds a site, for a step of all {LANES} lanes:\n")
    print(f"| System | {' | '.join(PARTS)} |\n|---|{'---|' * len(PARTS)}")
    for system, parts in profiles.items():
        print(f"| {system} | {' | '.join(f'{parts[name]:.0f}' for name in PARTS)} |")
