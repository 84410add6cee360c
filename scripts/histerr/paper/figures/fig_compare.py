"""The ranges of several systems: as they are, in each system's natural units, and against size."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import pandas as pd

from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.exhibits import Member
from histerr.paper.figures.fig3_range import EQUATIONS as RANGE_EQUATIONS
from histerr.paper.figures.parts import (
    BRANCH_STYLES,
    SAMPLES,
    a_few,
    key,
    legend_below,
    literal,
    log_axis,
    points,
    remark,
)
from histerr.paper.grading import fit_row
from histerr.paper.tables import Tables
from histerr.style import BLACK, COLOURS, GUIDE, MARKERS, TWO_PANELS, new_figure, shades

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TITLE = "Systems side by side"
CAPTION = """First, the range of the mean for each system at its own tolerance. Second, the same in units of
T₀²/σ, with every tolerance set to the same fraction of σ. In these units the criterion predicts one curve for
all systems. They depart from it as far as the paper's approximations fail. Systems that differ only in their
size L are also plotted against it."""
EQUATIONS = RANGE_EQUATIONS

EDGES = [side + suffix for side in BRANCHES for suffix in ("", "_err")]
SIDE_LINES = {"upper": "-", "lower": "--"}


def _constants(tables: Tables) -> dict[str, Any]:
    """Those of Figure 2, and with a prefix those of Figure 3."""
    curve, alphas = fit_row(tables, "delta_u"), tables["cut_off"]
    fits = {"": curve} | {f"{side}_": fit_row(tables, "range", side) for side in BRANCHES}
    row = {"figure_2_n": curve.n_min}
    for prefix, fit in fits.items():
        row |= {
            prefix + name: fit[name] for name in ["a", "a_err", *["b", "b_err"] * bool(prefix), "describes"]
        }
    for prefix, fit in {"": alphas[alphas.n == curve.n_min].iloc[0], "range_": alphas.iloc[-1]}.items():
        row |= {prefix + name: fit[name] for name in ("alpha", "alpha_err")}
    return row


def compare_table(systems: Sequence[tuple[Member, Deviations, Tables]]) -> pd.DataFrame:
    """The first system is the main one. Systems that differ only in size share a `series`."""
    fraction, parts, series = systems[0][0].tolerance / systems[0][1].sigma, [], dict[Any, str]()
    for member, data, tables in systems:
        own, alike = tables["range"], data.range_table(fraction * data.sigma)
        scaled = alike[EDGES].div(alike.rule_of_thumb, axis=0).add_prefix("scaled_")
        about = {"system": f"{member.subject}{member.suffix}", "folder": member.folder}
        numbers = {"T0": data.T0, "sigma": data.sigma, "skewness": data.skewness}
        columns = [pd.DataFrame(about | numbers, own.index), own[["n", "runs", "tolerance", *EDGES]], scaled]
        part = pd.concat(columns, axis=1).assign(scaled_tolerance=fraction, note=own.note)
        kind = member.system.family, data.T0, f"{member.tolerance / member.sites:.9g}"
        part = part.assign(size=member.system.size, series=series.setdefault(kind, member.folder))
        parts.append(part.assign(**_constants(tables)))
    return pd.concat(parts)


def _draw_against_size(axes: Axes, table: pd.DataFrame) -> None:
    chosen = a_few(table.n)
    for (_, series), marker in zip(table.groupby("series", sort=False), cycle(MARKERS), strict=False):
        for colour, n in zip(shades(len(chosen)), chosen, strict=True):
            rows = series[series.n == n].sort_values("size")
            for side, style in SIDE_LINES.items():
                edge, error = rows[side].abs(), rows[f"{side}_err"]
                points(axes, rows["size"], edge, error, colour, marker, linestyle=style, linewidth=0.8)
        rows = series.sort_values("size")
        axes.plot(rows["size"], rows.T0**2 / rows.sigma, linestyle="-.", **GUIDE)
    log_axis(axes, table["size"])
    axes.set(yscale="log", xlabel="size, $L$", ylabel=r"range of $|\Delta T|$  $(J/k)$")
    handles = [key(f"$n = {n}$", color=colour) for colour, n in zip(shades(len(chosen)), chosen, strict=True)]
    handles += [key(BRANCH_STYLES[side][-1], linestyle=style) for side, style in SIDE_LINES.items()]
    handles.append(key("rule of thumb, Eq. 9", linestyle="-.", **GUIDE))
    axes.legend(handles=handles, loc="center left", bbox_to_anchor=(1.02, 0.5))


def draw(tables: Tables, overlays: bool) -> Figure:
    table, main = tables["compare"], tables["compare"].iloc[0]
    systems, handles = table.groupby("folder", sort=False), []
    sized = table[table.groupby("series")["size"].transform("nunique") > 1]
    page: Any
    figure: Any
    page = figure = new_figure(TWO_PANELS[0], 4.0 + 0.1 * len(systems) + 2.6 * bool(len(sized)))
    if len(sized):
        figure, below = page.subfigures(2, height_ratios=(page.get_figheight() - 2.6, 2.6))
        _draw_against_size(below.subplots(), sized)
    plain, scaled = figure.subplots(1, 2)
    # Six colours and five markers do not repeat a pair within thirty systems.
    for (_, rows), colour, marker in zip(systems, cycle(COLOURS), cycle(MARKERS[:5]), strict=False):
        for axes, prefix in ((plain, ""), (scaled, "scaled_")):
            for side in BRANCHES:
                edge, error = rows[prefix + side], rows[f"{prefix}{side}_err"]
                points(axes, rows.n, edge, error, colour, marker, linestyle="-", linewidth=0.7)
        label = ", $T_0$ = ".join(map(literal, rows.system.iloc[0].split(", T₀ = ")))
        handles.append(key(label, color=colour, marker=marker, linewidth=0.7))

    curves = tables["fit_curves"].query("figure == 'range'")
    for _, curve in curves.groupby("branch"):
        scaled.plot(
            curve.n, curve.delta_T * main.sigma / main.T0**2, "--", color=BLACK, linewidth=1, zorder=5
        )
    handles += [key("Eq. 19, fitted to the first system", color=BLACK, linestyle="--", linewidth=1)] * bool(
        len(curves)
    )
    for axes in (plain, scaled):
        axes.axhline(0, **GUIDE)
        log_axis(axes, table.n)
        axes.set_xlabel(SAMPLES)
    plain.set_ylabel(r"range of $\Delta T$ at each system's tolerance  $(J/k)$")
    scaled.set_ylabel(
        rf"range of $\Delta T\,\sigma / T_0^2$ at $|\Delta U| = {main.scaled_tolerance:.3g}\,\sigma$"
    )
    if table.filter(regex="(lower|upper)$").isna().any(axis=None):
        remark(plain, ["A point is missing where its tolerance is not crossed."])
    legend_below(figure, handles, 2)
    return page
