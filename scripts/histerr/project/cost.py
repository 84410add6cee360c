"""Rough time and memory of the jobs, from the config alone. docs/cluster.md has the measurements."""

import math

from histerr.project.store import Block, Simulation
from histerr.project.study import Study
from histerr.simulation import speed
from histerr.simulation.engines.choice import working_memory

LONG_RUN = 3600  # CPU seconds worth announcing
BASE_MEMORY = 600e6  # Python, numba or pandas, and small arrays
LOCAL_SAMPLES = 2e7  # analysing up to this many takes seconds
BURN_IN_STRIDES = 8
REFERENCE_STRIDE = 0.3  # of the stride at T0


def sampling_seconds(item: Simulation | Block) -> float:
    """The CPU time of a pilot or of a block."""
    if isinstance(item, Simulation):
        return speed.pilot_seconds(item.system, item.engine)
    system, engine = item.simulation.system, item.simulation.engine
    strides = BURN_IN_STRIDES + item.length * (REFERENCE_STRIDE if item.purpose == "reference" else 1)
    pilot = 0 if item.simulation in item.pilots else sampling_seconds(item.simulation)
    steps = strides * speed.expected_stride(system, engine)
    return pilot + steps * speed.step_seconds(system, engine, len(item.runs))


def sampling_megabytes(item: Simulation | Block) -> int:
    simulation = item if isinstance(item, Simulation) else item.simulation
    system, engine = simulation.system, simulation.engine
    series = speed.pilot_bytes(system, engine)
    if isinstance(item, Block):
        every_step = speed.expected_stride(system, engine) if item.purpose == "correlated" else 1
        series = max(series if simulation.step else 0, 10 * len(item.runs) * item.length * every_step)
    return math.ceil((BASE_MEMORY + 2 * working_memory(system, engine) + series) / 1e6)


def runtime_minutes(seconds: float, attempt: int) -> int:
    """A limit with room for a slow node and for compiling. It doubles with each retry."""
    return math.ceil(5 + 4 * seconds / 60) * 2 ** (attempt - 1)


def analysis_seconds(study: Study) -> float:
    return 60 + study.settings["n_seeds"] * (0.01 + 1e-7 * study.n_max) + 1e-4 * study.system.sites


def analysis_megabytes(study: Study) -> int:
    settings = study.settings
    estimates = settings["n_seeds"] * len(settings["n_samples"]) * 12 * settings["delta_u"]["span"]
    samples = 20 * study.main.width * study.n_max + 60 * min(settings["n_seeds"] * study.n_max, LOCAL_SAMPLES)
    return math.ceil((BASE_MEMORY + 48 * estimates + samples + 600 * study.system.sites) / 1e6)


def analysis_is_short(study: Study) -> bool:
    return study.settings["n_seeds"] * study.n_max <= LOCAL_SAMPLES and analysis_seconds(study) < 120


def long_run_notice(seconds: list[float], cores: int) -> str | None:
    """What to tell the user at the start, if the simulations about to run will take long."""
    if sum(seconds) < LONG_RUN:
        return None
    elapsed = max(sum(seconds) / cores, *seconds)
    return (
        f"This run needs roughly {sum(seconds) / 3600:.1f} CPU hours, or {elapsed / 3600:.1f} hours with "
        f"{cores} jobs at a time. Finished blocks are kept if you stop it."
    )
