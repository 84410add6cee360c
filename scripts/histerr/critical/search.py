"""Find T_c where the Binder cumulants of three sizes cross. docs/configuration.md describes the method.

No timing enters, and every temperature is rounded, so the search takes the same path on any machine.
"""

import logging
import math
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from histerr.analysis.join import join
from histerr.analysis.results import JoinResult, crossing
from histerr.arrays import Floats
from histerr.critical.point import CriticalPoint, Crossing, NoCriticalPoint, ladder
from histerr.simulation.chains import sample_block
from histerr.simulation.engines.choice import LANES
from histerr.simulation.models import System
from histerr.simulation.pilot import Stuck, calibrate
from histerr.simulation.sample_files import Runs, load_runs, save_runs, unusable

PROBE_SAMPLES, SAMPLES = 20, 150  # of each of 512 runs
MAX_STRIDE = 1500
MAX_PROBES, MAX_TRIES = 16, 3
FLANK = 0.5  # runs stand this far on each side of the best guess, in units of T^2 / sigma
MAX_UNCERTAINTY = 0.02  # of T_c
CURVE_POINTS = 41

log = logging.getLogger(__name__)


def mean_field_temperature(system: System) -> float:
    """An upper bound on T_c: the Ising model's mean-field value. More colours only lower T_c."""
    neighbours = np.zeros((system.cell.basis,) * 2)
    for here, there, _ in system.cell.bonds:
        neighbours[here, there] += 1
    return float(system.bond_cost / 2 * np.linalg.eigvalsh(neighbours + neighbours.T)[-1])


@dataclass(frozen=True)
class Sampler:
    """Makes the search's runs, or reads them from `folder` if an earlier search left them there."""

    folder: Path | None
    seed: int

    def __call__(self, system: System, T: float, count: int) -> Runs:
        T = float(f"{T:.5g}")
        path = self.folder and self.folder / f"L{system.size}-T{T}-n{count}.npz"
        if path and path.exists():
            runs = load_runs(path)
            if (runs.plan.system.family, runs.plan.system.size, runs.T) != (system.family, system.size, T):
                raise unusable(path, f"it holds runs of {runs.plan.system} at T = {runs.T:g}")
            return runs
        try:
            # A seed for each size, since `crossing` takes its two curves to be independent
            plan = calibrate(system, T, "lanes", self.seed + system.size, MAX_STRIDE)
        except Stuck as error:
            reason = (
                f"At size {system.size} and T = {T:g}, runs do not decorrelate within {MAX_STRIDE} steps."
            )
            raise NoCriticalPoint(
                system, f"{reason} That is the sign of a strong first-order transition."
            ) from error
        # `join` allows for correlation, and closer samples are cheaper.
        runs = sample_block(replace(plan, stride=math.ceil(2 * plan.tau)), "critical", range(LANES), count)
        log.info("%s at T = %g: stride %d", system, T, runs.stride)
        if path:
            save_runs(runs, path)
        return runs


def _bisect(small: System, large: System, sample: Sampler) -> tuple[float, float]:
    """A first guess at T_c, and T^2 / sigma of the larger lattice near it.

    The mean of M^2 grows as L^2d in the ordered phase, as L^d in the other, and as L^(d + 2 - eta) at T_c.
    Unlike the cumulants, which all but coincide far from T_c, that tells at any T on which side it lies.
    """
    critical_power = {2: 3.75, 3: 4.96, 4: 6}[small.cell.dimension]
    low, high = 0.0, mean_field_temperature(small)
    for _ in range(MAX_PROBES):
        T = (low + high) / 2
        runs = [sample(system, T, PROBE_SAMPLES) for system in (small, large)]
        first, second = (np.mean(each.magnetization.astype(float) ** 2) for each in runs)
        low, high = (T, high) if second / first > (large.size / small.size) ** critical_power else (low, T)
        width = T**2 / max(runs[1].plan.sigma, 1e-9)
        if high - low < min(width, 0.05 * T):
            break
    return (low + high) / 2, width


def _join(runs: list[Runs]) -> JoinResult:
    return join(
        [each.energy.ravel() for each in runs],
        [each.T for each in runs],
        T=runs[0].T,
        order_parameter=[each.magnetization.ravel() for each in runs],
        discard=0,
        assume_boltzmann=True,
    )


def _curves(joined: dict[System, JoinResult], T: Floats) -> dict[str, list[float]]:
    rows = pd.concat(result.at(T).assign(size=system.size) for system, result in joined.items())
    rows = rows.query("observable == 'binder' and trusted").rename(columns={"value": "binder"})
    return {name: rows[name].tolist() for name in ("size", "T", "binder", "low", "high")}


def find_critical_point(system: System, folder: Path | None = None, seed: int = 0) -> CriticalPoint:
    """T_c of the infinite system. Raises NoCriticalPoint if there is no crossing to trust."""
    sample, systems = Sampler(folder, seed), ladder(system)
    guess, width = _bisect(systems[0], systems[1], sample)
    runs: dict[System, list[Runs]] = {each: [] for each in systems}
    joined, crossings = {}, []
    for small, large in pairwise(systems):
        for attempt in range(MAX_TRIES):
            flank = FLANK * min(width, 0.05 * guess)
            for each in (small, large):
                if attempt or not runs[each]:
                    runs[each] += [sample(each, guess + side * flank, SAMPLES) for side in (-1, 1)]
                    joined[each] = _join(runs[each])
            found = crossing(joined[small], joined[large], "binder")
            if found.trusted:
                break
            guess, width = (guess, 3 * width) if np.isnan(found.T) else (found.T, width)
        else:
            raise NoCriticalPoint(
                system, f"The Binder cumulants of sizes {small.size} and {large.size} have no clear crossing."
            )
        crossings.append(Crossing(small.size, large.size, *map(float, found[:4])))
        guess, width = found.T, width / 2 ** (system.cell.dimension / 2)

    point = CriticalPoint(crossings, {})
    if point.uncertainty > MAX_UNCERTAINTY * point.T:
        raise NoCriticalPoint(
            system, f"The crossing drifts from {crossings[0].T:.4g} to {point.T:.4g} as the sizes double."
        )
    reach = max(2 * flank, 1.5 * abs(point.drift))
    return point._replace(curves=_curves(joined, point.T + reach * np.linspace(-1, 1, CURVE_POINTS)))
