"""From the runs that were read to a call of the library: `reweight` at one temperature, `join` at several."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.estimate.result import Result
from histerr.estimate.reweight import reweight
from histerr.readers.read import Series


class Usage(NamedTuple):
    """What the library made of one series. Indices count its rows."""

    transients: list[tuple[int, int]]
    outliers: list[int]
    sigma: float


def estimator(runs: list[Series], arguments: Namespace) -> Callable[[ArrayLike | None], Result]:
    """The function from target temperatures to a result."""
    first = runs[0]
    for run in runs:
        if run.unit != first.unit:
            raise HisterrError(
                f"{first.source} is in {first.unit.name} and {run.source} in {run.unit.name}. If they are in "
                "the same unit, give it with --units."
            )
        if _contents(run) != _contents(first):
            raise HisterrError(
                f"{first.source} and {run.source} do not have the same columns. Choose them by name."
            )
    if arguments.tau is not None and first.counts is None:
        raise HisterrError("--tau goes with a histogram (--counts). For a series, tau is measured.")
    if first.counts is not None and (arguments.discard or arguments.chains):
        raise HisterrError("a histogram has no order, so it takes neither --discard nor --chains.")
    return _at_one_temperature(runs, arguments)


def usages(runs: list[Series], result: Result) -> list[Usage]:
    found = []
    for run, first in zip(runs, _offsets(runs), strict=True):
        rows = range(first, first + len(run.energy))
        transients = [(start - first, stop - first) for start, stop in result.transients if start in rows]
        found.append(Usage(transients, [row - first for row in result.outliers if row in rows], result.sigma))
    return found


def _at_one_temperature(runs: list[Series], arguments: Namespace) -> Callable[[ArrayLike | None], Result]:
    first = runs[0]
    energy = _end_to_end([run.energy for run in runs])
    options: dict[str, Any] = {}
    if first.counts is None:
        starts = [
            offset + start
            for run, offset in zip(runs, _offsets(runs), strict=True)
            for start in run.run_starts
        ]
        options |= {"run_starts": starts, "discard": arguments.discard}
    else:
        options |= {"counts": _end_to_end([run.counts for run in runs]), "tau": arguments.tau}
    if first.bias is not None:
        options["log_p"] = -(energy + _end_to_end([run.bias for run in runs])) / (first.unit.k_B * first.T0)
    if first.order_parameter is not None:
        options["order_parameter"] = _end_to_end([run.order_parameter for run in runs])
    observables = {name: _end_to_end([run.observables[name] for run in runs]) for name in first.observables}
    return partial(reweight, energy, first.T0, observables=observables, k_B=first.unit.k_B, **options)


def _contents(run: Series) -> tuple[list[str], bool]:
    return list(run.observables), run.counts is None


def _offsets(runs: list[Series]) -> list[int]:
    return np.cumsum([0, *(len(run.energy) for run in runs[:-1])]).tolist()


def _end_to_end(parts: list[Any]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
