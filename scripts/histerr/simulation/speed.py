"""What the engines cost, from the system alone. `make benchmark` prints the model beside measurements."""

import math

from histerr.simulation.engines.choice import LANES, PILOTS, tile_words
from histerr.simulation.models import System
from histerr.simulation.plan import MAX_STRIDE

PILOT_STRIDES = {"lanes": 40, "tiles": 72, "scalar": 96}  # the usual length of a pilot


def step_seconds(system: System, engine: str, runs: int) -> float:
    """One step of `runs` runs."""
    cell = system.cell
    if engine == "scalar":
        return runs * system.bonds * 8e-9
    if engine == "tiles":  # layers and larger cells take more visits, or longer ones
        return runs * tile_words(system) * len(cell.bonds) * 155e-9 * cell.basis**0.5 * (cell.dimension - 1)
    sweeps = 1 + system.sites**0.5 / 30  # a flood needs more of them on a wider lattice
    if cell.basis > 2:  # and where its way along a line of cells zigzags
        sweeps *= min(cell.basis, 6)
    return math.ceil(runs / LANES) * system.bonds * 45e-9 * sweeps


def expected_stride(system: System, engine: str) -> float:
    """The stride at the critical point, where it is longest."""
    if system.cell.dimension > 2 and system.states == 3:  # so weakly first order that small lattices mix well
        at_100, exponent = max(2 * system.sites**0.5, system.sites / 30), 0.0
    elif system.cell.dimension > 2:
        at_100, exponent = (MAX_STRIDE, 0.0) if system.first_order else (40, 0.5)
    else:
        at_100, exponent = {2: (13, 1 / 3), 3: (100, 0.6)}.get(system.states, (400, 0.95))
    stride = at_100 * (system.size / 100) ** exponent * max(1, system.states / 4) ** 2.5
    stride = max(6, stride) * (2 if engine == "scalar" else 1)
    return min(stride, MAX_STRIDE) if system.first_order else stride


def pilot_steps(system: System, engine: str) -> float:
    return max(PILOTS[engine].first_steps, PILOT_STRIDES[engine] * expected_stride(system, engine))


def pilot_seconds(system: System, engine: str) -> float:
    return pilot_steps(system, engine) * step_seconds(system, engine, PILOTS[engine].runs)


def pilot_bytes(system: System, engine: str) -> float:
    """Its series, with their floating-point copies."""
    return 40 * PILOTS[engine].runs * pilot_steps(system, engine)
