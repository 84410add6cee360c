"""Pieces that the pipeline's figures share. Like the style, they load matplotlib only on first use."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from histerr.paper.tables import with_error
from histerr.style import BLUE, GREEN, GREY, GUIDE, TWO_PANELS, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

DELTA_T = r"$\Delta T = T - T_0$  $(J/k)$"
DELTA_U = r"$\Delta U$  $(J)$"
SAMPLES = r"samples per run, $n$"
BRANCH_STYLES = {"upper": (VERMILION, "o", "above $T_0$"), "lower": (BLUE, "s", "below $T_0$")}
CUT_OFF: dict[str, Any] = {"color": GREEN, "linestyle": "--", "linewidth": 1.2, "zorder": 5}
POOR_FIT = " (poor fit)"
FINITE_N = {"exact": "exact, finite $n$", "measured": "finite $n$, measured $P(E)$"}


def panels(count: int, **options: Any) -> tuple[Figure, Any]:
    figure = new_figure(*TWO_PANELS)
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


def line(axes: Axes, x: Any, y: Any, **style: Any) -> None:
    """A line against n, or a dash at a single n. With nothing to show, it stays out of the legend."""
    if np.isfinite(y).any():
        single: dict[str, Any] = {"marker": "_", "markersize": 22} if np.isfinite(y).sum() == 1 else {}
        axes.plot(x, y, **(style | single))


def power_law(axes: Axes, n: Any, first: float, exponent: float, label: str) -> None:
    """A guide for the eye, if there are several n."""
    if len(n) > 1:
        axes.plot(n, first * (n / n.min()) ** exponent, linestyle="--", label=label, **GUIDE)


def literal(text: str) -> str:
    """For a label with text of the user's. A dollar sign would start a formula, and a font lacks letters."""
    from matplotlib.font_manager import FontProperties, findfont, get_font

    font = get_font(findfont(FontProperties()))
    return "".join(each if font.get_char_index(ord(each)) else "?" for each in text).replace("$", r"\$")


def key(label: str, **style: Any) -> Line2D:
    """A legend entry for a kind of line, whatever its colour."""
    from matplotlib.lines import Line2D

    style.setdefault("color", GREY)
    return Line2D([], [], label=label, **style)


def legend_below(figure: Figure, handles: Iterable[Any], columns: int, place: str = "center") -> None:
    """Outside the axes, where no config can put data under it."""
    where: Any = f"outside lower {place}"
    figure.legend(handles=list(handles), loc=where, ncols=columns, columnspacing=1.4, handlelength=1.8)


def labelled(*all_axes: Axes) -> list[Any]:
    return [handle for axes in all_axes for handle in axes.get_legend_handles_labels()[0]]


def log_axis(axes: Axes, values: Any, beyond: Any = (), most: int = 9) -> None:
    """A logarithmic x axis with plain numbers, ticked at the values if they are few and well apart.

    It also holds a line that reaches `beyond` them.
    """
    from matplotlib.ticker import LogFormatter, NullFormatter

    values = np.unique([*values, *a_few([*values, *beyond], 2)])
    axes.set_xscale("log")
    axes.set_xlim(values[0] / 1.3, values[-1] * 1.3)
    gaps = np.diff(np.log(values))
    if gaps.size == 0 or gaps.min() > gaps.sum() / most:
        axes.set_xticks(values, [f"{value:g}" for value in values])
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_formatter(LogFormatter())
        axes.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1, 0.4)))


def remark(axes: Axes, lines: Iterable[str], width: int = 80) -> None:
    """Say above the axes what is missing from them, and why."""
    if text := "\n".join(textwrap.fill(each[0].upper() + each[1:], width) for each in lines):
        axes.set_title(text, fontsize=8, color=GREY, loc="left", parse_math=False)


def a_few(values: Any, count: int = 3) -> list[Any]:
    """At most `count` of the distinct values, evenly spread from the smallest to the largest."""
    values = np.unique(values)
    return list(np.unique(values[np.ceil(np.linspace(0, len(values) - 1, count)).astype(int)]))


def _as_math(name: str, value: float, error: float) -> str:
    return f"${name} = {with_error(value, error, digits=1)}$".replace("±", r"\pm").replace("−", "-")


def constants(fit: Any) -> str:
    """A fit's constants as math text. They have errors only if they measure something."""
    shown = {r"a\sigma": (fit.a_sigma, fit.a_sigma_err), "b": (fit.b, fit.b_err)}
    parts = [
        _as_math(name, value, 0 if fit.describes == "no" else error)
        for name, (value, error) in shown.items()
        if np.isfinite(value)
    ]
    if fit.at_bound:
        parts[0] = "$a$ at its bound"
    return ", ".join(parts) + (POOR_FIT if fit.describes == "no" else "")


def cut_off_label(fit: Any) -> str:
    return "true $P(E)$ cut off, " + _as_math(r"\alpha", fit.alpha, fit.alpha_err)


def legend_inside(axes: Axes, handles: Iterable[Any], place: str) -> None:
    """For a journal's column, which has no room below the axes."""
    where: Any = place
    axes.legend(handles=list(handles), loc=where, handlelength=1.6, labelspacing=0.25, borderaxespad=0.4)
