"""`histerr.reweight`: one run's averages at other temperatures, with intervals and a trusted range."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.analysis import inputs
from histerr.analysis.correlation_time import shortest_run
from histerr.analysis.criterion import criterion_range, rule_of_thumb
from histerr.analysis.result import Result
from histerr.analysis.run import Row, Run
from histerr.analysis.tails import ENERGY_MARGIN
from histerr.analysis.transient import transient_length, wild_rows
from histerr.errors import HisterrError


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

    Raises HisterrError for input that cannot be used.
    """
    energy = inputs.numbers("energy", energy)
    inputs.check_usable(energy)
    T0, k_B, h0 = inputs.positive("T0", T0), inputs.positive("k_B", k_B), inputs.number("h0", h0)
    rows = len(energy)
    if h is not None and magnetization is None:
        raise HisterrError("Reweighting to a field h needs magnetization, the series that h couples to.")
    named = (
        {}
        if magnetization is None
        else {"magnetization": inputs.series("magnetization", magnetization, rows)}
    )
    named |= inputs.named_series(observables, rows, ["energy", "specific_heat", *named])
    log_p = None if log_p is None else inputs.series("log_p", log_p, rows)

    transients, kept = [], np.ones(rows, dtype=bool)
    for start, stop in inputs.run_bounds(run_starts, rows):
        length = (
            transient_length(energy[start:stop]) if discard is None else inputs.row_count("discard", discard)
        )
        if length:
            transients.append((start, min(start + length, stop)))
            kept[slice(*transients[-1])] = False
    energy = energy[kept]
    inputs.check_usable(energy, rows - len(energy))
    named = {name: values[kept] for name, values in named.items()}
    wild = wild_rows(energy)
    run = Run(
        energy,
        T0,
        k_B,
        named,
        None if magnetization is None else named["magnetization"],
        None if log_p is None else log_p[kept],
        not len(wild),
    )

    warnings = []
    if len(wild):
        warnings.append(f"The energy {energy[wild[0]]:.8g} lies far from all others, so nothing is trusted.")
    if len(energy) < shortest_run(run.above.tau):
        warnings.append("The series is too short for its correlation time, so nothing is trusted.")
    low, high = (
        run.temperature(s * t.reach(ENERGY_MARGIN)) if run.sound else np.nan
        for s, t in ((-1, run.below), (1, run.above))
    )
    if T is None:
        step = (
            min(1.25 * max(run.above.cautious.reach(ENERGY_MARGIN), 1), 0.5 * run.energy.sigma / (k_B * T0))
            / 10
        )
        T = [run.temperature(step * i) for i in range(-10, 11)] if h is None else T0
    grid_h, grid_T = (
        a.ravel()
        for a in np.meshgrid(
            inputs.targets("h", h0 if h is None else h), inputs.temperatures(T), indexing="ij"
        )
    )
    table = pd.DataFrame(
        [
            (t, f, *row)
            for t, f, found in zip(grid_T, grid_h, run.rows(grid_T, grid_h - h0), strict=True)
            for row in found
        ],
        columns=["T", "h", *Row._fields],
    )
    sigma = run.energy.sigma
    thumb = rule_of_thumb(T0, sigma / k_B)
    paper = float(criterion_range(max(run.above.n, 3), T0, sigma / k_B, k_B / sigma, 0))
    return Result(
        table.drop(columns="h") if magnetization is None else table,
        T0,
        len(energy),
        rows - len(energy),
        transients,
        run.above.tau,
        sigma,
        (low, high),
        (max(T0 - thumb, 0), T0 + thumb),
        (max(T0 - paper, 0), T0 + paper),
        warnings,
        run,
    )
