"""Reweighted curves, with their 95% bands and the trusted ranges."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from histerr.style import BLACK, BLUE, GREEN, GREY, GUIDE, VERMILION, house_style

WIDTH, PANEL_HEIGHT, MARGIN_HEIGHT = 5.6, 2.0, 0.9  # inches
SCREEN_DPI = 110
BAND_ALPHA, RANGE_ALPHA = 0.25, 0.10
USER_FONTS = ["STIXGeneral", "DejaVu Sans"]


@dataclass(frozen=True)
class Chart:
    """The tables are laid out as `reweight` returns them, with a column `x` for the horizontal axis.

    `curves` also has a column `curve`, which names the curve of each row if a panel has several.
    """

    curves: pd.DataFrame
    targets: pd.DataFrame | None  # rows to show as points with error bars
    direct: pd.DataFrame | None  # each run's own averages
    runs: list[float]  # the x of each
    trusted: list[tuple[float, float]]
    x_label: str
    run_label: str
    labels: Mapping[str, str]  # of the built-in observables
    user_labels: Mapping[str, str]  # of the others, never read as mathematics


class ShownFigure(Figure):
    """A notebook shows a plain `Figure` only once pyplot has drawn something."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        with drawing():
            self.savefig(image, format="png", dpi=SCREEN_DPI)
        return image.getvalue()


@contextmanager
def drawing() -> Iterator[None]:
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in the label says as much
        yield


def draw(chart: Chart) -> Figure:
    """One panel for each observable."""
    names = chart.curves["observable"].unique()
    figure = ShownFigure(figsize=(WIDTH, PANEL_HEIGHT * len(names) + MARGIN_HEIGHT))
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    for axes, name in zip(panels, names, strict=True):
        own = chart.curves[chart.curves["observable"] == name].sort_values("x")
        bottom, top = _limits(own)
        bounds = 2 * bottom - top, 2 * top - bottom  # past the frame, which the user may widen
        for label, curve in own.groupby("curve"):
            _curve(axes, curve, str(label), bounds)
        if top > bottom:
            axes.set_ylim(bottom, top)
        for rows, colour, marker in ((chart.direct, VERMILION, "s"), (chart.targets, BLACK, "o")):
            if rows is not None:
                _points(axes, rows[rows["observable"] == name], colour, marker, bounds)
        for x in chart.runs:
            axes.axvline(x, linestyle=":", **GUIDE)
        if name in chart.user_labels:
            axes.set_ylabel(chart.user_labels[name], parse_math=False, fontfamily=USER_FONTS)
        else:
            axes.set_ylabel(chart.labels[name])
    panels[-1].margins(x=0.02)
    left, right = panels[-1].get_xlim()
    for low, high in chart.trusted:  # on the energy's panel only, since the others may reach less far
        panels[0].axvspan(
            max(low, left), min(high, right), color=GREEN, alpha=RANGE_ALPHA, linewidth=0, zorder=0
        )
    panels[-1].set(xlim=(left, right), xlabel=chart.x_label)
    figure.align_ylabels()
    _legend(figure, chart)
    return figure


def _curve(axes: Axes, rows: pd.DataFrame, label: str, bounds: tuple[float, float]) -> None:
    """Where a row has no interval, its ends are NaN and the band has a gap."""
    x, value, low, high = (rows[key].to_numpy() for key in ("x", "value", "low", "high"))
    good = rows["trusted"].to_numpy()
    # The doubtful part reaches to the nearest trusted points, so that the curve has no gap.
    doubtful = ~good | np.r_[~good[1:], False] | np.r_[False, ~good[:-1]]
    low, high = np.maximum(low, bounds[0]), np.minimum(high, bounds[1])
    for part, colour, style in ((doubtful, GREY, "--"), (good, BLUE, "-")):
        axes.fill_between(x, low, high, where=part, color=colour, alpha=BAND_ALPHA, linewidth=0)
        axes.plot(x, np.where(part, value, np.nan), style, color=colour)
    if label:
        axes.annotate(label, (x[-1], value[-1]), ha="right", va="bottom", fontsize="small")


def _limits(rows: pd.DataFrame) -> tuple[float, float]:
    """Far out the bands grow without bound, and may leave the frame."""
    banded = rows[rows["trusted"]] if rows["trusted"].any() else rows
    values = np.concatenate([rows["value"], banded["low"], banded["high"]])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0.0, 0.0
    margin = 0.15 * np.ptp(values)
    return values.min() - margin, values.max() + margin


def _points(axes: Axes, rows: pd.DataFrame, colour: str, marker: str, bounds: tuple[float, float]) -> None:
    if rows.empty:
        return
    bars = rows.dropna(subset=["low", "high"])
    axes.vlines(bars["x"], bars["low"].clip(*bounds), bars["high"].clip(*bounds), colour, linewidth=0.8)
    faces = [colour if trusted else "white" for trusted in rows["trusted"]]
    axes.scatter(
        rows["x"], rows["value"], marker=marker, facecolors=faces, edgecolors=colour, linewidths=0.8, zorder=5
    )


def _legend(figure: Figure, chart: Chart) -> None:
    def band(colour: str, style: Literal["-", "--"]) -> tuple[Patch, Line2D]:
        return Patch(color=colour, alpha=BAND_ALPHA, linewidth=0), Line2D(
            [], [], color=colour, linestyle=style
        )

    trusted = chart.curves["trusted"]
    entries = [
        (trusted.any(), "trusted, with 95% interval", band(BLUE, "-")),
        (not trusted.all(), "not trusted", band(GREY, "--")),
        (chart.trusted, "trusted range for $U$", Patch(color=GREEN, alpha=RANGE_ALPHA, linewidth=0)),
        (True, chart.run_label, Line2D([], [], linestyle=":", **GUIDE)),
        (
            chart.direct is not None,
            "a run's own average",
            Line2D([], [], color=VERMILION, marker="s", linestyle=""),
        ),
        (chart.targets is not None, "targets", Line2D([], [], color=BLACK, marker="o", linestyle="")),
    ]
    _, labels, handles = zip(*(entry for entry in entries if entry[0]), strict=True)
    figure.legend(handles, labels, loc="outside upper center", ncols=3)
