"""`histerr.join`: the averages of runs at several temperatures, with intervals and trusted ranges."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.estimate import inputs
from histerr.estimate.derived import ENERGY, FREE_ENERGY, list_quantities, order_series, reserved_names
from histerr.estimate.joining.join_result import JoinResult
from histerr.estimate.joining.joined_runs import JoinedRuns, Station
from histerr.estimate.joining.spans import FEWEST_SHARED
from histerr.estimate.ranges import default_grid, trusted_range
from histerr.estimate.result_rows import tabulate
from histerr.estimate.run import Run
from histerr.estimate.selection import DISAGREE, Selection, select_series
from histerr.estimate.transient import runs_disagree

SAME_T = 1e-12  # temperatures closer than this differ by rounding
NEIGHBOUR_COLUMNS = ["T_low", "T_high", "shared", "factor", "factor_error", "mismatch"]


class Given(NamedTuple):
    """One run as the caller gave it."""

    energy: Floats
    observables: dict[str, Floats]
    order_parameter: Floats | None
    selection: Selection


def join(
    energies: Any,
    T0: ArrayLike,
    T: ArrayLike | None = None,
    observables: Any = None,
    *,
    order_parameter: Any = None,
    derived: Any = None,
    k_B: float = 1.0,
    discard: ArrayLike | None = None,
) -> JoinResult:
    """Join runs made at the temperatures `T0`, reweight them to `T`, and say where they can be trusted.

    energies: a series of total energies for each run, of any lengths. For parallel tempering, a series for
        each temperature, all starting at the same step.
    T0: the temperature of each run, in any order. Several runs may share one.
    T: one temperature or several. By default, a grid through the runs and a little past the trusted ends.
    observables: other series to average, as a dict with a list of series for each name.
    order_parameter: a series of the total M for each run. It adds the mean of |M|, the susceptibility and the
        Binder cumulant to the table.
    derived: functions of averages, as a dict such as {"ratio": lambda mean, T: mean["a"] / mean["b"]}.
    k_B: Boltzmann's constant, in the unit of the energy over that of T.
    discard: rows to drop from the start, for all runs or for each. By default transients are looked for.

    Raises HisterrError for input that cannot be used.
    """
    run_T, k_B = inputs.targets("T0", T0), inputs.positive("k_B", k_B)
    inputs.positive("T0", run_T.min())
    temperatures = None if T is None else inputs.temperatures(T)
    given = _read_runs(run_T, energies, observables, order_parameter, discard)
    has_order = order_parameter is not None
    quantities = list_quantities(list(given[0].observables), has_order, derived, k_B, last=[FREE_ENERGY])

    order = np.argsort(run_T, kind="stable")
    groups = np.split(order, 1 + np.flatnonzero(np.diff(np.log(run_T[order])) > SAME_T))
    warnings = [
        f"Run {i + 1} (T0 = {run_T[i]:g}): {text}"
        for i, run in enumerate(given)
        for text in run.selection.warnings
    ]
    stations = []
    for group in map(np.sort, groups):
        station, faults = _merge([given[i] for i in group], float(run_T[group[0]]), k_B)
        stations.append(station)
        warnings += [f"At T0 = {station.run.T0:g}: {text}" for text in faults]
    joined = JoinedRuns(stations, origin=float(run_T[0]))
    runs = joined.runs

    grid, breaks = _grid(runs), joined.spans.breaks()
    run_of = {i: run for run, group in zip(runs, groups, strict=True) for i in group}
    return JoinResult(
        table=tabulate(joined.targets(grid if temperatures is None else temperatures), quantities),
        T0=run_T.tolist(),
        trusted=joined.spans.trusted(),
        gaps=[gap for _, _, gap in breaks if gap.low < gap.high],
        runs=pd.DataFrame(
            [
                (
                    run_T[i],
                    run.selection.kept.sum(),
                    run.selection.discarded,
                    run_of[i].above.tau,
                    run_of[i].sigma,
                )
                for i, run in enumerate(given)
            ],
            columns=["T0", "samples", "discarded", "tau", "sigma"],
        ),
        neighbours=pd.DataFrame(
            [
                (runs[k].T0, runs[k + 1].T0, joined.spans.shared(k, k + 1), *comparison)
                for k, comparison in enumerate(joined.comparisons)
            ],
            columns=NEIGHBOUR_COLUMNS,
        ),
        transients=[run.selection.transients for run in given],
        outliers=[run.selection.outliers for run in given],
        warnings=joined.mismatches + _localized(warnings, len(runs)) + _about_breaks(joined),
        _source=joined,
        _quantities=quantities,
        _grid=grid,
    )


def _for_each_run(name: str, given: Any, runs: int) -> list[Any]:
    if isinstance(given, pd.DataFrame):
        given = [column for _, column in given.items()]
    found = [given] if isinstance(given, str | Mapping) or not np.iterable(given) else list(given)
    if not all(np.iterable(series) and not isinstance(series, str | Mapping) for series in found):
        raise HisterrError(f"{name} must be a list with one series for each run, such as [first, second].")
    if len(found) != runs:
        turned = np.shape(given)[1:] == (runs,) if isinstance(given, np.ndarray) else False
        hint = " If the runs are the columns of an array, transpose it." * turned
        raise HisterrError(f"{name} has {len(found)} series, but T0 has {runs}. Give one for each run.{hint}")
    return found


def _read_runs(
    T0: Floats, energies: Any, observables: Any, order_parameter: Any, discard: Any
) -> list[Given]:
    energies = _for_each_run("energies", energies, len(T0))
    if observables is not None and not isinstance(observables, Mapping):
        raise HisterrError("observables must be a dict with a series for each run, such as {'a': [a1, a2]}.")
    named = {key: _for_each_run(f"observable {key!r}", x, len(T0)) for key, x in (observables or {}).items()}
    has_order = order_parameter is not None
    orders = _for_each_run("order_parameter", order_parameter, len(T0)) if has_order else []
    discards = list(discard) if np.iterable(discard) else [discard] * len(T0)
    if len(discards) != len(T0):
        raise HisterrError(
            f"discard has {len(discards)} numbers, but T0 has {len(T0)}. Give one, or one a run."
        )
    runs = []
    for i, temperature in enumerate(T0):
        try:
            energy = inputs.numbers("energy", energies[i])
            inputs.check_usable(energy)
            own = {key: series[i] for key, series in named.items()}
            runs.append(
                Given(
                    energy,
                    inputs.named_series(own, len(energy), taken=[*reserved_names(has_order), FREE_ENERGY]),
                    inputs.series("order_parameter", orders[i], len(energy)) if has_order else None,
                    select_series(energy, [(0, len(energy))], discards[i]),
                )
            )
        except HisterrError as error:
            raise HisterrError(f"Run {i + 1} (T0 = {temperature:g}): {error}") from None
    return runs


def _merge(given: list[Given], T0: float, k_B: float) -> tuple[Station, list[str]]:
    """The runs at one temperature, end to end, and the faults of the whole."""
    kept = np.concatenate([run.selection.kept for run in given])
    energy = np.concatenate([run.energy for run in given])[kept]
    named = {
        name: np.concatenate([run.observables[name] for run in given])[kept] for name in given[0].observables
    }
    if orders := [run.order_parameter for run in given if run.order_parameter is not None]:
        named |= order_series(np.concatenate(orders)[kept])
    disagree = runs_disagree(energy, [int(run.selection.kept.sum()) for run in given])
    merged = Run(
        energy, T0, k_B, named, sound=not disagree and not any(run.selection.warnings for run in given)
    )
    return Station(merged, {ENERGY: energy, **named}, kept), [DISAGREE] * disagree + merged.faults()


def _localized(warnings: list[str], temperatures: int) -> list[str]:
    """A fault in one of several runs forbids trust only where that run has weight."""
    if temperatures == 1:
        return warnings
    return [
        re.sub(r"(?i)(nothing is trusted|it is not trusted)", r"\1 where this run counts", x)
        for x in warnings
    ]


def _about_breaks(joined: JoinedRuns) -> list[str]:
    return [
        f"The runs at T = {joined.runs[a].T0:g} and {joined.runs[b].T0:g} overlap too little: they must "
        f"share {FEWEST_SHARED} independent samples, but share {int(joined.spans.shared(a, b))}. "
        + (f"Nothing is trusted from {gap.low:.5g} to {gap.high:.5g}, nor is " if gap.low < gap.high else "")
        + (
            "the free energy across. "
            if gap.low < gap.high
            else "The free energy is not trusted across them. "
        )
        + f"Make the next run at T = {gap.T0:.5g}."
        for a, b, gap in joined.spans.breaks()
    ]


def _grid(runs: list[Run]) -> Floats:
    """Even steps from each run to the next, and the outer halves of the outermost runs' own grids."""
    first, last = (default_grid(run, trusted_range(run)) for run in (runs[0], runs[-1]))
    if len(runs) == 1:
        return first
    steps = max(4, -(-20 // (len(runs) - 1)))
    between = [np.linspace(a.T0, b.T0, steps, endpoint=False) for a, b in pairwise(runs)]
    return np.concatenate([first[:10:2], *between, last[10::2]])
