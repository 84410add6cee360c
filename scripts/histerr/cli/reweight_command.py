"""`histerr reweight`: read the file, call the library, report."""

import sys
from argparse import Namespace
from functools import partial

import numpy as np

from histerr.cli.cautions import cautions
from histerr.cli.findings import Report, to_json
from histerr.cli.summary import to_text
from histerr.cli.wording import printable, stretches
from histerr.errors import HisterrError
from histerr.estimate.result import Result
from histerr.estimate.reweight import reweight
from histerr.readers.read import Series, read_series
from histerr.readers.table import Skipped, skipped
from histerr.readers.units import REDUCED


def run(arguments: Namespace) -> str:
    """The text to print."""
    if arguments.plot:
        from histerr.cli import plot

        plot.check_path(arguments.plot, arguments.file)

    series = read_series(arguments.file, arguments.energy, arguments.observable)
    unit = arguments.units or series.unit or REDUCED
    reweight_to = partial(
        reweight,
        series.energy * arguments.sites if arguments.sites else series.energy,
        arguments.T0,
        observables=series.observables,
        k_B=unit.k_B,
        discard=arguments.discard,
        run_starts=series.run_starts,
    )
    targets = arguments.to and list(dict.fromkeys(arguments.to))
    try:
        result = reweight_to(targets)
    except HisterrError as error:
        raise HisterrError(f"{series.source}: {error}") from None

    energy = result.table.query("observable == 'energy' and not trusted")
    sigma = result.sigma / (arguments.sites or 1)
    report = Report(
        series=series,
        result=result,
        unit=unit,
        sites=arguments.sites,
        tolerance=arguments.tolerance,
        range=arguments.tolerance and result.range(arguments.tolerance),
        on_default_grid=not targets,
        advice={T: result.advice(T) for T in energy["T"].tolist() if targets},
        skipped=series.skipped + _transients(series, result, found=arguments.discard is None),
        warnings=[
            *series.warnings,
            *cautions(series, arguments.T0, sigma, arguments.units, arguments.sites),
            *result.warnings,
            *_outliers(series, result),
        ],
    )
    if arguments.plot:
        plot.write(arguments.plot, report, lambda T: reweight_to(T).table)
    if not arguments.json:
        return to_text(report)
    for warning in report.warnings:  # whoever sends the JSON to a file should still see them
        print(f"histerr: warning: {printable(warning)}", file=sys.stderr)
    return to_json(report)


def _transients(series: Series, result: Result, found: bool) -> list[Skipped]:
    if not result.transients:
        return []
    lines = np.concatenate([series.lines[start:stop] for start, stop in result.transients])
    return [skipped("transient" if found else "--discard", lines)]


def _outliers(series: Series, result: Result) -> list[str]:
    if not result.outliers:
        return []
    where = stretches(skipped("", series.lines[result.outliers]).lines)
    return [f"The energies far from all others are at {series.line_word} {where}."]
