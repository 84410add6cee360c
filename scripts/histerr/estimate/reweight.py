"""`histerr.reweight`: one run's averages at other temperatures, with intervals and a trusted range."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.estimate import inputs
from histerr.estimate.ranges import default_grid, paper_ranges, trusted_range
from histerr.estimate.result import Result
from histerr.estimate.result_rows import BUILT_IN, Row, rows
from histerr.estimate.run import Run
from histerr.estimate.tails import Tail
from histerr.estimate.transient import runs_disagree, transient_length, wild_rows
from histerr.stats.timeseries import shortest_run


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
    named |= inputs.named_series(observables, length, taken=[*BUILT_IN, *named])

    bounds = inputs.run_bounds(run_starts, length)
    transients, warnings = _find_transients(energy, bounds, discard)
    kept = np.ones(length, dtype=bool)
    for start, stop in transients:
        kept[start:stop] = False
    used = energy[kept]
    inputs.check_usable(used, discarded=length - len(used))
    outliers = np.flatnonzero(kept)[wild_rows(used)].tolist()
    if outliers:
        warnings.append(
            f"Energies far from all others: {', '.join(f'{value:.8g}' for value in energy[outliers])}. "
            "Nothing is trusted. Remove them if they are no samples; if they are a second phase, run longer."
        )
    if runs_disagree(used, [int(kept[start:stop].sum()) for start, stop in bounds]):
        warnings.append(
            "The runs' mean energies disagree, so nothing is trusted. Check their T0, or run longer."
        )

    named = {name: values[kept] for name, values in named.items()}
    run = Run(
        used,
        T0,
        k_B,
        named,
        magnetization=None if magnetization is None else named["magnetization"],
        log_p=None if log_p is None else inputs.series("log_p", log_p, length)[kept],
        sound=not warnings,
    )
    trusted = trusted_range(run)
    if temperatures is None:
        temperatures = default_grid(run, trusted) if h is None else np.array([T0])
    table = _table(run, temperatures, fields, h0)
    rule_of_thumb, criterion = paper_ranges(run)
    return Result(
        table=table.drop(columns="h") if magnetization is None else table,
        T0=T0,
        samples=len(used),
        discarded=length - len(used),
        transients=transients,
        outliers=outliers,
        tau=run.above.tau,
        sigma=run.sigma,
        trusted=trusted,
        rule_of_thumb=rule_of_thumb,
        criterion=criterion,
        warnings=warnings + _length_warnings(run),
        _run=run,
    )


def _find_transients(
    energy: Floats, bounds: list[tuple[int, int]], discard: int | None
) -> tuple[list[tuple[int, int]], list[str]]:
    """The rows to drop, and a warning for each run that never settles."""
    transients, warnings = [], []
    for number, (start, stop) in enumerate(bounds, start=1):
        if discard is not None:
            count = min(inputs.row_count("discard", discard), stop - start)
        else:
            count = transient_length(energy[start:stop])
            if count and count == (stop - start) // 2:
                which = f"Run {number}" if len(bounds) > 1 else "The run"
                warnings.append(
                    f"{which} has not settled halfway through, so nothing is trusted. Run longer, or say "
                    "how many rows to discard."
                )
        if count:
            transients.append((start, start + count))
    return transients, warnings


def _table(run: Run, temperatures: Floats, fields: Floats, h0: float) -> pd.DataFrame:
    T, h = np.tile(temperatures, len(fields)), np.repeat(fields, len(temperatures))
    records = [
        (target.T, field, name, *row)
        for field, target in zip(h, run.targets(T, h - h0), strict=True)
        for name, row in rows(run, target).items()
    ]
    return pd.DataFrame(records, columns=["T", "h", "observable", *Row._fields])


def _length_warnings(run: Run) -> list[str]:
    if fault := _too_short(run.above):
        return [f"The energy {fault}, so nothing is trusted. {_longer(run.above)}"]
    warnings = []
    for name, tail in run.observed.items():
        if run.observables[name].sigma == 0:
            warnings.append(f"The observable {name!r} is constant, so its error is unknown.")
        elif fault := _too_short(tail):
            warnings.append(f"The observable {name!r} {fault}, so it is not trusted. {_longer(tail)}")
    return warnings


def _too_short(tail: Tail) -> str:
    if tail.rows < shortest_run(tail.tau):
        return f"has a series too short for its correlation time ({tail.rows} rows, tau = {tail.tau:.3g})"
    return "varies in too few rows" if tail.rows < tail.rows_needed else ""


def _longer(tail: Tail) -> str:
    return f"It takes at least {np.ceil(tail.rows_needed):.0f} rows."
