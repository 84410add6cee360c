"""A finished run in a few lines: the ranges, the constants and every warning."""

from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from histerr.paper.tables import read_tables
from histerr.paper.writing.result_lines import SUMMARIZED, result_lines, table_warnings
from histerr.pipeline.store import is_stored
from histerr.pipeline.study import Study


def closing_lines(study: Study, made: Collection[str], warnings: Iterable[str]) -> Iterator[str]:
    """`made` has the files that the run has brought up to date. No other file is read."""
    warnings = [*warnings, *study.cautions, *(each.note() for each in study.searches if is_stored(each))]
    for each in study.family:
        paths = [each.path(f"tables/{name}.csv") for name in SUMMARIZED]
        if all(path in made and Path(path).exists() for path in paths):
            tables = read_tables(paths)
            yield from result_lines(tables) if each is study else ()
            warnings += [
                (f"{each.subject}. " if each is not study else "") + text for text in table_warnings(tables)
            ]
    yield from (f"Note: {text}" for text in warnings)
    if study.path("report.html") in made:
        yield f"The report is {study.path('report.html')}"
    elif any(path.startswith(study.path("figures/")) for path in made):
        yield f"The figures are in {study.path('figures')}"
