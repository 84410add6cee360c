"""Which engine serves a system, and how it groups runs. Importing this does not import numba."""

from histerr.errors import HisterrError
from histerr.simulation.models import System

LANES = 512
RUNS_PER_BLOCK = {"lanes": LANES, "scalar": 32}
# A change to what an engine or its pilot makes of a seed raises its revision, which names a new folder.
STREAM_REVISIONS = {"lanes": 1, "scalar": 1}
LANES_MEMORY_LIMIT = 1.5e9  # bytes; `auto` takes the scalar engine above this


def colour_planes(states: int) -> int:
    return (states - 1).bit_length()


def runs_per_block(system: System, engine: str) -> int:
    """The runs in one sample file. Stored files are numbered by it, so it is part of a revision."""
    return RUNS_PER_BLOCK[engine]


def working_memory(system: System, engine: str) -> int:
    """Roughly the bytes that one block needs for its lattice and tables."""
    if engine == "lanes":
        words = system.sites * (colour_planes(system.states) + 1) + system.bonds
        return words * LANES // 8 + 48 * system.bonds
    return system.sites * (RUNS_PER_BLOCK[engine] + 8) + 28 * system.bonds


def former_choices(system: System) -> list[str]:
    """The engines that `auto` took for this system in earlier releases."""
    return ["lanes" if working_memory(system, "lanes") <= LANES_MEMORY_LIMIT else "scalar"]


def choose_engine(system: System, engine: str) -> str:
    """Resolve `auto`. The lanes are cheaper wherever they fit in memory.

    The number of runs has no say, so that a run's samples never depend on how many others there are.
    """
    if engine == "auto":
        return "lanes" if working_memory(system, "lanes") <= LANES_MEMORY_LIMIT else "scalar"
    if engine not in RUNS_PER_BLOCK:
        raise HisterrError(f"engine is {engine!r}. It must be one of auto, {', '.join(RUNS_PER_BLOCK)}.")
    return engine
