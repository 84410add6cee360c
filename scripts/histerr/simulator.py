"""Simulate independent runs of a lattice model."""

import logging
import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from histerr.critical.point import NoCriticalPoint, ladder
from histerr.errors import HisterrError
from histerr.simulation import speed
from histerr.simulation.chains import sample_block
from histerr.simulation.engines.choice import choose_engine, runs_per_block
from histerr.simulation.engines.tiled.tiling import can_be_tiled
from histerr.simulation.models import System, whole_number
from histerr.simulation.pilot import calibrate
from histerr.simulation.plan import MAX_STRIDE
from histerr.simulation.sample_files import Runs, join_runs

HINT_SECONDS = 10  # a job on the lanes that is shorter than this gets no advice
HINT_SPEED_UP = 4

log = logging.getLogger(__name__)


def simulate(
    model: str = "ising",
    lattice: str | Mapping[str, Any] = "square",
    size: int = 100,
    T: float | None = None,
    n_samples: int = 1000,
    n_seeds: int = 512,
    seed: int = 1,
    stride: int | None = None,
    *,
    states: int = 3,
    engine: str = "auto",
    max_stride: int = MAX_STRIDE,
) -> Runs:
    """Simulate `n_seeds` independent runs of `n_samples` samples each.

    They are the same as the workflow's. A run's samples depend on `seed` and its number, never on `n_seeds`
    or the CPU.

    Args:
        model, states: "ising", or "potts" with so many states.
        lattice: A name, or a unit cell such as `{"bonds": [[0, 0, [1, 0]], [0, 0, [0, 1]]]}`.
        size: The unit cells along each side.
        T: The temperature. By default T_c, which takes up to a minute to find where it is not known.
        n_samples, n_seeds, seed: The samples in a run, the number of runs, and the random seed of them all.
        stride, max_stride: The steps between samples. By default a short trial run finds a stride that makes
            them independent, which may be at most `max_stride`.
        engine: "auto", "lanes", "tiles" or "scalar". The lanes compute 512 runs at a time, so for a few runs
            "tiles" is much quicker.

    Returns:
        The runs, for `reweight`. Their `energy` and `magnetization` are totals, with the shape (runs,
        samples). Their `T`, `stride` and `burn_in` say how they were sampled.

    >>> histerr.simulate(size=8, T=2.3, n_samples=100, n_seeds=2, engine="scalar").energy.shape
    (2, 100)
    """
    system = System(model, lattice, size, states)
    engine = choose_engine(system, engine)
    n_samples, n_seeds = (
        whole_number("n_samples", n_samples, 1, 10**9),
        whole_number("n_seeds", n_seeds, 1, 10**7),
    )
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    if stride is not None:
        stride = whole_number("stride", stride, 1, 10**9)
    max_stride = whole_number("max_stride", max_stride, 1, 10**6)
    if T is None:
        T = system.critical_temperature or _estimated_T0(system)
    if not isinstance(T, Real) or not 0 < float(T) < math.inf:
        raise HisterrError(f"T is {T!r}. It must be a positive number.")

    if engine == "lanes" and can_be_tiled(system.cell):
        _suggest_tiles(system, n_seeds, n_samples * (stride or speed.expected_stride(system, engine)))
    plan = calibrate(system, float(T), engine, seed, max_stride)
    plan = replace(plan, stride=stride or plan.stride)
    width = runs_per_block(system, engine)
    blocks = [range(first, min(first + width, n_seeds)) for first in range(0, n_seeds, width)]
    return join_runs([sample_block(plan, "samples", runs, n_samples) for runs in blocks])


def _estimated_T0(system: System) -> float:
    from histerr.critical.search import find_critical_point  # it needs pandas, which sampling does not

    try:
        point = find_critical_point(ladder(system)[0])
    except NoCriticalPoint as error:
        raise HisterrError(f"{error} Give T.") from error
    log.warning("histerr: %s Give T=%g to skip the search.", point, point.T0)
    return point.T0


def _suggest_tiles(system: System, runs: int, steps: float) -> None:
    lanes, tiles = (
        speed.pilot_seconds(system, engine) + steps * speed.step_seconds(system, engine, runs)
        for engine in ("lanes", "tiles")
    )
    if lanes > max(HINT_SECONDS, HINT_SPEED_UP * tiles):
        log.warning(
            'histerr: engine="tiles" would be roughly %.0f times faster here. The lanes always compute 512 '
            "runs at a time, and n_seeds is %d.",
            float(f"{lanes / tiles:.1g}"),
            runs,
        )
