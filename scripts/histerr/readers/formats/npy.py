"""NumPy's .npy files, and .npz archives of them."""

import zipfile
from io import BytesIO
from tokenize import TokenError
from types import SimpleNamespace
from typing import IO

import numpy as np

from histerr.arrays import Array
from histerr.errors import HisterrError
from histerr.readers.columns import Request
from histerr.readers.names import Role, role
from histerr.readers.source import WANTED, Source
from histerr.readers.stages import Stated
from histerr.readers.table import Table
from histerr.readers.whole_tables import from_arrays

NAME = "NumPy array"
_ARRAY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def recognizes(source: Source) -> bool:
    return source.starts_with(_ARRAY) or source.starts_with(_ZIP)


def read(source: Source, request: Request) -> Table:
    if source.starts_with(_ARRAY):
        return from_arrays(*_columns(_load(source.stream)), request)
    arrays = _unzip(source.stream.read())
    stated = [
        Stated(float(array.item()), is_beta=role(key) is Role.BETA)
        for key, array in arrays.items()
        if role(key) in (Role.TEMPERATURE, Role.BETA) and _is_positive_number(array)
    ]
    # The arrays as long as the longest are the columns. The others are settings.
    rows = max(max(array.shape, default=1) for array in arrays.values())
    names, data = [], []
    for key, array in arrays.items():
        if max(array.shape, default=1) == rows:
            own, columns = _columns(array)
            names += [key] if own == [""] and not key.startswith("arr_") else own
            data += columns
    table = from_arrays(names, data, request)
    table.amend(temperatures=tuple(sorted(stated, key=lambda one: one.is_beta)[:1]))
    return table


def _unzip(content: bytes) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name.removesuffix(".npy"): _load(archive.open(name)) for name in names}
    except (zipfile.BadZipFile, RuntimeError):  # the second if it needs a password or an unknown method
        raise HisterrError("the zip archive is truncated or damaged.") from None
    if not arrays:
        raise HisterrError(f"this is a zip archive without NumPy arrays, such as .xlsx. {WANTED}")
    return arrays


def _load(stream: IO[bytes]) -> Array:
    try:
        # Given only `read`, numpy does not try to seek, which a pipe cannot do.
        array = np.lib.format.read_array(SimpleNamespace(read=stream.read), allow_pickle=False)
    except (ValueError, TokenError) as error:
        cause = "holds Python objects, not numbers" if "pickle" in str(error) else "is truncated or damaged"
        raise HisterrError(f"the .npy file {cause}.") from None
    if stream.read(len(_ARRAY)) == _ARRAY:
        raise HisterrError("the .npy file holds several arrays, one after another. Save them as one.")
    return array


def _columns(array: Array) -> tuple[list[str], list[Array]]:
    """Shape (samples,) or (samples, columns), or records, whose fields name the columns."""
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


def _is_positive_number(array: Array) -> bool:
    return array.size == 1 and array.dtype.kind in "iuf" and 0 < array.item() < np.inf
