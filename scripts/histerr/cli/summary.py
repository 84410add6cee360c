"""The report as text for a person."""

import math
from collections.abc import Iterator
from textwrap import fill

import numpy as np
import pandas as pd

from histerr.cli.findings import Report
from histerr.cli.wording import BLIND_SPOTS, counted, stretches
from histerr.readers.units import REDUCED

WIDTH = 100
_MOST_ADVICE = 4


def to_text(report: Report) -> str:
    table = report.result.table
    T = table["T"].unique()
    if report.on_default_grid:
        T = T[::2]
    places = _places(np.diff(np.unique([*T, report.result.T0])))
    labels = {t: f"{t:.{places}f}" if report.on_default_grid else f"{t:.10g}" for t in T}
    sections = [
        _about_input(report),
        _ranges(report),
        *(
            _block(_heading(str(name), report), rows, labels)
            for name, rows in table[table["T"].isin(T)].groupby("observable", sort=False)
        ),
        _advice(report),
        (_wrapped(f"Warning: {warning}") for warning in report.warnings),
        iter([BLIND_SPOTS]),
    ]
    return "\n\n".join(filter(None, map("\n".join, sections)))


def _about_input(report: Report) -> Iterator[str]:
    series, result = report.series, report.result
    sites = f" x {counted(report.sites, 'site')}" if report.sites else ""
    runs = f" in {len(series.run_starts)} runs" if len(series.run_starts) > 1 else ""
    units = "reduced units (k_B = 1)" if report.unit == REDUCED else f"{report.unit.name} and kelvin"
    yield f"{series.source}: energy from {series.columns.label(series.energy_column)}{sites}, in {units}"
    yield (
        f"{result.samples} samples{runs} at T0 = {result.T0:.10g}, with sigma = {result.sigma:.4g} and "
        f"tau = {result.tau:.3g}: about {result.samples / max(2 * result.tau, 1):.0f} independent"
    )
    for reason, total, lines in report.skipped:
        yield f"Skipped {counted(total, series.line_word)} ({reason}): {stretches(lines)}"


def _ranges(report: Report) -> Iterator[str]:
    result = report.result
    ranges = {"Trusted range of T": result.trusted}
    if report.range:
        ranges[f"Systematic error of U within {report.tolerance:g}"] = report.range
    ranges |= {"Rule of thumb": result.rule_of_thumb, "Newman and Palmer's criterion": result.criterion}
    places = _places(np.minimum(np.abs(np.array(list(ranges.values())) - result.T0), result.T0 / 10))
    for name, (low, high) in ranges.items():
        # Rounded inwards, so that an end which is typed back in lies within the range.
        inner = np.ceil(low * 10**places) / 10**places, np.floor(high * 10**places) / 10**places
        ends = "none" if math.isnan(low) else f"{inner[0]:.{places}f} to {inner[1]:.{places}f}"
        if (low, high) == report.range and not result.trusted[0] <= low <= high <= result.trusted[1]:
            ends += "  (predicted, and past what is trusted)"
        yield f"{name:{max(map(len, ranges))}}  {ends}"


def _heading(name: str, report: Report) -> str:
    units = {"energy": report.unit.name, "specific_heat": f"{report.unit.name}/K"}
    return f"{name} ({units[name]})" if name in units and report.unit != REDUCED else name


def _block(heading: str, rows: pd.DataFrame, labels: dict[float, str]) -> Iterator[str]:
    places = _places(rows["error"][rows["trusted"]] if rows["trusted"].any() else rows["error"].max())
    form = f".{places}f" if places < 10 and rows["value"].abs().max() < 1e12 else ".6g"
    cells = [("T", "value", "error", "finite-sample", "95% interval", "trusted")]
    for row in rows.to_dict("records"):
        value, error, finite, low, high = (
            f"{row[key]:z{form}}" for key in ("value", "error", "finite_sample_error", "low", "high")
        )
        cells.append(
            (labels[row["T"]], value, error, finite, f"{low} to {high}", "yes" if row["trusted"] else "NO")
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield heading
    for line in cells:
        yield "".join(f"{cell:>{width + 2}}" for cell, width in zip(line, widths, strict=True))


def _advice(report: Report) -> Iterator[str]:
    targets, T0 = sorted(report.advice), report.result.T0
    if len(targets) > _MOST_ADVICE:
        targets = [T for T in targets[:1] if T < T0] + [T for T in targets[-1:] if T > T0]
    for T in targets:
        samples, next_T0 = report.advice[T]
        if samples <= report.result.samples:
            continue  # it is not for want of samples, and a warning says why
        count = f"{samples:.0f}" if samples < 100 else f"{float(f'{samples:.2g}'):g}"
        ways = [
            f"It would take about {count} samples at T0" if samples < math.inf else "No run at T0 reaches it"
        ]
        if next_T0 != T0 and math.isfinite(next_T0) and not math.isnan(report.result.trusted[0]):
            ways.append(f"a new run of this length near T = {next_T0:.{_places([T - T0, T / 10])}f} would do")
        yield f"T = {T:.10g} is out of reach. " + ";\n  ".join(ways) + "."


def _wrapped(text: str) -> str:
    return fill(text, WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def _places(scales: object) -> int:
    """Decimal places that show two digits of the smallest of `scales`."""
    sizes = np.abs(np.asarray(scales, dtype=float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return max(0, 1 - math.floor(math.log10(sizes.min()))) if len(sizes) else 6
