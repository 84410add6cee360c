"""`histerr reweight --plot`. Only this part of the command needs matplotlib."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.cli.curves import Chart, draw
from histerr.cli.findings import Report
from histerr.cli.wording import printable
from histerr.errors import HisterrError
from histerr.estimate.joining.join_result import JoinResult
from histerr.readers.source import STDIN
from histerr.readers.units import REDUCED, heat_capacity_unit
from histerr.style import house_style, save

SUFFIXES = (".pdf", ".png", ".svg")
CURVE_POINTS, MOST_POINTS = 41, 161  # for each run, and in all
MOST_MARKED = 15


def check_path(path: Path, sources: list[str]) -> None:
    """Before the work is done, not after."""
    if any(_is_input(path, source) for source in sources):
        raise HisterrError(f"--plot {path} would overwrite the input. Choose another name.")
    if path.suffix.lower() not in SUFFIXES:
        raise HisterrError(
            f"--plot {path}: the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}."
        )
    if not os.path.isdir(path.parent):
        raise HisterrError(f"--plot {path}: there is no directory {path.parent}.")


def write(path: Path, report: Report, table_at: Callable[[Floats], pd.DataFrame]) -> None:
    """A few targets make no curve, so `table_at` fills in the temperatures between them."""
    chart = _chart(report, table_at)
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in the label says as much
        figure = draw(chart)
        try:
            save(figure, path)
        except OSError as error:
            raise HisterrError(f"--plot {path} cannot be written: {error.strerror}.") from None


def _chart(report: Report, table_at: Callable[[Floats], pd.DataFrame]) -> Chart:
    axis, unit = report.axis, report.unit
    T0, targets = sorted({run.T0 for run in report.runs}), report.table["T"].unique()
    ends = [*targets, *np.clip(np.ravel(report.trusted), T0[0] / 4, 3 * T0[-1]), *T0]
    points = min(CURVE_POINTS * len(T0), MOST_POINTS)

    def placed(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(x=axis.convert(table["T"]))

    def labelled(text: str, own_unit: str) -> str:
        return text if unit == REDUCED else f"{text} ({own_unit})"

    symbol = r"\beta" if axis.is_beta else "T"
    return Chart(
        curves=placed(table_at(np.unique([*ends, *np.linspace(min(ends), max(ends), points)]))),
        targets=None if report.on_default_grid or len(targets) > MOST_MARKED else placed(report.table),
        direct=placed(report.judged(report.result.direct)) if isinstance(report.result, JoinResult) else None,
        runs=list(map(axis.convert, T0)),
        trusted=list(map(axis.span, report.trusted)),
        x_label=labelled(r"inverse temperature $\beta$", f"per {unit.name}")
        if axis.is_beta
        else labelled("temperature $T$", "K"),
        run_label=f"run at ${symbol}_0$ = {axis.convert(T0[0]):.10g}" if len(T0) == 1 else "runs",
        labels={
            "energy": labelled("energy $U$", unit.name),
            "specific_heat": labelled("specific heat $C$", heat_capacity_unit(unit)),
            "order_parameter": r"order parameter $\langle |M| \rangle$",
            "susceptibility": r"susceptibility $\chi$",
            "binder": "Binder cumulant",
            "free_energy": r"free energy $\Delta (F / k_B T)$",
        },
        user_labels={name: printable(name) for name in report.runs[0].observables},
    )


def _is_input(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(sys.stdin.fileno() if source == STDIN else source))
    except (OSError, ValueError, AttributeError):  # one of the two is no file
        return False
