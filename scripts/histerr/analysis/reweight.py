"""`histerr.reweight`: averages at other temperatures, with intervals and a verdict."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.analysis import given
from histerr.analysis.fields import Fields
from histerr.analysis.join import Functions, joined
from histerr.analysis.prepare import by_temperature, prepare, quantities
from histerr.analysis.results import JoinResult, Result
from histerr.analysis.show.axis import Axis
from histerr.analysis.verdict import judge, too_few_count
from histerr.arrays import Floats
from histerr.errors import OptionError
from histerr.estimate import inputs
from histerr.estimate.ranges import EMPTY, default_grid, paper_ranges, trusted_range
from histerr.estimate.result import Untrusted
from histerr.samples import Record, Samples
from histerr.simulation.sample_files import Runs

Observables: TypeAlias = Mapping[Any, ArrayLike] | pd.DataFrame | pd.Series


class _Options(TypedDict, total=False):
    """The keywords that go with any input."""

    beta: ArrayLike | None
    discard: int | Sequence[int] | None
    tau: float | Sequence[float] | None
    assume_boltzmann: bool
    order_parameter: ArrayLike | None
    derived: Functions | None
    magnetization: ArrayLike | None
    h0: float
    h: ArrayLike | None
    scaling: bool


@overload
def reweight(
    energy: Runs, *, T: ArrayLike | None = ..., observables: Observables | None = ..., **_: Unpack[_Options]
) -> Result: ...
@overload
def reweight(
    energy: Samples | Sequence[Samples | Runs],
    *,
    T: ArrayLike | None = ...,
    observables: Observables | None = ...,
    **_: Unpack[_Options],
) -> Result | JoinResult: ...
@overload
def reweight(
    energy: ArrayLike,
    T0: float | None = ...,
    T: ArrayLike | None = ...,
    observables: Observables | None = ...,
    *,
    beta0: float | None = ...,
    k_B: float | None = ...,
    sites: int | None = ...,
    chains: int | None = ...,
    run_starts: ArrayLike | None = ...,
    log_p: ArrayLike | None = ...,
    counts: ArrayLike | None = ...,
    **_: Unpack[_Options],
) -> Result: ...
def reweight(
    energy: ArrayLike | Samples | Runs | Sequence[Samples | Runs],
    T0: float | None = None,
    T: ArrayLike | None = None,
    observables: Observables | None = None,
    *,
    k_B: float | None = None,
    sites: int | None = None,
    chains: int | None = None,
    run_starts: ArrayLike | None = None,
    log_p: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    beta: ArrayLike | None = None,
    discard: int | Sequence[int] | None = None,
    tau: float | Sequence[float] | None = None,
    assume_boltzmann: bool = False,
    order_parameter: ArrayLike | None = None,
    derived: Functions | None = None,
    magnetization: ArrayLike | None = None,
    h0: float = 0.0,
    h: ArrayLike | None = None,
    beta0: float | None = None,
    scaling: bool = False,
) -> Result | JoinResult:
    """Reweight runs to the temperatures `T`, and say how far the results can be trusted.

    energy: what `read` or `simulate` returns, or a list of those; runs at several temperatures are joined.
        Or the total energy of each sample, in the order drawn. For NPT data, that is the enthalpy.
    T, beta: one target or several, as T or as 1 / kT. By default, a grid that spans the trusted range.
    observables: other series to average, as a dict or a DataFrame.
    discard: rows to drop from the start of each run. By default a transient is looked for.
    tau: the correlation time of a histogram's samples, 1/2 + rho(1) + rho(2) + ..., which is 0.5 if they
        are independent. A histogram is not trusted without it.
    assume_boltzmann: trust the weight exp(-E / kT0) even where the data speak against it.
    order_parameter: the total M of each sample. It adds the mean of |M|, the susceptibility and the Binder
        cumulant to the table.
    scaling: add the rows that a finite-size-scaling study needs: `energy_cumulant` and, with an order
        parameter, the derivatives by beta `dlog_m`, `dlog_m2` and `dbinder`.
    derived: functions of averages, as a dict such as {"ratio": lambda mean, T: mean["a"] / mean["b"]}.
    magnetization, h0, h: reweight from the field h0 to each h, at each T (by default T0 alone). `energy`
        includes the term -h0 * magnetization.

    These describe an array of energies:

    T0, beta0: the temperature of the run, or its 1 / kT.
    k_B: Boltzmann's constant, in the unit of the energy over that of T. By default 1, for T0 below 50.
    sites: the energy, the order parameter and the magnetization are per site, of so many.
    chains: so many chains take turns, row by row.
    run_starts: the index at which each run begins, if several runs at T0 lie end to end.
    log_p: for samples not drawn with Boltzmann weights, the logarithm of the weight p of each (Equation 1).
    counts: for a histogram, the number of samples that each row stands for.

    Raises HisterrError for input that cannot be used.
    """
    of_array: dict[str, Any] = {"k_B": k_B, "sites": sites, "chains": chains, "run_starts": run_starts}
    of_array |= {"log_p": log_p, "counts": counts}
    series = {"observables": observables, "order_parameter": order_parameter, "magnetization": magnetization}
    if samples := given.gathered(energy, T0=T0, beta0=beta0, **of_array):
        records = given.with_series(samples._records, **series)
    else:
        beta0 = None if beta0 is None else inputs.positive("beta0", beta0)
        run_T, of_array["k_B"] = inputs.run_temperatures(T0, beta0, k_B)
        records = [given.one_temperature(energy, run_T, **of_array, **series)]
    records = given.with_settings(records, discard, tau, assume_boltzmann)
    axis = Axis(beta is not None or beta0 is not None or bool(samples and samples._in_beta), records[0].unit)
    targets = axis.targets(T, beta)
    if scaling is True and h is not None:
        raise OptionError("scaling works in the field of the run only. Leave out h or scaling.")
    if len(by_temperature(records)) == 1:
        return _at_one_temperature(records, axis, targets, derived, scaling, h0, h)
    if magnetization is not None or h is not None:
        raise OptionError("A field works at one temperature only, and there are several.")
    return joined(records, axis, targets, derived, scaling)


def _at_one_temperature(
    records: list[Record], axis: Axis, T: Floats | None, derived: Any, scaling: bool, h0: Any, h: Any
) -> Result:
    rows = quantities(records[0], derived, scaling)
    (merged,), accounts = prepare(records, axis, scaling)
    run, reach, faults = merged.run, trusted_range(merged.run), merged.faults
    if np.isnan(reach[0]) and run.sound and not run.fault():
        faults.insert(0, too_few_count(run))
    verdict = judge(records, [merged], accounts, faults)
    source = Untrusted(run, run.T0 if verdict.spares_T0 else None) if verdict.is_void else run
    fields = Fields.of(run, h0).to(h)
    grid, trusted = default_grid(run, reach), EMPTY if verdict.is_void else reach
    T = np.array([run.T0]) if T is None and h is not None else T
    rule_of_thumb, criterion = paper_ranges(run)
    placed = list(zip(accounts, accumulate((len(x.kept) for x in accounts), initial=0), strict=False))
    return Result(
        table=fields.tabulate(source, rows, grid if T is None else T),
        T0=run.T0,
        samples=run.above.rows,
        discarded=sum(account.discarded for account in accounts),
        transients=[(start + first, stop + first) for x, first in placed for start, stop in x.transients],
        outliers=[row + first for x, first in placed for row in x.outliers],
        tau=run.above.tau,
        sigma=run.sigma,
        trusted=trusted,
        ranges=[] if np.isnan(trusted[0]) else [trusted],
        rule_of_thumb=rule_of_thumb,
        criterion=criterion,
        _source=source,
        _run=run,
        _fields=fields,
        _quantities=rows,
        _grid=grid,
        _verdict=verdict,
        _accounts=accounts,
        _axis=axis,
        _asked=T,
    )
