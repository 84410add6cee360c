"""Time the parts of a lane step one by one."""

import time
from typing import Any

import numba

from histerr.simulation.engines.flooding import flood
from histerr.simulation.engines.lane_steps import (
    CHUNK,
    count_broken,
    draw_bonds,
    mark_flood_sites,
    shift_marked,
)
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.engines.random_bits import toss

PARTS = ("random bits alone", "bonds, with their bits", "flood", "flip (one pass)", "energy")
STEPS = 20


@numba.njit
def _run_part(part: int, state: Any, links: Any, schedule: Any, flood_sites: int) -> None:
    if part == 0:
        for _ in range(len(state.ends) // CHUNK):
            toss(state.scratch, CHUNK, schedule.antithetic.coin, state.generators)
    elif part == 1:
        draw_bonds(state, schedule.antithetic)
    elif part == 2:
        mark_flood_sites(state, schedule, flood_sites)
        flood(state.marks, state.bonds, links, state.pending)
    elif part == 3:
        shift_marked(state)
    elif part == 4:
        count_broken(state, state.counts)


def profile(lanes: Lanes) -> dict[str, float]:
    """Nanoseconds a site, less the cost of a call from Python."""

    def seconds(part: int) -> float:
        start = time.process_time()
        _run_part(part, lanes.state, lanes.links, lanes.schedule, lanes.flood_sites)
        return time.process_time() - start

    seconds(-1)  # compiles
    totals = dict.fromkeys(PARTS, 0.0)
    for _ in range(STEPS):
        for part, name in enumerate(PARTS):
            totals[name] += seconds(part) - min(seconds(-1), seconds(-1))
    return {name: 1e9 * total / (STEPS * lanes.system.sites) for name, total in totals.items()}
