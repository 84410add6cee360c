"""`histerr.reweight`: averages at other temperatures, with intervals and a verdict."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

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

    A *series* has one value for each sample. It may be a list, an array or a pandas object, whose index is
    ignored. The arguments from `T0` on describe an array of energies, and go with nothing else.

    Args:
        energy: What `read`, `simulate` or `load_runs` returns, or a list of those. Runs at several
            temperatures are joined. Or a series of at least 10 total energies, in the order drawn.
        T, beta: One target or several, as T or as 1 / kT. By default, a grid a little past the trusted range.
        observables: Other series to average, as a dict, a DataFrame or a named Series.
        order_parameter: The total M of each sample, or its components with the shape (samples, components).
            It adds rows to the table, and makes every interval safer below T_c. Simulated runs bring theirs.
        scaling: Whether to add the rows that a finite-size-scaling study needs.
        derived: Functions of averages, such as `{"ratio": lambda mean, T: mean["a"] / mean["b"]}`.
        discard: Rows to drop from the start of each run. By default, the rows that are found to come before
            equilibrium. None are dropped from simulated runs.
        tau: The correlation time of a histogram's samples, which is 0.5 if they are independent.
        assume_boltzmann: Whether to trust the weight exp(-E / kT0) even where the data speak against it.
        magnetization, h0, h: Reweight from the field `h0` to each `h`, at each `T`, which is now `T0` by
            default. The energy must include the term -h0 M, where M is `magnetization`. The table's energy
            includes the -h M of its own row. This needs runs at one temperature.
        T0, beta0: The temperature of the run, or its 1 / kT.
        k_B: Boltzmann's constant, in your unit of energy per unit of temperature. By default 1. A `T0` of 50
            or more may be in kelvin, so it is trusted only if you give `k_B`.
        sites: The energy, the order parameter and the magnetization are per site, of so many.
        chains: So many chains take turns, row by row.
        run_starts: The index at which each run begins, if several lie end to end.
        counts: The rows are a histogram, with these numbers of samples.
        log_p: The logarithm of the weight with which each sample was drawn, up to a constant. With a bias V
            it is `-(energy + V) / (k_B * T0)`. For a multicanonical run it is `-log_g(energy)`, and `T0` is
            any temperature that the run covers.

    Returns:
        A `Result`, or a `JoinResult` if the runs differ in temperature.

    Raises:
        HisterrError: For input that cannot be used.

    >>> energy = np.random.default_rng(0).gamma(100, size=4000)  # a run at T0 = 1, of a system with U = 100 T
    >>> result = histerr.reweight(energy, T0=1, T=[1.05, 1.6])
    >>> result.table.query("observable == 'energy'")[["T", "low", "high", "trusted"]].round(2)
          T     low    high  trusted
    0  1.05  104.78  105.62     True
    2  1.60     NaN     NaN    False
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
