"""Time the parts of a step of the lanes or the tiles."""

import time
from typing import Any

import numba

from histerr.simulation.engines import lane_steps
from histerr.simulation.engines.cluster_step import CHUNK, bond_rule, shift_marked
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.engines.random_bits import toss
from histerr.simulation.engines.tiled import tile_steps
from histerr.simulation.engines.tiled.tiles import Tiles
from histerr.simulation.speed import step_seconds

PARTS = ("Random bits", "Rest of the bonds", "Flood", "Shift", "Energy")
BITS, SHIFT, BONDS, ENERGY = range(4)
SECONDS = 0.1  # of whole steps in one trial
TRIALS = 3


@numba.njit
def _repeat_shared(part: int, steps: int, state: Any, schedule: Any) -> None:
    for step in range(steps):
        if part == SHIFT:
            shift_marked(state.marks, state.colours, state.planes, state.states)
            continue
        for start in range(0, len(state.bonds), CHUNK):
            count = min(CHUNK, len(state.bonds) - start)
            toss(state.scratch, count, bond_rule(schedule, step).coin, state.generators)


@numba.njit
def _repeat_on_lanes(part: int, steps: int, state: Any, schedule: Any) -> None:
    for step in range(steps):
        if part == BONDS:
            lane_steps.draw_bonds(state, bond_rule(schedule, step))
        else:
            lane_steps.count_broken(state, state.counts)


@numba.njit
def _repeat_on_tiles(part: int, steps: int, state: Any, schedule: Any, stencil: Any) -> int:
    broken = 0
    for step in range(steps):
        if part == BONDS:
            tile_steps.draw_bonds(stencil, state, bond_rule(schedule, step))
        else:
            broken += tile_steps.count_broken(stencil, state)
    return broken


def profile(chains: Lanes | Tiles) -> list[float]:
    """Nanoseconds for a site of one run, for each of PARTS. The flood is what is left of a whole step."""
    steps = max(4, round(SECONDS / step_seconds(chains.system, chains.engine, chains.runs)))

    def nanoseconds(part: int | None) -> float:
        start = time.process_time()
        if part is None:
            chains.sample(1, steps)
        elif isinstance(chains, Lanes):
            repeat = _repeat_shared if part < BONDS else _repeat_on_lanes
            repeat(part, steps, chains.state, chains.schedule)
        elif part < BONDS:
            _repeat_shared(part, steps, chains.states[0], chains.schedule)
        else:
            _repeat_on_tiles(part, steps, chains.states[0], chains.schedule, chains.stencil)
        return 1e9 * (time.process_time() - start) / (steps * chains.runs * chains.system.sites)

    whole, bits, bonds, shift, energy = (
        min(nanoseconds(part) for _ in range(TRIALS)) for part in (None, BITS, BONDS, SHIFT, ENERGY)
    )
    return [bits, bonds - bits, whole - bonds - shift, shift, energy]
