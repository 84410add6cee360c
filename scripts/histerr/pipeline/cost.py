"""Rough time and memory of the jobs, from the config alone. docs/cluster.md has the measurements."""

import math
from pathlib import Path

from histerr.pipeline.study import Simulation, Study
from histerr.simulation.engines import working_memory

PILOT_STRIDES = {"lanes": 40, "scalar": 64}
LONG_RUN = 3600  # CPU seconds worth announcing
BASE_MEMORY = 600e6  # Python, numba or pandas, and small arrays
LOCAL_SAMPLES = 2e7  # analysing up to this many takes seconds


def step_seconds(simulation: Simulation) -> float:
    """One step of a whole block. A flood needs more passes on a wider lattice."""
    system = simulation.system
    if simulation.engine == "scalar":
        return simulation.width * system.bonds * 11e-9
    return system.bonds * 45e-9 * (1 + system.sites**0.5 / 70)


def expected_stride(simulation: Simulation) -> float:
    """The stride at the critical point, where it is longest."""
    system = simulation.system
    if system.first_order:
        return 1000
    at_100, exponent = {2: (14, 0.35), 3: (100, 0.6), 4: (450, 0.95)}[system.states]
    if system.cell.dimension > 2:
        at_100, exponent = 36, 0.5
    return max(8, at_100 * (system.size / 100) ** exponent) * (2 if simulation.engine == "scalar" else 1)


def pilot_steps(simulation: Simulation) -> float:
    return PILOT_STRIDES[simulation.engine] * expected_stride(simulation)


def sampling_seconds(simulation: Simulation, strides: float) -> float:
    """A block that runs for this many strides."""
    return strides * expected_stride(simulation) * step_seconds(simulation)


def runtime_minutes(seconds: float, attempt: int) -> int:
    """A limit with room for a slow node and for compiling. It doubles with each retry."""
    return math.ceil(5 + 4 * seconds / 60) * 2 ** (attempt - 1)


def sampling_megabytes(simulation: Simulation, samples: float) -> int:
    lattice = 2 * working_memory(simulation.system, simulation.engine)
    return math.ceil((BASE_MEMORY + lattice + 10 * simulation.width * samples) / 1e6)


def analysis_seconds(study: Study) -> float:
    return 60 + study.settings["n_seeds"] * (0.01 + 1e-7 * study.n_max) + 1e-4 * study.system.sites


def analysis_megabytes(study: Study) -> int:
    settings = study.settings
    estimates = settings["n_seeds"] * len(settings["n_samples"]) * 12 * settings["delta_u"]["span"]
    samples = 20 * study.main.width * study.n_max + 60 * min(settings["n_seeds"] * study.n_max, LOCAL_SAMPLES)
    return math.ceil((BASE_MEMORY + 48 * estimates + samples + 600 * study.system.sites) / 1e6)


def analysis_is_short(study: Study) -> bool:
    return study.settings["n_seeds"] * study.n_max <= LOCAL_SAMPLES and analysis_seconds(study) < 120


def reference_strides(study: Study) -> float:
    """For an average reference block, whose samples are a fraction of a stride apart."""
    return PILOT_STRIDES[study.main.engine] + study.settings["reference"]["n_samples"] / 10


def reference_samples(study: Study) -> float:
    """What a reference job holds for each run, its pilot's floating-point copies included."""
    return study.settings["reference"]["n_samples"] + 4 * pilot_steps(study.main)


def long_run_notice(study: Study, cores: int) -> str | None:
    """What to tell the user at the start, if the blocks that are still missing will take long."""
    main, reference = (
        sum(not Path(path).exists() for path in paths) for paths in (study.blocks, study.reference_blocks)
    )
    block, reference_block = (
        sampling_seconds(study.main, n) for n in (study.n_max, reference_strides(study))
    )
    total = main * block + reference * reference_block
    if total < LONG_RUN:
        return None
    elapsed = max(total / cores, block if main else reference_block)
    return (
        f"This run needs roughly {total / 3600:.1f} CPU hours, or {elapsed / 3600:.1f} hours with {cores} "
        "jobs at a time. Finished blocks are kept if you stop it."
    )
