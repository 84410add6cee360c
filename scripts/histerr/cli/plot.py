"""`histerr reweight --plot`. Only this part of the command needs matplotlib."""

import os
import sys
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.cli import curves as drawing
from histerr.cli.findings import Report
from histerr.cli.wording import printable
from histerr.errors import HisterrError
from histerr.readers.source import STDIN
from histerr.readers.units import REDUCED
from histerr.style import house_style, save

SUFFIXES = (".pdf", ".png", ".svg")
CURVE_POINTS = 41
MOST_MARKED = 15


def check_path(path: Path, source: str) -> None:
    """Before the work is done, not after."""
    if _is_input(path, source):
        raise HisterrError(f"--plot {path} would overwrite the input. Choose another name.")
    if path.suffix.lower() not in SUFFIXES:
        raise HisterrError(
            f"--plot {path}: the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}."
        )
    if not os.path.isdir(path.parent):
        raise HisterrError(f"--plot {path}: there is no directory {path.parent}.")


def write(path: Path, report: Report, table_at: Callable[[Floats], pd.DataFrame]) -> None:
    """A few targets make no curve, so `table_at` fills in the temperatures between them."""
    result = report.result
    targets = result.table["T"].unique()
    reach = np.clip(result.trusted, result.T0 / 4, 3 * result.T0)
    ends = [end for end in (*targets, *reach, result.T0) if np.isfinite(end)]
    curves = table_at(np.unique([*ends, *np.linspace(min(ends), max(ends), CURVE_POINTS)]))
    marked = None if report.on_default_grid or len(targets) > MOST_MARKED else result.table
    unit = None if report.unit == REDUCED else report.unit.name
    names = {name: printable(name) for name in report.series.observables}
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the box in the label says as much
        figure = drawing.draw(curves, result.T0, result.trusted, unit, marked, names)
        try:
            save(figure, path)
        except OSError as error:
            raise HisterrError(f"--plot {path} cannot be written: {error.strerror}.") from None


def _is_input(path: Path, source: str) -> bool:
    try:
        return os.path.samestat(path.stat(), os.stat(sys.stdin.fileno() if source == STDIN else source))
    except (OSError, ValueError, AttributeError):  # one of the two is no file
        return False
