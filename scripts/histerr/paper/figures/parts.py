"""Pieces that the pipeline's figures share."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, NullFormatter

from histerr.style import BLUE, GREY, TWO_PANELS, VERMILION

DELTA_T = r"$\Delta T = T - T_0$  $(J/k)$"
DELTA_U = r"$\Delta U$  $(J)$"
SAMPLES = r"samples per run, $n$"
BRANCH_STYLES = {"upper": (VERMILION, "o", "above $T_0$"), "lower": (BLUE, "s", "below $T_0$")}
FINITE_N = {"exact": "exact, finite $n$", "measured": "finite $n$, measured density of states"}


def panels(count: int, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=TWO_PANELS)
    return figure, figure.subplots(1, count, **options)


def points(axes: Axes, x: Any, y: Any, error: Any, colour: Any, marker: str = "o", **options: Any) -> Any:
    style: dict[str, Any] = {
        "linestyle": "none",
        "elinewidth": 0.8,
        "capsize": 1.5,
        "capthick": 0.8,
        "zorder": 3,
    }
    return axes.errorbar(x, y, yerr=error, color=colour, marker=marker, **(style | options))


def key(label: str, **style: Any) -> Line2D:
    """A legend entry for a kind of line, whatever its colour."""
    style.setdefault("color", GREY)
    return Line2D([], [], label=label, **style)


def legend_below(figure: Figure, handles: Iterable[Any], columns: int) -> None:
    """Outside the axes, where no config can put data under it."""
    figure.legend(
        handles=list(handles), loc="outside lower center", ncols=columns, columnspacing=1.4, handlelength=1.8
    )


def labelled(*all_axes: Axes) -> list[Any]:
    return [handle for axes in all_axes for handle in axes.get_legend_handles_labels()[0]]


def log_axis(axes: Axes, values: Any) -> None:
    """A logarithmic x axis with plain numbers, ticked at the values if they are few and well apart."""
    values = np.unique(values)
    axes.set_xscale("log")
    axes.set_xlim(values[0] / 1.3, values[-1] * 1.3)
    gaps = np.diff(np.log(values))
    if gaps.size == 0 or gaps.min() > gaps.sum() / 9:
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_formatter(LogFormatter())
        axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))


def remark(axes: Axes, lines: Iterable[str]) -> None:
    """Say above the axes what is missing from them, and why."""
    if text := "\n".join(textwrap.fill(line, 80) for line in lines):
        axes.set_title(text, fontsize=8, color=VERMILION, loc="left", parse_math=False)


def a_few(values: Any) -> list[Any]:
    """The smallest, middle and largest of the distinct values."""
    values = np.unique(values)
    return list(np.unique(values[[0, len(values) // 2, -1]]))


def scientific(value: float, error: float) -> str:
    """Math text such as (3.3 ± 0.2) × 10^-4."""
    exponent = int(np.floor(np.log10(value)))
    value, error = value / 10.0**exponent, error / 10.0**exponent
    decimals = 2 if error < 0.1 else 1
    return rf"({value:.{decimals}f} \pm {error:.{decimals}f})\times 10^{{{exponent}}}"
