"""CPU time per effective sample at T_c: the three engines and mcising, side by side.

An effective sample costs 2 tau_int steps. Every sampler measures E and M after each of its steps.
Give names of lattices as arguments to measure only those.
"""

import argparse
import platform
import time
import tracemalloc
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mcising._core import IsingSimulation

from histerr.arrays import Array
from histerr.paper.solutions import exact_density
from histerr.simulation.chains import Chains, start_chains
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.engines.tiled.tiles import Tiles
from histerr.simulation.models import System
from histerr.simulation.pilot import calibrate
from histerr.simulation.plan import SamplingPlan
from histerr.simulation.speed import expected_stride, step_seconds
from histerr.stats.timeseries import WINDOW_FACTOR, autocorrelation, integrated_time
from step_profile import PARTS, profile

SYSTEMS = [
    *(System("ising", "square", size) for size in (100, 316, 1000)),
    System("ising", "triangular", 100),
    System("ising", "honeycomb", 70),
    System("ising", "kagome", 58),
    System("ising", "cubic", 22),
    *(System("ising", "fcc", size) for size in (22, 32)),
    System("potts", "square", 100, 3),
]
TILES_ONLY_FROM = 500_000  # sites, where the other samplers would each take many minutes
MCISING_LATTICES = ("square", "triangular", "cubic")  # its honeycomb wraps into a torus of another shape
MCISING_SETTINGS = [("wolff", 2), ("wolff", 4), ("wolff", 8), ("wolff", 16), ("swendsen_wang", 1)]
SECONDS = 6  # for mcising at 10^4 sites. The engines get shares of that.
SHARES = {"tiles": 0.2, "lanes": 0.2, "scalar": 2}
MIN_STEPS = 80

Sampler = Callable[[int], tuple[Array, Array]]  # steps to energy and magnetization, each (runs, steps)


class Timing(NamedTuple):
    step: float  # microseconds, for one run
    tau_E: float
    tau_M: float
    U: float
    U_err: float
    tau_err: float  # relative, by Madras and Sokal's formula

    @property
    def cost(self) -> float:
        return 2 * self.tau_E * self.step


def measure(sample: Sampler, seconds: float) -> Timing:
    pieces: list[tuple[Array, Array]] = []
    start, done, steps = time.process_time(), 0, MIN_STEPS
    while steps >= MIN_STEPS:
        pieces.append(sample(steps))
        done, elapsed = done + steps, time.process_time() - start
        steps = round(min(done, done * (seconds / elapsed - 1)))
    energy, magnetization = (np.hstack(series) for series in zip(*pieces, strict=True))
    tau_E, tau_M = (integrated_time(autocorrelation(x)) for x in (energy, np.abs(magnetization)))
    U_err, tau_err = np.sqrt(np.array([2 * energy.var(), 4 * WINDOW_FACTOR]) * tau_E / energy.size)
    return Timing(1e6 * elapsed / energy.size, tau_E, tau_M, energy.mean(), U_err, tau_err)


def one_run(plan: SamplingPlan, engine: str) -> Chains:
    """On the lanes, that is a whole block."""
    return start_chains(plan.system, plan.T, engine, plan.flood_sites, 1, "samples", range(1))


def own_sampler(chains: Chains, burn_in: int) -> Sampler:
    chains.sample(1, burn_in * (2 if chains.engine == "scalar" else 1))

    def sample(steps: int) -> tuple[Array, Array]:
        broken, aligned = chains.sample(steps, 1)
        return chains.system.energy(broken), chains.system.magnetization(aligned)

    return sample


