"""Figure 3: the range of T - T0 within the tolerance, against n, beside the curves that it comes from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES
from histerr.paper.figures.parts import (
    BRANCH_STYLES,
    CUT_OFF,
    DELTA_T,
    DELTA_U,
    FINITE_N,
    POOR_FIT,
    SAMPLES,
    a_few,
    constants,
    cut_off_label,
    key,
    legend_below,
    line,
    log_axis,
    points,
    remark,
)
from histerr.paper.grading import (
    NEEDS_A,
    Cases,
    Check,
    case_name,
    claim,
    criterion_check,
    finding,
    fit_row,
    measured_a,
    quotient,
    untested,
    usual_fits,
)
from histerr.paper.tables import SIDES, Tables, with_error
from histerr.style import BLACK, COLUMN_WIDTH, GUIDE, OVERLAY, TWO_PANELS, new_figure, shades

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TITLE = "The range of the mean"
CAPTION = """The curves are the mean error in U for each n, and the points are the ΔT at which they cross the
tolerance. That bounds the mean over many runs, and not a single run. The rule of thumb gives one range for
every n. The paper's criterion grows with n, and its constant b depends on the tolerance. Each side of T₀ has
its own unweighted fit of a and b. Where one is not clearly good, a dashed line shows the true P(E) cut off,
with one constant for both sides."""
EQUATIONS = {
    "Rule of thumb, Eq. 9": r"|\Delta T| < T_0^2 / \sigma",
    "Criterion, Eq. 19": r"|\Delta T| < \dfrac{\sqrt{2}\,T_0^2}{\sigma}"
    r"\left(\sqrt{\ln\dfrac{n}{\sqrt{2\pi}\,a\sigma}} - b\right)",
}


COMPACT: dict[str, Any] = {"fontsize": 8, "handlelength": 0.9, "columnspacing": 0.8, "labelspacing": 0.1}


@claim("Eq. 9", "The range depends on n, which the rule of thumb ignores.")
def range_grows(tables: Tables) -> Iterator[Check]:
    """The growth is counted in rules of thumb for each factor of ten in n."""
    for side, sign in BRANCHES.items():
        found = tables["range"].dropna(subset=[side, f"{side}_err"])
        if len(found) < 2:
            yield untested(f"growth {SIDES[side]}", "It takes two n with a range on this side.")
            continue
        first, last = found.iloc[0], found.iloc[-1]
        change = sign * (last[side] - first[side]), np.hypot(last[f"{side}_err"], first[f"{side}_err"])
        growth = quotient(*change, first.rule_of_thumb * np.log10(last.n / first.n))
        yield Check(f"growth from n = {first.n} to {last.n}, {SIDES[side]}", *growth, 0.1, np.inf)


def _log_check(name: str, ratio: float, relative_error: float, bound: float) -> Check:
    return Check(f"log₁₀ {name}", np.log10(ratio), relative_error / np.log(10), -bound, bound, NEEDS_A)


@claim("Eq. 11", "The constant a is of order unity, when energy is counted in units of σ.")
def a_is_of_order_unity(tables: Tables) -> Iterator[Check | Cases]:
    """The paper leaves out the unit. Since a counts samples per unit of energy, only a pure number such as aσ
    can be of order unity, which we take to mean within a factor of ten of 1. Every fit of Equation 17 that
    describes its data counts, whatever its n and its window."""

    def check(name: str, fit: Any) -> Check:
        value, error = measured_a(fit)
        shown = f", where aσ = {with_error(value)}" if value > 0 else ""
        return _log_check(f"aσ from {name}{shown}", value, error / value, 1)

    checks = [check(f"Eq. 17 at {case_name(fit)}", fit) for fit in usual_fits(tables).itertuples()]
    yield Cases("fits", checks, untested("log₁₀ aσ from Eq. 17", NEEDS_A))
    for side in BRANCHES:
        yield check(f"Figure 3, {SIDES[side]}", fit_row(tables, "range", side))


@claim("Eq. 19", "The criterion, with a and b fitted, describes the range against n.")
def criterion_fits(tables: Tables) -> Iterator[Check]:
    for side in BRANCHES:
        yield criterion_check(SIDES[side], fit_row(tables, "range", side))


@finding(
    "Eqs. 17, 19", "One value of a serves both equations.", "Equations 17 and 19 can need very different a."
)
def a_is_one_constant(tables: Tables) -> Iterator[Cases]:
    """The paper fits the two figures apart, and does not say that they give the same a. Equation 17 leaves
    b no freedom, while Figure 3 fits it, and a smaller b makes up for a larger a."""
    for side in BRANCHES:
        name, checks = f"of Figure 3's a {SIDES[side]} over that of Eq. 17", []
        a, error = measured_a(fit_row(tables, "range", side))
        for fit in usual_fits(tables).itertuples():
            other, other_error = measured_a(fit)
            both = np.hypot(error / a, other_error / other)
            checks.append(_log_check(f"{name} at {case_name(fit)}", a / other, both, 0.3))
        yield Cases("fits", checks, untested(f"log₁₀ {name}", NEEDS_A))


def _draw_curves(axes: Axes, tables: Tables, width: float = 1) -> None:
    curves, table, T0 = tables["delta_u"], tables["range"], tables["fits"].T0.iloc[0]
    tolerance, chosen = table.tolerance.iloc[0], a_few(curves.n, 10)
    for colour, n in zip(shades(len(chosen)), chosen, strict=True):
        rows = curves[curves.n == n]
        axes.plot(rows.delta_T, rows.delta_U, color=colour, linewidth=width, label=f"${n}$")
    for level in (-tolerance, tolerance):
        axes.axhline(level, color=BLACK, linewidth=0.6, linestyle="--")
    low = np.fmax(curves.delta_T.min(), 1.35 * table.lower.min(skipna=False))
    high = np.fmin(curves.delta_T.max(), 1.35 * table.upper.max(skipna=False))
    low = max(min(low, -0.8 * high), -T0)  # room for the legend
    axes.set(xlim=(low, high), ylim=(-3 * tolerance, 3 * tolerance), xlabel=DELTA_T, ylabel=DELTA_U)
    axes.locator_params(axis="x", nbins=5)


def _gaps(table: pd.DataFrame, branch: str) -> Iterator[str]:
    """The n that lack a point on this branch, for each reason."""
    for fault, rows in table[table[branch].isna()].groupby(f"{branch}_fault"):
        yield f"{fault} for n = {', '.join(map(str, rows.n))}."


def _draw_ranges(axes: Axes, tables: Tables, overlays: bool) -> list[Any]:
    """Returns the legend's entries."""
    table, curves = tables["range"], tables["fit_curves"].query("figure == 'range'")
    handles, drawn = [], []
    fits = {branch: fit_row(tables, "range", branch) for branch in BRANCHES}
    for branch, (colour, marker, side) in BRANCH_STYLES.items():
        curve = curves[curves.branch == branch]
        if table[branch].notna().any():
            points(axes, table.n, table[branch], table[f"{branch}_err"], colour, marker)
            axes.plot(curve.n, curve.delta_T, color=colour)
            label = f"{side}, and Eq. 19: {constants(fits[branch])}" if len(curve) else side
            handles.append(key(label, color=colour, marker=marker, linestyle="-" if len(curve) else "none"))
    cut_off = tables["cut_off_curves"].query("figure == 'range'")
    if len(cut_off) and any(fit.describes != "yes" or fit.note for fit in fits.values()):
        for _, curve in cut_off.groupby("branch"):
            axes.plot(curve.n, curve.delta_T, **CUT_OFF)
        handles.append(key(cut_off_label(tables["cut_off"].iloc[-1]), **CUT_OFF))
        drawn += list(cut_off.n)
    if overlays:
        expected = tables["finite_n_range"]
        for branch, sign in BRANCHES.items():
            line(axes, expected.n, expected[branch], **OVERLAY)
            axes.axhline(sign * table.rule_of_thumb.iloc[0], linestyle="-.", **GUIDE)
        if expected[list(BRANCHES)].notna().any(axis=None):
            handles.append(key(FINITE_N[expected.source.iloc[0]], **OVERLAY))
            drawn += list(expected.n)
        handles.append(key("rule of thumb, Eq. 9", linestyle="-.", **GUIDE))

    low, high = axes.get_ylim()
    axes.set_ylim(max(min(low, 0), -fits["lower"].T0), max(high, 0))  # no temperature lies below zero
    log_axis(axes, table.n, drawn)
    axes.set_xlabel(SAMPLES)
    axes.set_ylabel(rf"$\Delta T$ at which $|\Delta U| = {table.tolerance.iloc[0]:g}\,J$  $(J/k)$")
    return handles


