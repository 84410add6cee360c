"""The lanes and the tiles at T_c, at sizes around the one from which `auto` takes the tiles."""

import statistics
import time

from histerr.simulation.chains import start_chains
from histerr.simulation.engines.choice import choose_engine
from histerr.simulation.models import System
from histerr.simulation.pilot import tune_flood_sites
from histerr.simulation.speed import step_seconds

SYSTEMS = [
    *(System("ising", "square", size) for size in (64, 100, 128, 160)),
    *(System("ising", lattice, 128) for lattice in ("triangular", "honeycomb")),
    System("potts", "square", 128, 3),
    *(System("ising", "cubic", size) for size in (24, 28, 32)),
]
SECONDS = 0.05  # of one trial
TRIALS = 7


def nanoseconds(system: System, engine: str) -> float:
    """For a site and step of one run."""
    T = system.critical_temperature
    assert T is not None
    chains = start_chains(system, T, engine, tune_flood_sites(system, T, "tiles", 1), 1, "samples", range(1))
    steps, trials = max(4, round(SECONDS / step_seconds(system, engine, chains.runs))), []
    for _ in range(TRIALS):
        start = time.process_time()
        chains.sample(1, steps)
        trials.append(time.process_time() - start)
    return 1e9 * statistics.median(trials) / (steps * chains.runs * system.sites)


def main() -> None:
    print("| System | Lanes | Tiles | `auto` takes |\n|---|---|---|---|")
    for system in SYSTEMS:
        lanes, tiles = nanoseconds(system, "lanes"), nanoseconds(system, "tiles")
        print(f"| {system} | {lanes:.2f} | {tiles:.2f} | {choose_engine(system, 'auto')} |", flush=True)


if __name__ == "__main__":
    main()
