"""A pilot run that finds the burn-in and the stride. No timing enters, so the result is reproducible."""

import math
from functools import lru_cache

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.simulation.chains import record, start_chains
from histerr.simulation.engines.choice import PILOTS
from histerr.simulation.engines.lanes import Lanes
from histerr.simulation.engines.tiled.tiles import Tiles
from histerr.simulation.models import System
from histerr.simulation.plan import MAX_CORRELATION, MAX_STRIDE, SamplingPlan
from histerr.stats.timeseries import autocorrelation, integrated_time

# Well under the limit, because a correlation rho inflates the paper's 1/n errors by 2 rho.
TARGET_CORRELATION = MAX_CORRELATION / 4
# Flood sites times the mean fraction of the lattice in a cluster. Fewer sites miss the largest cluster;
# more turn all the large clusters together, which changes nothing.
FLOOD_COVER = 1.8
TUNING_STEPS = 24


class Stuck(HisterrError):
    """The runs do not decorrelate."""


def decorrelation_lag(rho: Floats, samples: int) -> float:
    """The lag at which |rho| falls to the target. Below the noise, its decay is extrapolated."""
    reach = len(rho) // 4
    # A correlation that oscillates is not over when it crosses zero.
    envelope = np.array([np.abs(rho[lag : lag + lag // 2 + 2]).max() for lag in range(reach)])
    noise = np.sqrt(2 * np.sum(rho[:reach] ** 2) / samples)
    floor = max(4 * noise, 3 * TARGET_CORRELATION)
    if floor > 0.15 or envelope.min() > floor:
        return math.inf
    falling = -np.log(np.maximum(np.minimum.accumulate(envelope), 1e-9))
    high, low = np.interp(-np.log([5 * floor, floor]), falling, np.arange(reach))
    return float(low + (low - high) * np.log(floor / TARGET_CORRELATION) / np.log(5))


def settling_time(energy: Array) -> int:
    """The first step at which the runs that started ordered have met those that started random."""
    ordered, random = energy[::2], energy[1::2]
    noise = np.sqrt((ordered.var(axis=0) + random.var(axis=0)) / len(ordered))
    met = random.mean(axis=0) - ordered.mean(axis=0) <= 2 * noise
    return int(np.argmax(met)) if met.any() else energy.shape[1]


def tune_flood_sites(system: System, T: float, engine: str, seed: int) -> int:
    """The number of flood sites that suits the size of the clusters at T."""
    chains, fractions = start_chains(system, T, engine, 1, seed, "tuning", range(PILOTS[engine].runs)), []
    assert isinstance(chains, Lanes | Tiles)
    for _ in range(TUNING_STEPS):
        fractions.append(chains.cluster_fraction())
        recent = np.mean(fractions[len(fractions) // 2 :])
        chains.flood_sites = max(1, min(round(FLOOD_COVER / recent), system.sites // 3))
        chains.sample(1, 2)
    return chains.flood_sites


@lru_cache(maxsize=64)
def calibrate(system: System, T: float, engine: str, seed: int, max_stride: int = MAX_STRIDE) -> SamplingPlan:
    """Double a pilot's length until E, its squared deviation and |M| are all seen to decorrelate."""
    pilot = PILOTS[engine]
    flood_sites = 0 if engine == "scalar" else tune_flood_sites(system, T, engine, seed)
    chains = start_chains(system, T, engine, flood_sites, seed, "pilot", range(pilot.runs))
    counts = np.array(record(chains, pilot.first_steps, 1))
    while True:
        steps = counts.shape[2]
        energy, magnetization = system.energy(counts[0]), np.abs(system.magnetization(counts[1]))
        settled, late = settling_time(energy), energy[:, steps // 3 :]
        rhos = [autocorrelation(x) for x in (late, (late - late.mean()) ** 2, magnetization[:, steps // 3 :])]
        lag = max(decorrelation_lag(rho, late.size) for rho in rhos)
        long_enough = steps >= max(6 * settled, pilot.strides * lag)
        if long_enough and lag <= max_stride:
            stride, tau = max(1, math.ceil(lag)), round(integrated_time(rhos[0]), 3)
            burn_in, sigma = 2 * settled + 4 * stride + 20, float(f"{late.std():.6g}")
            return SamplingPlan(system, T, engine, seed, flood_sites, burn_in, stride, tau, sigma)
        if long_enough or steps >= pilot.strides * max_stride:
            raise Stuck(_refusal(system, T, max_stride))
        counts = np.concatenate([counts, record(chains, steps, 1)], axis=2)


def _refusal(system: System, T: float, max_stride: int) -> str:
    cause = " The transition is first order, and runs stick in one phase." if system.first_order else ""
    return (
        f"{system} at T = {T:g} does not decorrelate within {max_stride} steps, so its samples would not be "
        f"independent.{cause} Choose a smaller size or a temperature further from the transition, or raise "
        "max_stride."
    )
