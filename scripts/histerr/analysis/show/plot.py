"""`result.plot`: which curves to draw, and under what labels."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.analysis.show.chart import Chart, draw, drawing
from histerr.analysis.show.findings import Findings
from histerr.analysis.show.wording import printable
from histerr.errors import HisterrError, OptionError
from histerr.style import save

SUFFIXES = (".pdf", ".png", ".svg")
CURVE_POINTS, MOST_POINTS = 41, 161  # for each run, and in all
MOST_MARKED = 15
LABELS = {
    "T": "temperature $T$",
    "beta": r"inverse temperature $\beta$",
    "energy": "energy $U$",
    "specific_heat": "specific heat $C$",
}
ORDER_LABELS = {
    "order_parameter": r"order parameter $\langle |M| \rangle$",
    "susceptibility": r"susceptibility $\chi$",
    "binder": "Binder cumulant",
}

At = Callable[..., pd.DataFrame]  # a result's `at`


def check_path(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise OptionError(f"the plot's name {path} must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}.")
    if not os.path.isdir(path.parent):
        raise OptionError(f"the plot {path} cannot be saved: there is no directory {path.parent}.")


def plot(found: Findings, at: At, direct: pd.DataFrame | None, path: str | os.PathLike[str] | None) -> Figure:
    if isinstance(path, str | os.PathLike):
        check_path(Path(path))
    elif path is not None:
        raise OptionError("plot takes the name of a file, or nothing. It returns a figure of its own.")
    at_one_T = found.table["T"].nunique() == 1
    chart = _against_field(found, at) if found.in_other_fields and at_one_T else _against_T(found, at, direct)
    with drawing():
        figure = draw(chart)
        if path is not None:
            try:
                save(figure, Path(path))
            except OSError as error:
                raise HisterrError(f"the plot {path} cannot be written: {error.strerror}.") from None
    return figure


def _against_T(found: Findings, at: At, direct: pd.DataFrame | None) -> Chart:
    """A few targets make no curve, so the temperatures between them are filled in."""
    axis, T0 = found.axis, found.T0
    targets = found.table["T"].unique()
    ends = [*targets, *np.clip(np.ravel(found.ranges), T0[0] / 4, 3 * T0[-1]), *T0]
    if np.ptp(ends) == 0:
        ends += [found.grid[0], found.grid[-1]]
    points = min(CURVE_POINTS * len(T0), MOST_POINTS)

    def placed(table: pd.DataFrame) -> pd.DataFrame:
        names = [f"$h$ = {h:.10g}" for h in table["h"]] if found.in_other_fields else ""
        return table.assign(x=axis.convert(table["T"]), curve=names)

    symbol = r"\beta" if axis.is_beta else "T"
    labels, user_labels = _labels(found)
    return Chart(
        curves=placed(at(np.unique([*ends, *np.linspace(min(ends), max(ends), points)]))),
        targets=None if found.on_default_grid or len(targets) > MOST_MARKED else placed(found.table),
        direct=None if direct is None else placed(direct),
        runs=list(map(axis.convert, T0)),
        trusted=[] if found.in_other_fields else list(map(axis.span, found.ranges)),
        x_label=labels[axis.name],
        run_label=f"run at ${symbol}_0$ = {axis.convert(T0[0]):.10g}" if len(T0) == 1 else "runs",
        labels=labels,
        user_labels=user_labels,
    )


def _against_field(found: Findings, at: At) -> Chart:
    T, h0, h = found.table["T"].unique(), found.parts.h0, found.parts.h
    curves = at(T, np.unique([h0, *h, *np.linspace(min(h0, *h), max(h0, *h), CURVE_POINTS)]))
    labels, user_labels = _labels(found)
    return Chart(
        curves=curves.assign(x=curves["h"], curve=""),
        targets=None if len(h) > MOST_MARKED else found.table.assign(x=found.table["h"]),
        direct=None,
        runs=[h0],
        trusted=[],
        x_label=f"field $h$, at $T$ = {T[0]:.10g}",
        run_label=f"run at $h_0$ = {h0:.10g}",
        labels=labels,
        user_labels=user_labels,
    )


def _labels(found: Findings) -> tuple[dict[str, str], dict[str, str]]:
    """Our own, with their units, and the user's names."""
    units, names = found.axis.units, found.table["observable"].unique()
    labels = {name: f"{text} ({units[name]})" if units else text for name, text in LABELS.items()}
    ours = {"energy", "specific_heat"}
    if ORDER_LABELS.keys() <= set(names):
        labels |= ORDER_LABELS
        ours |= ORDER_LABELS.keys()
    if found.is_join:
        labels["free_energy"] = r"free energy $\Delta (F / k_B T)$"
        ours.add("free_energy")
    return labels, {name: printable(name) for name in names if name not in ours}