def draw(tables: Tables, overlays: bool) -> Figure:
    figure = new_figure(TWO_PANELS[0], 4.1)
    left, axes = figure.subplots(1, 2, width_ratios=(1, 1.3))
    _draw_curves(left, tables)
    # Below T0 the error is negative, so this corner is empty whatever the config.
    left.legend(title="$n$", loc="upper left", ncols=1 + (len(tables["range"]) > 3), **COMPACT)
    handles, remarks = _draw_ranges(axes, tables, overlays), defaultdict(list)
    for branch in BRANCH_STYLES:
        note = fit_row(tables, "range", branch).note
        for text in [*_gaps(tables["range"], branch), *([f"{note}."] if note else [])]:
            remarks[text].append(branch)
    remark(axes, [f"{' and '.join(sides)} side: {text}" for text, sides in remarks.items()], 72)
    figure.set_figheight(figure.get_figheight() + 0.14 * len(axes.get_title("left").splitlines()))
    if handles:
        legend_below(figure, handles, 2)
    return figure


def draw_column(tables: Tables, overlays: bool) -> Figure:
    """The curves go into an inset. The axes grow upwards to make room for it, whatever the ranges are."""
    figure = new_figure(COLUMN_WIDTH, 3.9)
    axes = figure.subplots()
    handles = _draw_ranges(axes, tables, overlays)
    for each in handles:
        each.set_label(each.get_label().removesuffix(POOR_FIT).replace(", and Eq. 19:", ", Eq. 19:"))
    low, high = axes.get_ylim()
    axes.set_ylim(low, low + 1.65 * (high - low))
    inset = axes.inset_axes((0.2, 0.68, 0.52, 0.29))
    _draw_curves(inset, tables, 0.7)
    inset.tick_params(labelsize=7, length=2, pad=2)
    inset.set_xlabel(r"$\Delta T$", fontsize=8, labelpad=0)
    inset.set_ylabel(r"$\Delta U$", fontsize=8, labelpad=0)
    shown = inset.get_legend_handles_labels()[0]
    shown[0].set_label(f"$n$ = {shown[0].get_label()}")
    inset.legend(
        handles=shown,
        loc="upper left",
        bbox_to_anchor=(1, 1.04),
        borderaxespad=0.2,
        **COMPACT | {"fontsize": 7},
    )
    if handles:
        legend_below(figure, handles, 1)
    return figure