def bytes_a_site(plan: SamplingPlan) -> float:
    """The most that one run on the tiles holds at any time, from a random start."""
    tracemalloc.start()
    start_chains(plan.system, plan.T, "tiles", plan.flood_sites, 1, "samples", range(1, 2)).sample(10, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / plan.system.sites


def mcising_sampler(system: System, T: float, algorithm: str, updates: int) -> Sampler:
    simulation = IsingSimulation(system.size, 1.0, 0.0, 0.0, 0.0, 1, algorithm, system.lattice_name)
    # From its own random start, a large lattice takes thousands of Wolff updates to settle.
    simulation.set_spins(np.ones_like(simulation.get_spins()))
    simulation.sweep(300, temperature=T)

    def sample(steps: int) -> tuple[Array, Array]:
        found = simulation.production_sweeps(steps, updates, temperature=T, store_configs=False)
        return system.sites * np.array([found["energies"]]), system.sites * np.array(
            [found["magnetizations"]]
        )

    return sample


@cache
def best_mcising_setting(lattice: str) -> tuple[str, int]:
    """The winner of short trials at the lattice's first size. At a larger one they would only pick noise."""
    system = next(system for system in SYSTEMS if system.lattice == lattice)
    T = system.critical_temperature
    assert T is not None
    return min(MCISING_SETTINGS, key=lambda s: measure(mcising_sampler(system, T, *s), SECONDS / 6).cost)


def compare(plan: SamplingPlan, length: float) -> dict[str, list[float]]:
    """Print the system's rows, and return the profiles of its engines."""
    system, T = plan.system, plan.T
    seconds, everyone = length * SECONDS * (system.sites / 1e4) ** 0.5, system.sites < TILES_ONLY_FROM
    timings, modelled, profiles = {}, {}, {}
    for engine in SHARES if everyone else ["tiles"]:
        chains = one_run(plan, engine)
        timings[engine] = measure(own_sampler(chains, plan.burn_in), seconds * SHARES[engine])
        modelled[engine] = 1e6 * step_seconds(system, engine, chains.runs) / chains.runs
        if isinstance(chains, Lanes | Tiles) and (system.model, system.lattice) == ("ising", "square"):
            profiles[f"{system} | {engine}"] = profile(chains)
    if system.model == "ising" and system.lattice in MCISING_LATTICES and everyone:
        # The winner is timed afresh, so that its luck in the trial does not count.
        best, longer = best_mcising_setting(system.lattice), seconds * (system.sites / 1e4) ** 0.375
        timings[f"mcising, {best[1]} × {best[0]}"] = measure(mcising_sampler(system, T, *best), longer)

    exact = exact_density(system, T, T) if everyone else None
    peer, tiles = list(timings.values())[-1], timings["tiles"]
    for name, timing in timings.items():
        if exact:
            z = f"{(timing.U - exact.mean(T)) / timing.U_err:+.1f}"
        elif name != "tiles":
            z = f"{(timing.U - tiles.U) / np.hypot(timing.U_err, tiles.U_err):+.1f}"
        else:
            z = ""
        cells = [
            f"{system} | {name} | {timing.step:.1f}",
            f"{modelled[name]:.1f}" if name in modelled else "",
            f"{timing.tau_E:.2f} | {timing.tau_M:.2f} | {timing.cost:.0f} ± {timing.tau_err:.0%}",
            f"{peer.cost / timing.cost:.3g}" if everyone else "",
            z,
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return profiles


def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.split(": ")[1] for line in lines if line.startswith("model name")), platform.processor()
    )


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lattices", nargs="*")
    parser.add_argument("--longer", type=float, default=1, help="measure this many times as long")
    arguments = parser.parse_args()
    print(cpu_name())
    heading("The tiles' pilot:", "System", "Seconds", "Stride", "Modelled", "Bytes a site for one run")
    plans = []
    for system in SYSTEMS:
        if arguments.lattices and system.lattice not in arguments.lattices:
            continue
        T = system.critical_temperature
        assert T is not None
        start_chains(system, T, "tiles", 1, 1, "samples", range(1)).sample(1, 1)  # compiles
        start = time.process_time()
        plans.append(plan := calibrate(system, T, "tiles", 1))
        seconds, strides = time.process_time() - start, (plan.stride, expected_stride(system, "tiles"))
        print("| {} | {:.2f} | {} | {:.0f} | {:.1f} |".format(system, seconds, *strides, bytes_a_site(plan)))

    heading(
        "z compares U with the exact value, or else with the tiles'.",
        *("System", "Sampler", "µs a step", "Modelled", "τ(E)", "τ(abs M)"),
        *("µs an effective sample", "Speed-up", "z"),
    )
    profiles = {name: parts for plan in plans for name, parts in compare(plan, arguments.longer).items()}
    heading("Nanoseconds for a site of one run:", "System", "Engine", *PARTS)
    for name, parts in profiles.items():
        print(f"| {name} | {' | '.join(f'{part:.3f}' for part in parts)} |")


if __name__ == "__main__":
    main()
