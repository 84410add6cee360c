"""From the runs that were read to a call of the library: `reweight` at one temperature, `join` at several."""

import math
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.estimate.joining.join import SAME_T, join
from histerr.estimate.joining.join_result import JoinResult
from histerr.estimate.result import Result
from histerr.estimate.reweight import reweight
from histerr.readers.names import is_total
from histerr.readers.read import Series

Estimator = Callable[[ArrayLike | None], Result | JoinResult]  # takes the target temperatures


class Usage(NamedTuple):
    """What the library made of one series. Indices count its rows."""

    transients: list[tuple[int, int]]
    outliers: list[int]
    sigma: float


def estimator(runs: list[Series], arguments: Namespace) -> Estimator:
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
    if all(math.isclose(run.T0, first.T0, rel_tol=SAME_T) for run in runs):
        return _at_one_temperature(runs, arguments)
    for given, what in [
        (first.counts, "A histogram"),
        (first.bias, "--bias"),
        (arguments.tolerance, "--tolerance"),
    ]:
        if given is not None:
            raise HisterrError(
                f"{what} works at one temperature only, and there are several. Choose one with --T0."
            )
    return _joined(runs, arguments)


def run_numbers(runs: list[Series]) -> list[range]:
    """A series may hold several runs. These are their numbers, as the library's warnings count them."""
    ends = np.cumsum([1, *(len(run.run_starts) for run in runs)]).tolist()
    return [range(start, stop) for start, stop in pairwise(ends)]


def usages(runs: list[Series], result: Result | JoinResult) -> list[Usage]:
    found = []
    if isinstance(result, JoinResult):
        for run, numbers in zip(runs, run_numbers(runs), strict=True):
            starts = {number - 1: start for number, start in zip(numbers, run.run_starts, strict=True)}
            transients = [
                (a + start, b + start) for i, start in starts.items() for a, b in result.transients[i]
            ]
            outliers = [row + start for i, start in starts.items() for row in result.outliers[i]]
            found.append(Usage(transients, outliers, result.runs["sigma"][numbers[0] - 1]))
        return found
    for run, first in zip(runs, _offsets(runs), strict=True):
        rows = range(first, first + len(run.energy))
        transients = [(start - first, stop - first) for start, stop in result.transients if start in rows]
        found.append(Usage(transients, [row - first for row in result.outliers if row in rows], result.sigma))
    return found


def _at_one_temperature(runs: list[Series], arguments: Namespace) -> Estimator:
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


def _joined(runs: list[Series], arguments: Namespace) -> Estimator:
    def each(values: Callable[[Series], Any]) -> list[Floats]:
        return [part for run in runs for part in np.split(values(run), run.run_starts[1:])]

    first = runs[0]
    return partial(
        join,
        each(lambda run: run.energy),
        [run.T0 for run in runs for _ in run.run_starts],
        observables={name: each(partial(_observable, name)) for name in first.observables},
        order_parameter=None if first.order_parameter is None else each(lambda run: run.order_parameter),
        k_B=first.unit.k_B,
        discard=arguments.discard,
    )


def _observable(name: str, run: Series) -> Floats:
    return run.observables[name]


def _contents(run: Series) -> tuple[list[str], bool, bool]:
    """What must be alike in all runs. A format falls back on the total energy if it has no potential."""
    columns, choice = run.table.columns, run.table.choice
    has_kinetic = bool(columns.usual) and choice.guessed and is_total(columns.names[choice.energy])
    return list(run.observables), run.counts is None, has_kinetic


def _offsets(runs: list[Series]) -> list[int]:
    return np.cumsum([0, *(len(run.energy) for run in runs[:-1])]).tolist()


def _end_to_end(parts: list[Any]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
