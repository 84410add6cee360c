"""`histerr.reweight`: one run's averages at other temperatures, with intervals and a trusted range."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from histerr.errors import HisterrError
from histerr.estimate import inputs
from histerr.estimate.derived import list_quantities, order_series, reserved_names
from histerr.estimate.ranges import default_grid, paper_ranges, trusted_range
from histerr.estimate.result import Result
from histerr.estimate.result_rows import tabulate
from histerr.estimate.run import Run
from histerr.estimate.selection import select_levels, select_series
from histerr.estimate.tails import Histogram
from histerr.stats.timeseries import INDEPENDENT

NO_ORDER = (
    "A histogram has lost the order of its samples, so their correlation is unknown and nothing is trusted. "
    "Give tau, their integrated correlation time: 0.5 if they are independent."
)


def reweight(
    energy: ArrayLike,
    T0: float,
    T: ArrayLike | None = None,
    observables: Any = None,
    *,
    k_B: float = 1.0,
    discard: int | None = None,
    run_starts: ArrayLike | None = None,
    magnetization: ArrayLike | None = None,
    h0: float = 0.0,
    h: ArrayLike | None = None,
    log_p: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    tau: float | None = None,
    order_parameter: ArrayLike | None = None,
    derived: Any = None,
) -> Result:
    """Reweight a run at `T0` to the temperatures `T`, and say how far the results can be trusted.

    energy: the total energy of each sample, in the order drawn. For NPT data, the enthalpy.
    T: one temperature or several. By default, a grid that spans the trusted range and a little more.
    observables: other series to average, as a dict or a DataFrame.
    k_B: Boltzmann's constant, in the unit of the energy over that of T.
    discard: rows to drop from the start of each run. By default a transient is looked for.
    run_starts: the index at which each run begins, if several runs at T0 are joined end to end.
    magnetization, h0, h: reweight from the field h0 to each h, at each T (by default T0 alone). `energy`
        includes the term -h0 * magnetization.
    log_p: for samples not drawn with Boltzmann weights, the logarithm of the weight p of each (Equation 1).
    counts: for a histogram, the number of samples that each row stands for.
    tau: the correlation time of a histogram's samples, 1/2 + rho(1) + rho(2) + ..., which is 0.5 if they
        are independent. A histogram is not trusted without it.
    order_parameter: the total M of each sample. It adds the mean of |M|, the susceptibility and the Binder
        cumulant to the table.
    derived: functions of averages, as a dict such as {"ratio": lambda mean, T: mean["a"] / mean["b"]}.

    Raises HisterrError for input that cannot be used.
    """
    energy = inputs.numbers("energy", energy)
    if counts is None or not len(energy):
        inputs.check_usable(energy)
    length = len(energy)
    T0, k_B, h0 = inputs.positive("T0", T0), inputs.positive("k_B", k_B), inputs.number("h0", h0)
    temperatures = None if T is None else inputs.temperatures(T)
    fields = inputs.targets("h", h0 if h is None else h)
    if h is not None and magnetization is None:
        raise HisterrError("Reweighting to a field h needs magnetization, the series that h couples to.")
    named = {}
    if magnetization is not None:
        named["magnetization"] = inputs.series("magnetization", magnetization, length)
        if h is not None and np.ptp(named["magnetization"]) == 0:
            raise HisterrError("The magnetization is constant, so it says nothing of other fields.")
    has_order = order_parameter is not None
    named |= inputs.named_series(observables, length, taken=[*reserved_names(has_order), *named])
    quantities = list_quantities(list(named), has_order, derived, k_B)
    if has_order:
        named |= order_series(inputs.series("order_parameter", order_parameter, length))

    if counts is None:
        if tau is not None:
            raise HisterrError("tau goes with counts. For a series it is measured, so leave it out.")
        histogram, selection = None, select_series(energy, inputs.run_bounds(run_starts, length), discard)
    else:
        if inputs.row_count("discard", discard or 0) or len(inputs.run_bounds(run_starts, length)) > 1:
            raise HisterrError(
                "A histogram has no order, so counts goes with neither discard nor run_starts."
            )
        counts = inputs.counts(counts, length)
        selection = select_levels(energy, counts)
        histogram = Histogram(
            counts[selection.kept], INDEPENDENT if tau is None else inputs.correlation_time(tau)
        )
        if tau is None:
            selection.warnings.append(NO_ORDER)

    kept = selection.kept
    named = {name: values[kept] for name, values in named.items()}
    run = Run(
        energy[kept],
        T0,
        k_B,
        named,
        sound=not selection.warnings,
        magnetization=None if magnetization is None else named["magnetization"],
        log_p=None if log_p is None else inputs.series("log_p", log_p, length)[kept],
        histogram=histogram,
    )
    trusted = trusted_range(run)
    grid = default_grid(run, trusted)
    if temperatures is None:
        temperatures = grid if h is None else np.array([T0])
    temperatures, fields = np.tile(temperatures, len(fields)), np.repeat(fields, len(temperatures))
    table = tabulate(run.targets(temperatures, fields - h0), quantities)
    if magnetization is not None:
        table.insert(1, "h", np.repeat(fields, len(quantities.names)))
    rule_of_thumb, criterion = paper_ranges(run)
    return Result(
        table=table,
        T0=T0,
        samples=run.above.rows,
        discarded=selection.discarded,
        transients=selection.transients,
        outliers=selection.outliers,
        tau=run.above.tau,
        sigma=run.sigma,
        trusted=trusted,
        rule_of_thumb=rule_of_thumb,
        criterion=criterion,
        warnings=selection.warnings + run.faults(),
        _source=run,
        _quantities=quantities,
        _grid=grid,
    )
