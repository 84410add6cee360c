"""Rough time and memory of the jobs, and how short simulations are packed into one job.

benchmarks/scaling.md has the measurements.
Times are CPU seconds of the machine to which simulation/speed.py is fitted. `pace` converts them to this one.
"""

import math
import operator
import timeit
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from histerr.critical.point import Search, ladder
from histerr.errors import HisterrError
from histerr.pipeline.store import Batch, Block, Item, Simulation, is_stored
from histerr.pipeline.study import Study
from histerr.simulation import speed
from histerr.simulation.engines.choice import working_memory
from histerr.simulation.engines.kernel_cache import seems_compiled

START_UP, COMPILING, SNAKEMAKE = 1.4, 10, 5
DRAWING, FIGURE = 1.5, 1.5  # to load matplotlib, and for each figure
# The tables that take longer than a start: a fixed time, and that for the default config's samples
TABLES = {
    "reference": (1.5, 0),
    "delta_u": (0.4, 2.5),
    "fits": (1.5, 0),
    "slope": (0, 1),
    "observables": (0.8, 4.5),
    "correlated": (4, 0),
    "munger_novotny": (3.5, 0),
    "ratio_bias": (0, 1.5),
    "statistical_error": (0, 5),
}
REWEIGHT, COVERAGE_RUNS = 0.018, 500  # a call for `coverage`, which makes so many for each of two n
PROBE = 0.0042  # what `pace` would time on that machine
CHAIN = 7  # jobs, from the pilot to the report
BASE_MEMORY = 600e6  # Python, numba or pandas, and small arrays
LOCAL_SAMPLES = 2e7  # analysing up to this many takes seconds
SEARCH_PILOTS = 14, 14, 6  # the runs of each size in a search for T_c take as long as so many pilots
SEARCH_ANALYSIS = 6
BURN_IN_STRIDES = 8
REFERENCE_STRIDE = 0.3  # of the stride at T0
# A batch takes no longer than the study's longest block, which more cores cannot shorten, and lies within:
BATCH_SECONDS = 10, 60


def _stride(simulation: Simulation, use_pilot: bool) -> float:
    with suppress(HisterrError, OSError):
        if use_pilot and is_stored(simulation):
            return simulation.plan().stride
    return speed.expected_stride(simulation.system, simulation.engine)


def sampling_seconds(item: Item, use_pilot: bool = True) -> float:
    """The CPU time of making it. A stored pilot knows the stride better than the model does."""
    if isinstance(item, Search):
        pilots = (speed.pilot_seconds(system, "lanes") for system in ladder(item.system))
        return SEARCH_ANALYSIS + sum(map(operator.mul, SEARCH_PILOTS, pilots))
    if isinstance(item, Simulation):
        return speed.pilot_seconds(item.system, item.engine)
    system, engine = item.simulation.system, item.simulation.engine
    strides = BURN_IN_STRIDES + item.length * (REFERENCE_STRIDE if item.purpose == "reference" else 1)
    pilot = 0 if item.simulation in item.pilots else sampling_seconds(item.simulation)
    steps = strides * _stride(item.simulation.at_T0, use_pilot)
    return pilot + steps * speed.step_seconds(system, engine, len(item.runs))


def sampling_megabytes(item: Item) -> int:
    if isinstance(item, Search):
        return sampling_megabytes(Simulation(item.root, ladder(item.system)[-1], item, "lanes", 0))
    simulation = item if isinstance(item, Simulation) else item.simulation
    system, engine = simulation.system, simulation.engine
    series = speed.pilot_bytes(system, engine)
    if isinstance(item, Block):
        every_step = speed.expected_stride(system, engine) if item.purpose == "correlated" else 1
        series = max(series if simulation.step else 0, 10 * len(item.runs) * item.length * every_step)
    return math.ceil((BASE_MEMORY + 2 * working_memory(system, engine) + series) / 1e6)


def _packed(items: list[Item], limit: float) -> Iterator[list[Item]]:
    batch: list[Item] = []
    room = limit
    for item in items:
        if batch and sampling_seconds(item, use_pilot=False) > room:
            yield batch
            batch, room = [], limit
        batch.append(item)
        room -= sampling_seconds(item, use_pilot=False)
    yield batch


def missing_batches(study: Study) -> dict[str, Batch]:
    """What is still to be simulated, by a name for each job.

    The config alone decides the batches and their names, and only then are stored files left out. So a
    cluster's node, which reads the Snakefile later, finds the job that it was sent.
    """
    batches, taken = {}, set[str]()
    for number, each in enumerate(study.family):
        longest = sampling_seconds(each.blocks["samples"][0], use_pilot=False)
        limit = min(max(BATCH_SECONDS[0], longest), BATCH_SECONDS[1])
        wanted = {item.path for item in each.missing()}
        groups: dict[str, list[Item]] = {"pilot": [each.main]}  # the other jobs wait for this one
        for purpose, blocks in each.blocks.items():
            groups[purpose] = []
            for block in blocks:
                groups[purpose] += [*block.pilots, block]
        for purpose, items in groups.items():
            own = {item.path: item for item in items if item.path not in taken}
            taken.update(own)
            for index, batch in enumerate(_packed(list(own.values()), limit)):
                if due := tuple(item for item in batch if item.path in wanted):
                    name = f"{purpose}_{index}" + (f"_of_entry_{number}" if number else "")
                    batches[name] = Batch(due, each.settings["max_stride"])
    return batches


def batch_seconds(batch: Batch) -> float:
    return sum(map(sampling_seconds, batch.items))


def batch_megabytes(batch: Batch) -> int:
    return max(map(sampling_megabytes, batch.items))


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


def job_seconds(study: Study, outputs: Sequence[str], items: Sequence[Item] = ()) -> float:
    """The whole CPU time of the job that writes `outputs`. If it simulates, those are its `items`."""
    if items:
        first = items[0]
        compiles = isinstance(first, Simulation) and not first.step and not seems_compiled()
        return START_UP + sum(map(sampling_seconds, items)) + COMPILING * compiles
    if figures := sum(path.endswith((".png", ".html")) for path in outputs):
        return START_UP + DRAWING + FIGURE * figures
    return START_UP + sum(_table_seconds(study, Path(path).stem) for path in outputs if path.endswith(".csv"))


def _table_seconds(study: Study, name: str) -> float:
    runs, n_samples = study.runs("samples"), study.settings["n_samples"]
    seeds = study.settings["n_seeds"] if name == "delta_u" else runs.count_at_once
    if name == "coverage":
        return REWEIGHT * min(seeds, COVERAGE_RUNS) * len({study.settings["delta_u"]["n"], study.n_max})
    fixed, for_default = TABLES.get(name, (0, 0))
    return fixed + for_default * seeds * len(n_samples) * (study.n_max + 400) / 1e7


def pace() -> float:
    """The time that this machine takes, over the model's. It times a few milliseconds of Python and NumPy."""

    def probe() -> None:
        sorted({str(number): number for number in range(5000)})
        words = np.arange(4096)
        for _ in range(250):
            words ^= words >> 7

    return min(timeit.repeat(probe, number=1, repeat=7)) / PROBE


def elapsed_seconds(seconds: list[float], cores: int) -> float:
    """Jobs wait for each other, so with many cores the longest one and a chain of short ones set the time."""
    ordered = sorted(seconds)
    return max(sum(seconds) / cores, sum(ordered[-1:] + ordered[:-1][len(ordered) // 2 :][:CHAIN]))
