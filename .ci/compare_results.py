"""Compare two output folders: `python .ci/compare_results.py COMMITTED REGENERATED`.

With `--tables` first, the former may be an earlier release's: only its tables and their columns are compared.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.image import imread

from histerr.paper.tables import as_text, read_table
from histerr.pipeline.checksums import is_users_page

# Fitted constants are written to five figures, and other tables follow from them.
RELATIVE = {"fits": 2e-4, "fit_curves": 2e-4, "claims": 2e-4}
RELATIVE_BY_COLUMN = {"criterion": 2e-4, "criterion_lower": 2e-4, "criterion_upper": 2e-4, "formula": 2e-4}
DEFAULT_RELATIVE = 1e-6
ROUNDED_TO = {"z": 1e-3, "gaussian": 1e-3, "parabola": 1e-3}
SHOWN = 5  # differences for each table
# Another CPU's rounding shades a few pixels differently. A point that has moved changes hundreds.
SHADE, STRAY_PIXELS = 0.1, 20
PDF_LENGTH = 0.01  # a PDF shows what its PNG does, so only its length is compared


def _differs(old: pd.Series, new: pd.Series, relative: float) -> np.ndarray:
    if not all(map(pd.api.types.is_numeric_dtype, (old, new))):
        return (as_text(old) != as_text(new)).to_numpy()
    size = np.abs(new[np.isfinite(new)].to_numpy()).max(initial=0)
    absolute = 1.5 * ROUNDED_TO.get(str(old.name), 0) + 1e-7 * size
    return ~np.isclose(old, new, RELATIVE_BY_COLUMN.get(str(old.name), relative), absolute, equal_nan=True)


def _table_differences(committed: Path, regenerated: Path, may_gain_columns: bool = False) -> Iterator[str]:
    try:
        old, new = read_table(committed), read_table(regenerated)
    except ValueError as error:
        yield f"{committed}: not a table ({str(error).strip()})"
        return
    if list(old) != list(new)[: old.shape[1] if may_gain_columns else None]:
        yield f"{committed}, line 1: the columns are {', '.join(old)}, but the code gives {', '.join(new)}"
        return
    shared = min(len(old), len(new))
    if len(old) != len(new):
        yield f"{committed}, line {shared + 2}: it has {len(old)} rows, but the code gives {len(new)}"
    relative = RELATIVE.get(committed.stem, DEFAULT_RELATIVE)
    cells = np.argwhere(
        np.transpose([_differs(old[name][:shared], new[name][:shared], relative) for name in old])
    )
    for row, column in cells[:SHOWN]:
        values = f"{old.iat[row, column]}, but the code gives {new.iat[row, column]}"
        yield f"{committed}, row {row + 1} (line {row + 2}): {old.columns[column]} is {values}"
    if len(cells) > SHOWN:
        yield f"{committed}: and {len(cells) - SHOWN} more"


def _figure_differences(committed: Path, regenerated: Path) -> Iterator[str]:
    if committed.suffix == ".pdf":
        if abs(committed.stat().st_size / regenerated.stat().st_size - 1) > PDF_LENGTH:
            yield f"{committed}: the code draws another figure"
        return
    try:
        old, new = imread(committed), imread(regenerated)
    except (OSError, SyntaxError):  # which is how Pillow refuses a PNG
        yield f"{committed}: not a picture"
        return
    if old.shape != new.shape:
        yield f"{committed}: the code draws a figure of another size"
    elif (pixels := (abs(old - new) > SHADE).any(axis=-1).sum()) > STRAY_PIXELS:
        yield f"{committed}: the code draws another figure, in which {pixels} pixels differ"


def _files(folder: Path) -> set[Path]:
    return {
        path.relative_to(folder)
        for pattern in ("tables/[!.]*.csv", "figures/[!.]*.png", "figures/[!.]*.pdf")
        for path in folder.glob(pattern)
    }


def differences(committed: Path, regenerated: Path) -> Iterator[str]:
    """Files that only one side has, and tables and figures that differ by more than rounding."""
    old, new = _files(committed), _files(regenerated)
    if not new:
        yield f"{regenerated}: there are no results here"
    yield from (f"{committed / name}: missing" for name in sorted(new - old))
    yield from (f"{committed / name}: the code does not make this" for name in sorted(old - new))
    for name in sorted(old & new):
        compare = _table_differences if name.suffix == ".csv" else _figure_differences
        yield from compare(committed / name, regenerated / name)
    old_page, new_page = (folder / "README.md" for folder in (committed, regenerated))
    if new_page.exists() and not is_users_page(old_page):
        lines = (
            page.read_text("utf-8").splitlines() if page.exists() else [] for page in (old_page, new_page)
        )
        if next(lines) != next(lines):
            yield f"{old_page}: the code writes another page"


def main(committed: Path, regenerated: Path) -> int:
    if found := list(differences(committed, regenerated)):
        print(*found, "If the change is meant, run `make` and commit the results.", sep="\n")
        return 1
    files = _files(committed)
    changed = sorted(
        str(name) for name in files if (committed / name).read_bytes() != (regenerated / name).read_bytes()
    )
    same = len(files) - len(changed)
    print(f"The tables and figures agree, and {same} of {len(files)} files are the same byte for byte.")
    if changed:
        print("The others:", ", ".join(changed))
    return 0


def compare_tables(earlier: Path, later: Path) -> int:
    tables = sorted(earlier.glob("tables/[!.]*.csv"))
    found = [list(_table_differences(path, later / "tables" / path.name, True)) for path in tables]
    print(f"{found.count([])} of {len(tables)} tables agree.", *(x[0] for x in found if x), sep="\n")
    return any(found)


if __name__ == "__main__":
    run = compare_tables if sys.argv[1] == "--tables" else main
    sys.exit(run(*map(Path, sys.argv[-2:])))
