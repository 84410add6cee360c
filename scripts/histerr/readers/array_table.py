"""NumPy's .npy files."""

from collections.abc import Sequence
from io import BufferedReader
from tokenize import TokenError
from types import SimpleNamespace

import numpy as np

from histerr.arrays import Array
from histerr.errors import HisterrError
from histerr.readers.columns import Columns
from histerr.readers.delimited.row_format import bad_value
from histerr.readers.delimited.separator import SAMPLE_ROWS
from histerr.readers.table import Table

MAGIC = b"\x93NUMPY"


def read_array(stream: BufferedReader, energy: str | None, observables: Sequence[str]) -> Table:
    """Shape (samples,) or (samples, columns), or records, whose fields name the columns."""
    try:
        # Given only `read`, numpy does not try to seek, which a pipe cannot do.
        array = np.lib.format.read_array(SimpleNamespace(read=stream.read), allow_pickle=False)
    except (ValueError, TokenError) as error:
        cause = "holds Python objects, not numbers" if "pickle" in str(error) else "is truncated or damaged"
        raise HisterrError(f"the .npy file {cause}.") from None
    if stream.read(len(MAGIC)) == MAGIC:
        raise HisterrError("the .npy file holds several arrays, one after another. Save them as one.")
    names, data = _columns(array)
    sample = [
        part[:SAMPLE_ROWS] if _is_real(part) else np.full(len(part[:SAMPLE_ROWS]), np.nan) for part in data
    ]
    columns = Columns(names, np.array(sample, dtype=float).T)
    choice = columns.choose(energy, observables)
    for index in choice.measured:
        if not _is_real(data[index]):
            raise HisterrError(f"{columns.label(index)} holds {data[index].dtype.name}, not real numbers.")
        if not (finite := np.isfinite(data[index])).all():
            row = int(np.argmin(finite))
            raise HisterrError(f"row {row + 1}, {columns.label(index)}: {bad_value(str(data[index][row]))}")
    values = {index: np.ascontiguousarray(data[index], dtype=float) for index in choice.used}
    return Table(columns, choice, values, np.arange(1, len(data[0]) + 1))


def _columns(array: Array) -> tuple[list[str], list[Array]]:
    shape = array.shape
    array = np.atleast_1d(array.squeeze())
    if array.size == 0:
        raise HisterrError("the array is empty.")
    if array.dtype.names and array.ndim == 1:
        return list(array.dtype.names), [array[name] for name in array.dtype.names]
    if array.ndim == 1:
        return [""], [array]
    if array.ndim > 2 or array.shape[1] > array.shape[0]:
        raise HisterrError(
            f"the array has shape {shape}, but each row must be one sample. "
            "Save one run with shape (samples,) or (samples, columns)."
        )
    return [""] * array.shape[1], list(array.T)


def _is_real(column: Array) -> bool:
    return column.dtype.kind in "biuf" and column.ndim == 1
