"""`histerr.reweight`: averages at other temperatures, with intervals and a verdict."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias, TypedDict, Unpack, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr import validation
from histerr.analysis import from_arrays
from histerr.analysis.axis import Axis
from histerr.analysis.join import Functions, joined
from histerr.analysis.merge_runs import by_temperature, merge_runs, quantities
from histerr.analysis.pickling import Parts
from histerr.analysis.results import JoinResult, Result, check_fields
from histerr.analysis.verdict import judge, too_few_count
from histerr.arrays import Floats
from histerr.errors import OptionError
from histerr.estimate.ranges import trusted_ranges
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
    if samples := from_arrays.gathered(energy, T0=T0, beta0=beta0, **of_array):
        records = from_arrays.with_series(samples._records, **series)
    else:
        beta0 = None if beta0 is None else validation.positive("beta0", beta0)
        run_T, of_array["k_B"] = validation.run_temperatures(T0, beta0, k_B)
        records = [from_arrays.one_temperature(energy, run_T, **of_array, **series)]
    records = from_arrays.with_settings(records, discard, tau, assume_boltzmann)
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
    (run,), (faults,), inputs = merge_runs(records, axis, scaling)
    T = np.array([run.T0]) if T is None and h is not None else T
    ranges = trusted_ranges(run, () if T is None else T)
    if run.sound and not run.fault() and not any(low <= run.T0 <= high for low, high in ranges):
        faults.insert(0, too_few_count(run))
    fields = validation.number("h0", h0), () if h is None else tuple(check_fields(run, h).tolist())
    return Result._of(
        Parts(run, rows, judge(records, [run], inputs, faults), inputs, axis, T, *fields), ranges
    )
