"""The report as text for a person."""

import math
import re
from collections.abc import Iterator, Sequence
from textwrap import fill

import numpy as np
import pandas as pd

from histerr.cli.findings import Report
from histerr.cli.wording import BLIND_SPOTS, counted, stretches
from histerr.estimate.ranges import EMPTY
from histerr.readers.read import Series
from histerr.readers.units import KELVIN, REDUCED, heat_capacity_unit

WIDTH = 100
_MOST_ADVICE = 4
_UNITS = {REDUCED: "reduced units (k_B = 1)", KELVIN: "kelvin (k_B = 1)"}


def to_text(report: Report) -> str:
    table, axis = report.table, report.axis
    T = table["T"].unique()
    if report.on_default_grid:
        T = T[::2]
    places = _places(np.diff(axis.convert(np.unique([*T, *(run.T0 for run in report.runs)]))))
    form = f".{places}f" if report.on_default_grid else ".10g"
    labels = {t: f"{axis.convert(t):{form}}" for t in T}
    sections = [
        _about_input(report),
        _warnings(report),
        _ranges(report),
        *(
            _block(_heading(str(name), report), rows, axis.name, labels)
            for name, rows in table[table["T"].isin(T)].groupby("observable", sort=False)
        ),
        _advice(report),
        iter([BLIND_SPOTS]),
    ]
    return "\n\n".join(filter(None, map("\n".join, sections)))


def _about_input(report: Report) -> Iterator[str]:
    result, axis, runs = report.result, report.axis, report.runs
    units = _UNITS.get(report.unit, f"{report.unit.name} and kelvin")
    for number, series in enumerate(runs, 1):
        yield (f"Run {number}: " if len(runs) > 1 else "") + f"{_origin(series)}, in {units}"
        yield from _skipped(report, number - 1)
    yield f"Weight assumed: {report.weight}"
    chains = sum(len(series.run_starts) for series in runs)
    samples = f"{result.samples} samples" + (f" in {chains} runs" if chains > 1 else "")
    if runs[0].counts is not None:
        samples += " in a histogram"
    source = " (as the file states)" if runs[0].T0_is_stated and not runs[0].request.T0 else ""
    yield (
        f"{samples} at {axis.name}0 = {axis.convert(result.T0):.10g}{source}, "
        f"with sigma = {result.sigma:.4g} and tau = {result.tau:.3g}: "
        f"about {result.samples / max(2 * result.tau, 1):.0f} independent"
    )


def _origin(series: Series) -> str:
    columns, terms = series.table.columns, series.table.choice.terms
    return f"{series.source} ({series.format}): energy from {' and '.join(map(columns.label, terms))}"


def _skipped(report: Report, run: int) -> Iterator[str]:
    for reason, total, lines in report.skipped[run]:
        yield f"  Skipped {counted(total, report.runs[run].table.line_word)} ({reason}): {stretches(lines)}"


def _warnings(report: Report) -> Iterator[str]:
    for fault in report.faults:
        yield _wrapped(f"{'NOT TRUSTED' if report.is_void else 'Overridden'}: {fault}")
    if report.is_void:
        yield "If you know that the weight assumed is right, give --assume-boltzmann."
    for caution in report.cautions:
        yield _wrapped(f"Warning: {caution}")


def _ranges(report: Report) -> Iterator[str]:
    result, axis = report.result, report.axis
    trusted = (report.trusted or [EMPTY])[0]
    ranges = {f"Trusted range of {axis.name}": trusted}
    if report.range:
        ranges[f"Systematic error of U within {report.tolerance:g}"] = report.range
    ranges |= {"Rule of thumb": result.rule_of_thumb, "Newman and Palmer's criterion": result.criterion}
    centre = axis.convert(result.T0)
    places = _places(np.minimum(np.abs(axis.convert(np.array(list(ranges.values()))) - centre), centre / 10))
    for name, ends in ranges.items():
        text = _inwards(axis.span(ends), places)
        if ends == report.range and not trusted[0] <= ends[0] <= ends[1] <= trusted[1]:
            text += "  (predicted, and past what is trusted)"
        yield f"{name:{max(map(len, ranges))}}  {text}"


def _inwards(ends: tuple[float, float], places: int) -> str:
    """Rounded so that an end which is typed back in lies within the range."""
    low, high = np.ceil(ends[0] * 10**places) / 10**places, np.floor(ends[1] * 10**places) / 10**places
    return "none" if math.isnan(low) else f"{low:.{places}f} to {high:.{places}f}"


def _heading(name: str, report: Report) -> str:
    units = {"energy": report.unit.name, "specific_heat": heat_capacity_unit(report.unit)}
    return f"{name} ({units[name]})" if name in units and report.unit != REDUCED else name


def _block(heading: str, rows: pd.DataFrame, axis: str, labels: dict[float, str]) -> Iterator[str]:
    places = _places(rows["error"][rows["trusted"]] if rows["trusted"].any() else rows["error"].max())
    form = f".{places}f" if places < 10 and rows["value"].abs().max() < 1e12 else ".6g"
    cells = [(axis, "value", "error", "finite-sample", "95% interval", "trusted")]
    for row in rows.to_dict("records"):
        value, error, finite, low, high = (
            "-" if math.isnan(row[key]) else f"{row[key]:z{form}}"
            for key in ("value", "error", "finite_sample_error", "low", "high")
        )
        interval = "none" if "-" in (low, high) else f"{low} to {high}"
        cells.append((labels[row["T"]], value, error, finite, interval, "yes" if row["trusted"] else "NO"))
    yield heading
    yield from _aligned(cells)


def _aligned(cells: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        yield "".join(f"{cell:>{width + 2}}" for cell, width in zip(line, widths, strict=True))


def _advice(report: Report) -> Iterator[str]:
    targets, T0, axis = sorted(report.advice), report.result.T0, report.axis
    if len(targets) > _MOST_ADVICE:
        targets = [T for T in targets[:1] if T < T0] + [T for T in targets[-1:] if T > T0]
    for T in targets:
        samples, next_T0 = report.advice[T]
        if samples <= report.result.samples:
            continue  # it is not for want of samples, and a warning says why
        count = f"{samples:.0f}" if samples < 100 else f"{float(f'{samples:.2g}'):g}"
        here = f"{axis.name}0"
        ways = [
            f"It would take about {count} samples at {here}"
            if samples < math.inf
            else f"No run at {here} reaches it"
        ]
        target = axis.convert(T)
        if next_T0 != T0 and math.isfinite(next_T0) and report.trusted:
            places = _places([target - axis.convert(T0), target / 10])
            ways.append(
                f"a new run of this length near {axis.name} = {axis.convert(next_T0):.{places}f} would do"
            )
        yield f"{axis.name} = {target:.10g} is out of reach. " + ";\n  ".join(ways) + "."


def _wrapped(text: str) -> str:
    """An option stays on one line with its values, to be copied."""
    glued = re.sub(
        r"--term \S+ \S+( --term \S+ \S+)*|--(bias|energy|counts|chains) \S+",
        lambda option: option[0].replace(" ", "\0"),
        text,
    )
    lines = fill(glued, WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)
    return lines.replace("\0", " ")


def _places(scales: object) -> int:
    """Decimal places that show two digits of the smallest of `scales`."""
    sizes = np.abs(np.asarray(scales, dtype=float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return max(0, 1 - math.floor(math.log10(sizes.min()))) if len(sizes) else 6
