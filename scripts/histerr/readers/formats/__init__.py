"""The formats that are read. To add one, put it in FORMATS, or in HEADED if only its header is special."""

from collections.abc import Callable
from typing import NamedTuple

from histerr.readers.columns import Request
from histerr.readers.formats import amber, gromacs, lammps, namd, npy, plain
from histerr.readers.formats.headed import HEADED
from histerr.readers.source import OpenFile
from histerr.readers.table import Table


class Format(NamedTuple):
    name: str
    recognizes: Callable[[OpenFile], bool]
    read: Callable[[OpenFile, Request], Table]


# The first that recognizes a file reads it. Binary ones come first, since asking for text uses up the bytes.
FORMATS = [
    Format("NumPy array", npy.recognizes, npy.read),
    Format("GROMACS .edr", gromacs.is_edr, gromacs.read_edr),
    Format("GROMACS .xvg", gromacs.is_xvg, gromacs.read_xvg),
    *(Format(headed.name, headed.recognizes, headed.read) for headed in HEADED),
    Format("LAMMPS", lammps.recognizes, lammps.read),
    Format("AMBER", amber.recognizes, amber.read),
    Format("NAMD", namd.recognizes, namd.read),
    Format(plain.NAME, plain.recognizes, plain.read),
]
