"""Which engine serves a system, and how it groups runs. Importing this does not import numba."""

import math
from typing import NamedTuple

from histerr.errors import HisterrError
from histerr.simulation.engines.tiled.tiling import MOST_BONDS, can_be_tiled, tile_counts
from histerr.simulation.models import System

LANES = 512
SCALAR_BLOCK = 32  # runs
TILE_BLOCK_BONDS = 2**24  # in all the runs of an Ising block, which then takes a minute or two
# A change to what an engine or its pilot makes of a seed raises its revision, which names a new folder.
STREAM_REVISIONS = {"lanes": 1, "tiles": 1, "scalar": 1}
LANES_MEMORY_LIMIT = 1.5e9  # bytes; `auto` never takes the lanes above this
# By dimension, the size from which `auto` takes the tiles. `benchmarks/crossover.py` compares the costs.
TILES_FROM = {2: 128, 3: 28}
# With three sites in a cell, or more, clusters zigzag along the lines that the lanes sweep.
THREE_SITES_FROM, MORE_SITES_FROM = 64, 48


class Pilot(NamedTuple):
    """How long an engine's pilot is. It starts with `first_steps`, and doubles them as it needs."""

    runs: int
    first_steps: int
    strides: int  # the least length of each run


PILOTS = {"lanes": Pilot(LANES, 384, 8), "tiles": Pilot(8, 768, 48), "scalar": Pilot(16, 2048, 64)}


def colour_planes(states: int) -> int:
    return (states - 1).bit_length()


def runs_per_block(system: System, engine: str) -> int:
    """The runs in one sample file. Stored files are numbered by it, so it is part of a revision."""
    if engine != "tiles":
        return LANES if engine == "lanes" else SCALAR_BLOCK
    slowness = {2: 1, 3: 8}.get(system.states, 32)  # more colours need a longer stride
    fitting = max(1, TILE_BLOCK_BONDS // (system.bonds * slowness))
    return min(LANES, 1 << (fitting.bit_length() - 1))


def tile_words(system: System) -> int:
    """The words that hold one bit for each unit cell."""
    return math.prod(tile_counts(system.cell, system.size))


def working_memory(system: System, engine: str) -> int:
    """Roughly the bytes that one block, or the pilot, needs for its lattices and tables."""
    cell, planes = system.cell, colour_planes(system.states)
    if engine == "lanes":  # without the second copy of a plane's bonds, since `auto` must choose as it did
        return (system.sites * (planes + 1) + system.bonds) * LANES // 8 + 48 * system.bonds
    if engine == "tiles":
        runs = max(runs_per_block(system, engine), PILOTS[engine].runs) + 2  # two for what the runs share
        return runs * tile_words(system) * (cell.basis * planes + len(cell.bonds)) * LANES // 8
    return system.sites * (SCALAR_BLOCK + 8) + 28 * system.bonds


def former_choices(system: System) -> list[str]:
    """The engines that `auto` took for this system in earlier releases."""
    return [_without_tiles(system)]


def choose_engine(system: System, engine: str) -> str:
    """Resolve `auto` to the engine on which a run costs least, when there are many runs.

    Their number has no say, so that a run's samples never depend on how many others there are.
    """
    if engine == "auto":
        large = system.size >= TILES_FROM.get(system.cell.dimension, math.inf)
        if (basis := system.cell.basis) > 2:
            large |= system.size >= (THREE_SITES_FROM if basis == 3 else MORE_SITES_FROM)
        other = _without_tiles(system)
        return "tiles" if can_be_tiled(system.cell) and (large or other == "scalar") else other
    if engine not in STREAM_REVISIONS:
        raise HisterrError(f"engine is {engine!r}. It must be one of auto, {', '.join(STREAM_REVISIONS)}.")
    if engine == "tiles" and not can_be_tiled(system.cell):
        raise HisterrError(
            f"The tiles cannot simulate the {system.lattice_name} lattice. They need two or more dimensions, "
            f"and at most {MOST_BONDS} bonds in a cell, none reaching further than the next cell. "
            f"Set engine to {_without_tiles(system)}."
        )
    return engine


def _without_tiles(system: System) -> str:
    return "lanes" if working_memory(system, "lanes") <= LANES_MEMORY_LIMIT else "scalar"
