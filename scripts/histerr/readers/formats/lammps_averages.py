"""What LAMMPS's `fix ave/time` writes. The file says neither its unit nor over how many steps it averages."""

from histerr.readers.columns import Request
from histerr.readers.delimited.text_table import read_text
from histerr.readers.source import Source
from histerr.readers.stages import may_be_averages
from histerr.readers.table import Table

NAME = "LAMMPS fix ave/time"


def recognizes(source: Source) -> bool:
    return bool(source.shows(r"\s*# (Time-averaged data for fix|TimeStep\s+[cvf]_)"))


def read(source: Source, request: Request) -> Table:
    table = read_text(source, request)
    table.doubts.append(may_be_averages("fix ave/time averages unless its Nrepeat is 1"))
    return table
