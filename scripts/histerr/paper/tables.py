"""Tables on disk."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from histerr.files import written_aside

Tables = Mapping[str, pd.DataFrame]

SIDES = {"lower": "below T₀", "upper": "above T₀"}  # the branches of a range, in words
DIGITS = 8
NOISE = 1e-10  # relative to a column's largest entry
MAY_BE_TINY = ["a", "a_err", "a_sigma", "a_sigma_err"]  # fitted by their logarithm


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Rounded, so that the last bits of another CPU's arithmetic do not show up as changes."""
    table = table.copy()
    for name in table.select_dtypes("float").columns.difference(MAY_BE_TINY):
        size = table[name].abs()
        table[name] = table[name].mask(size <= NOISE * size[np.isfinite(size)].max(), 0.0)
    with written_aside(path) as aside:
        table.to_csv(aside, index=False, float_format=f"%.{DIGITS}g", lineterminator="\n", encoding="utf-8")


def as_text(column: pd.Series) -> pd.Series:
    """pandas reads an empty cell as NaN, and a column of them as numbers."""
    return column.astype(str).where(column.notna(), "")


def read_table(path: str | Path) -> pd.DataFrame:
    table = pd.read_csv(path, encoding="utf-8")
    for name in {"note", "reading", "found"} & set(table):
        table[name] = as_text(table[name])
    return table


def read_tables(paths: Iterable[str | Path]) -> dict[str, pd.DataFrame]:
    return {Path(path).stem: read_table(path) for path in paths}


def with_error(value: float, error: float = 0.0, digits: int = 2) -> str:
    """A number for people to read, to the first `digits` digits of its error."""
    if np.isnan(value):
        return "–"
    if not error > 0:
        text = np.format_float_positional(value, 3, fractional=False, trim="-")
    else:
        decimals = max(0, digits - 1 - int(np.floor(np.log10(error))))
        text = f"{value:z.{decimals}f} ± {error:.{decimals}f}"
    return text.replace("-", "−")
