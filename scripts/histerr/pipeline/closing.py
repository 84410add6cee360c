"""A finished run in a few lines: the ranges, the constants and every warning."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from histerr.paper.notes import fit_name, main_fits, table_warnings
from histerr.paper.tables import SIDES, Tables, read_tables, with_error
from histerr.pipeline.store import is_stored
from histerr.pipeline.study import Study

ROW = "{:>9}  {:>21}  {:>21}"
SUMMARIZED = ("range", "fits", "calibration", "agreement")


def _results(tables: Tables) -> Iterator[str]:
    table = tables["range"]
    yield f"The mean error in U stays within {table.tolerance.iloc[0]:g} for these T - T₀:"
    yield ROW.format("n", SIDES["lower"], SIDES["upper"])
    for row in table.itertuples():
        yield ROW.format(row.n, with_error(row.lower, row.lower_err), with_error(row.upper, row.upper_err))
    for fit in main_fits(tables):
        if fit.a > 0:
            a = f"a = {fit.a:.3g}, aσ = {with_error(fit.a_sigma, fit.a_sigma_err)}"
            b = f", b = {with_error(fit.b, fit.b_err)}" if fit.figure == "range" else ""
            poor = " (poor fit)" if fit.describes == "no" else ""
            yield f"{fit_name(fit)}: {'a at its bound' if fit.at_bound else a}{b}{poor}"


def closing_lines(study: Study, made: Collection[str], warnings: Iterable[str]) -> Iterator[str]:
    """`made` has the files that the run has brought up to date. No other file is read."""
    warnings = [*warnings, *study.cautions, *(each.note() for each in study.searches if is_stored(each))]
    for each in study.family:
        paths = [each.path(f"tables/{name}.csv") for name in SUMMARIZED]
        if all(path in made and Path(path).exists() for path in paths):
            tables = read_tables(paths)
            yield from _results(tables) if each is study else ()
            warnings += [
                (f"{each.subject}. " if each is not study else "") + text for text in table_warnings(tables)
            ]
    yield from (f"Note: {text}" for text in warnings)
    if study.path("report.html") in made:
        yield f"The report is {study.path('report.html')}"
    elif any(path.startswith(study.path("figures/")) for path in made):
        yield f"The figures are in {study.path('figures')}"
