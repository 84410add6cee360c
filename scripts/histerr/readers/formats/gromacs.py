"""GROMACS's energies: as text in Grace's .xvg files, and in binary .edr files, through pyedr."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from histerr.errors import HisterrError
from histerr.readers.columns import Request
from histerr.readers.delimited.text_table import read_text
from histerr.readers.names import Role, role
from histerr.readers.source import OpenFile
from histerr.readers.table import Table
from histerr.readers.units import KJ_PER_MOL, unit_in
from histerr.readers.whole_tables import from_arrays

# GROMACS writes an enthalpy only at constant pressure, and makes it with the set pressure.
_ENERGIES = ("Enthalpy", "Potential")

_LEGEND = r'\s*@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"'
_AXIS = r'\s*@\s*{}axis\s+label\s+"(.*)"'
_GREEK = {r"\xl\f{}": "λ", r"\xD\f{}": "Δ"}


def is_xvg(file: OpenFile) -> bool:
    return bool(file.shows(f"{_LEGEND}|{_AXIS.format('[xy]')}"))


def read_xvg(file: OpenFile, request: Request) -> Table:
    table = read_text(file, request, _names, _ENERGIES)
    table.unit = unit_in(_axis(file.head, "y")) or table.unit
    if command := file.shows(r"#.*energy\b.* --?nmol +(\d+)"):
        is_old = file.shows(r"#.*GROMACS - gmx energy, *(VERSION )?([45]\.|201\d)")  # left these as totals
        roles = (Role.ENERGY, Role.KINETIC, *(() if is_old else (Role.ENTHALPY, Role.PV)))
        divided = [name for name in table.columns.names if role(name) in roles]
        table.amend(atoms=int(command[1]), per_atom=frozenset(divided))
    return table


def _axis(lines: list[str], which: str) -> str:
    return next((match[1] for line in lines if (match := re.match(_AXIS.format(which), line))), "")


def _names(lines: list[str], width: int) -> list[str] | None:
    legends = {int(match[1] or match[2]): match[3] for line in lines if (match := re.match(_LEGEND, line))}
    if not legends and width == 2:
        legends = {0: _axis(lines, "y")}
    names = [_axis(lines, "x"), *(legends.get(number, "") for number in range(width - 1))]
    for code, letter in _GREEK.items():
        names = [name.replace(code, letter) for name in names]
    return names if any(names) else None


def is_edr(file: OpenFile) -> bool:
    return file.starts_with((-55555).to_bytes(4, signed=True))


def read_edr(file: OpenFile, request: Request) -> Table:
    try:
        import pyedr
    except ImportError:
        raise HisterrError(
            "a GROMACS .edr file needs pyedr. Run `pip install pyedr`, or convert it with `gmx energy`."
        ) from None
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder, "energies.edr")  # pyedr takes only a path, and the file may be a pipe
        copy.write_bytes(file.stream.read())
        try:
            frames, names, _ = pyedr.read_edr(str(copy))
            data = np.array(frames, dtype=float).reshape(-1, len(names))
        except (EOFError, ValueError, RuntimeError, AssertionError):
            raise HisterrError("the .edr file is damaged. `gmx check -e` shows where.") from None
    if not len(data):
        raise HisterrError("the .edr file holds no energies.")
    if "Temperature" not in names:
        raise HisterrError("the .edr file has no temperature, so it is from a minimization or a rerun.")
    table = from_arrays(names, list(data.T), request, _ENERGIES)
    table.unit = KJ_PER_MOL
    return table
