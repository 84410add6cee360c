"""One run's reweighted curves, with their 95% bands and the trusted range."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from histerr.arrays import Floats
from histerr.style import BLACK, BLUE, GREEN, GREY, GUIDE

WIDTH, PANEL_HEIGHT, MARGIN_HEIGHT = 5.6, 2.0, 0.9  # inches
BAND_ALPHA, RANGE_ALPHA = 0.25, 0.10
USER_FONTS = ["STIXGeneral", "DejaVu Sans"]


def draw(
    table: pd.DataFrame,
    T0: float,
    trusted: tuple[float, float],
    unit: str | None = None,
    marked: pd.DataFrame | None = None,
    labels: Mapping[str, str] | None = None,
) -> Figure:
    """One panel for each observable in `table`, which is laid out as `reweight` returns it.

    unit: of the energy, with T in kelvin; None for reduced units.
    marked: rows to show as points with error bars.
    labels: text to show in place of an observable's name. Neither is ever read as mathematics.
    """
    names = table["observable"].unique()
    figure = Figure(figsize=(WIDTH, PANEL_HEIGHT * len(names) + MARGIN_HEIGHT))
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    built_in = {
        "energy": "energy $U$" + (f" ({unit})" if unit else ""),
        "specific_heat": "specific heat $C$" + (f" ({unit}/K)" if unit else ""),
    }
    for axes, name in zip(panels, names, strict=True):
        _curve(axes, table[table["observable"] == name].sort_values("T"))
        if marked is not None:
            _points(axes, marked[marked["observable"] == name])
        axes.axvline(T0, linestyle=":", **GUIDE)
        if name in built_in:
            axes.set_ylabel(built_in[name])
        else:
            axes.set_ylabel((labels or {}).get(name, name), parse_math=False, fontfamily=USER_FONTS)
    panels[-1].margins(x=0.02)
    left, right = panels[-1].get_xlim()
    if np.isfinite(trusted[0]):  # on the energy's panel only, since the others may reach less far
        span = max(trusted[0], left), min(trusted[1], right)
        panels[0].axvspan(*span, color=GREEN, alpha=RANGE_ALPHA, linewidth=0, zorder=0)
    panels[-1].set(xlim=(left, right), xlabel="temperature $T$" + (" (K)" if unit else ""))
    figure.align_ylabels()
    _legend(figure, T0, table, np.isfinite(trusted[0]), marked is not None)
    return figure


def _curve(axes: Axes, rows: pd.DataFrame) -> None:
    T, value, low, high = (rows[key].to_numpy() for key in ("T", "value", "low", "high"))
    good = rows["trusted"].to_numpy()
    # The doubtful part reaches to the nearest trusted points, so that the curve has no gap.
    doubtful = ~good | np.r_[~good[1:], False] | np.r_[False, ~good[:-1]]
    bottom, top = _limits(value, low[good] if good.any() else low, high[good] if good.any() else high)
    low, high = np.maximum(low, 2 * bottom - top), np.minimum(high, 2 * top - bottom)
    for part, colour, style in ((doubtful, GREY, "--"), (good, BLUE, "-")):
        axes.fill_between(T, low, high, where=part, color=colour, alpha=BAND_ALPHA, linewidth=0)
        axes.plot(T, np.where(part, value, np.nan), style, color=colour)
    if top > bottom:
        axes.set_ylim(bottom, top)


def _limits(*parts: Floats) -> tuple[float, float]:
    """Far out the bands grow without bound, and may leave the frame."""
    values = np.concatenate(parts)
    values = values[np.isfinite(values)]
    margin = 0.15 * np.ptp(values)
    return values.min() - margin, values.max() + margin


def _points(axes: Axes, rows: pd.DataFrame) -> None:
    bottom, top = axes.get_ylim()
    axes.vlines(rows["T"], rows["low"].clip(lower=bottom), rows["high"].clip(upper=top), BLACK, linewidth=0.8)
    faces = [BLACK if trusted else "white" for trusted in rows["trusted"]]
    axes.scatter(rows["T"], rows["value"], facecolors=faces, edgecolors=BLACK, linewidths=0.8, zorder=5)


def _legend(figure: Figure, T0: float, table: pd.DataFrame, has_range: bool, has_points: bool) -> None:
    def band(colour: str, style: Literal["-", "--"]) -> tuple[Patch, Line2D]:
        return Patch(color=colour, alpha=BAND_ALPHA, linewidth=0), Line2D(
            [], [], color=colour, linestyle=style
        )

    entries = [
        (table["trusted"].any(), "trusted, with 95% interval", band(BLUE, "-")),
        (not table["trusted"].all(), "not trusted", band(GREY, "--")),
        (has_range, "trusted range for $U$", Patch(color=GREEN, alpha=RANGE_ALPHA, linewidth=0)),
        (True, f"run at $T_0$ = {T0:.10g}", Line2D([], [], linestyle=":", **GUIDE)),
        (has_points, "targets", Line2D([], [], color=BLACK, marker="o", linestyle="")),
    ]
    _, labels, handles = zip(*(entry for entry in entries if entry[0]), strict=True)
    figure.legend(handles, labels, loc="outside upper center", ncols=3)
