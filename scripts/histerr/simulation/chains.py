"""Start a block of runs on any engine, each with a random stream of its own, and advance it."""

import logging
import math
import time
from typing import Protocol

import numpy as np

from histerr.arrays import Array
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.engines.scalar import Scalar
from histerr.simulation.engines.tiled.tiles import Tiles
from histerr.simulation.models import System
from histerr.simulation.plan import SamplingPlan
from histerr.simulation.sample_files import Runs
from histerr.simulation.speed import step_seconds

# The order is part of every stream's identity: append only.
PURPOSES = ("samples", "tuning", "pilot", "reference", "weights", "correlated", "munger_novotny", "critical")
SECONDS_A_PIECE = 0.5
SAMPLES_A_PIECE = 4096  # at most, which bounds the memory
SECONDS_BETWEEN_REPORTS = 20

log = logging.getLogger(__name__)


class Chains(Protocol):
    engine: str
    system: System
    runs: int

    def sample(self, count: int, stride: int) -> tuple[Array, Array]: ...


def stream(seed: int, purpose: str, T: float, number: int) -> np.random.SeedSequence:
    """T is in the key so that runs at different temperatures are independent, even with one seed."""
    return np.random.SeedSequence(
        seed, spawn_key=(PURPOSES.index(purpose), int(np.float64(T).view(np.int64)), number)
    )


def start_chains(
    system: System, T: float, engine: str, flood_sites: int, seed: int, purpose: str, runs: range
) -> Chains:
    """`runs` are run numbers within one block. The lanes always compute the whole block."""
    if engine == "lanes":
        return Lanes(system, T, stream(seed, purpose, T, runs.start), flood_sites)
    streams = [stream(seed, purpose, T, run) for run in runs]
    if engine == "tiles":
        return Tiles(system, T, streams, runs.start, flood_sites)
    return Scalar(system, T, streams)


def record(chains: Chains, count: int, stride: int) -> tuple[Array, Array]:
    """`chains.sample` as compact integers, in pieces between which Ctrl-C works and progress shows."""
    system = chains.system
    seconds = stride * step_seconds(system, chains.engine, chains.runs)
    piece = min(math.ceil(SECONDS_A_PIECE / seconds), SAMPLES_A_PIECE)
    broken = np.empty((chains.runs, count), np.min_scalar_type(system.bonds))
    aligned = np.empty((chains.runs, count), np.min_scalar_type(system.sites))
    started = reported = time.monotonic()
    for done in range(0, count, piece):
        now = time.monotonic()
        if done and now - reported > SECONDS_BETWEEN_REPORTS:
            minutes = (now - started) * (count - done) / done / 60
            log.info("%d of %d steps, about %.1f min left", done * stride, count * stride, minutes)
            reported = now
        part = slice(done, done + piece)
        broken[:, part], aligned[:, part] = chains.sample(min(piece, count - done), stride)
    return broken, aligned


def sample_block(plan: SamplingPlan, purpose: str, runs: range, n_samples: int) -> Runs:
    """Burn in and sample the runs with these numbers, which start at the start of a block."""
    chains = start_chains(plan.system, plan.T, plan.engine, plan.flood_sites, plan.seed, purpose, runs)
    record(chains, plan.burn_in, 1)
    broken, aligned = record(chains, n_samples, plan.stride)
    return Runs(plan, purpose, runs.start, broken[: len(runs)], aligned[: len(runs)])
