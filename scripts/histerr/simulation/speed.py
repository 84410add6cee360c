"""What the engines cost, from the system alone. docs/cluster.md has the measurements."""

from histerr.simulation.engines.choice import LANES, PILOTS, tile_words
from histerr.simulation.models import System

PILOT_STRIDES = {"lanes": 40, "tiles": 100, "scalar": 64}


def step_seconds(system: System, engine: str, runs: int) -> float:
    """One step of a block of `runs` runs. A flood needs more passes on a wider lattice."""
    if engine == "scalar":
        return runs * system.bonds * 11e-9
    if engine == "tiles":
        return runs * tile_words(system) * len(system.cell.bonds) * LANES * 0.33e-9
    return -(-runs // LANES) * system.bonds * 45e-9 * (1 + system.sites**0.5 / 70)


def expected_stride(system: System, engine: str) -> float:
    """The stride at the critical point, where it is longest."""
    if system.first_order:
        return 1000
    at_100, exponent = {2: (14, 0.35), 3: (100, 0.6), 4: (450, 0.95)}[system.states]
    if system.cell.dimension > 2:
        at_100, exponent = 36, 0.5
    return max(8, at_100 * (system.size / 100) ** exponent) * (2 if engine == "scalar" else 1)


def pilot_steps(system: System, engine: str) -> float:
    return PILOT_STRIDES[engine] * expected_stride(system, engine)


def pilot_seconds(system: System, engine: str) -> float:
    return pilot_steps(system, engine) * step_seconds(system, engine, PILOTS[engine].runs)


def pilot_bytes(system: System, engine: str) -> float:
    """Its series, with their floating-point copies."""
    return 40 * PILOTS[engine].runs * pilot_steps(system, engine)
