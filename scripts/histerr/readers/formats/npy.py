"""NumPy's .npy files, and .npz archives of them."""

import zipfile
from dataclasses import replace
from io import BytesIO
from tokenize import TokenError
from types import SimpleNamespace
from typing import IO

import numpy as np

from histerr.arrays import Array
from histerr.doubt import Doubt
from histerr.errors import HisterrError
from histerr.readers.columns import Request
from histerr.readers.delimited.remarks import conditions, stated_temperatures
from histerr.readers.names import THERMOMETERS, is_energy, role
from histerr.readers.source import WANTED, OpenFile
from histerr.readers.table import Table
from histerr.readers.whole_tables import from_arrays

_ARRAY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def recognizes(file: OpenFile) -> bool:
    return file.starts_with(_ARRAY) or file.starts_with(_ZIP)


def read(file: OpenFile, request: Request) -> Table:
    is_archive = file.starts_with(_ZIP)
    entries = _unzip(file.stream.read()) if is_archive else {"": _load(file.stream)}
    arrays = {key: array.squeeze() for key, array in entries.items() if array is not None}
    pickled = [key for key in entries if key not in arrays]
    # Else another column would silently stand in for the energy.
    if lost := [key for key in pickled if not arrays or (is_energy(key) and not request.energy)]:
        whole = f"the entry {lost[0]}" if is_archive else "the .npy file"
        raise HisterrError(f"{whole} holds Python objects, not numbers. Save it as an array of floats.")
    settings = [(key, float(x.item())) for key, x in arrays.items() if x.size == 1 and x.dtype.kind in "iuf"]
    # The longest of the energies, or else of all, sets the number of rows. Arrays as long are the columns.
    named = [key for key, array in arrays.items() if is_energy(key) and array.size > 1]
    main = max(named or arrays, key=lambda key: max(arrays[key].shape, default=1))
    arrays = _unroll_ladder(arrays, arrays[main].shape)
    if arrays[main].ndim == 2 and 1 < len(request.T0) == len(arrays[main]) < arrays[main].shape[1]:
        arrays[main] = arrays[main].T
    rows = max(arrays[main].shape, default=1)
    names, data = [], []
    for key, array in arrays.items():
        if max(array.shape, default=1) == rows and (array.ndim < 3 or key == main):  # not configurations
            own, columns = _columns(array)
            names += [key] if own == [""] and not key.startswith("arr_") else own
            data += columns
    table = from_arrays(names, data, request)
    table.stages = {0: replace(conditions(settings), temperatures=stated_temperatures(settings)[:1])}
    if pickled:
        table.doubts.append(Doubt(f"Entries that hold Python objects are not read: {', '.join(pickled)}."))
    return table


def _unroll_ladder(arrays: dict[str, Array], shape: tuple[int, ...]) -> dict[str, Array]:
    """Matrices with a row or a column for each temperature become long columns, beside T and the step."""
    ladders = [array.shape for key, array in arrays.items() if role(key) in THERMOMETERS]
    if len(shape) != 2 or not (shape in ladders or (min(shape),) in ladders):
        return arrays
    rungs, steps = sorted(shape)
    columns = {"step": np.tile(np.arange(steps), rungs)}
    for key, array in arrays.items():
        if array.shape == shape:
            columns[key] = (array if len(array) == rungs else array.T).ravel()
        elif array.shape == (rungs,) and not is_energy(key):
            columns[key] = np.repeat(array, steps)
    return columns


def _unzip(content: bytes) -> dict[str, Array | None]:
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name.removesuffix(".npy"): _load(archive.open(name)) for name in names}
    except (zipfile.BadZipFile, RuntimeError):  # the second if it needs a password or an unknown method
        raise HisterrError("the zip archive is truncated or damaged.") from None
    if not arrays:
        raise HisterrError(f"this is a zip archive without NumPy arrays, such as .xlsx. {WANTED}")
    return arrays


def _load(stream: IO[bytes]) -> Array | None:
    """None for Python objects, since to unpickle them could run any code."""
    try:
        # Given only `read`, numpy does not try to seek, which a pipe cannot do.
        array = np.lib.format.read_array(SimpleNamespace(read=stream.read), allow_pickle=False)
    except (ValueError, TokenError) as error:
        if "pickle" in str(error):
            return None
        raise HisterrError("the .npy file is truncated or damaged.") from None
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
