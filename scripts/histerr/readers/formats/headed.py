"""Columns of text under a header by which their program is known."""

import re
from typing import NamedTuple

from histerr.readers.columns import Request
from histerr.readers.delimited.text_table import read_text
from histerr.readers.source import OpenFile
from histerr.readers.stages import Departure, Effect
from histerr.readers.table import Table
from histerr.readers.units import HARTREE, KELVIN, KJ_PER_MOL, Unit


class Headed(NamedTuple):
    name: str
    header: str  # a pattern for the line. If it has a group, that holds the names.
    usual: tuple[str, ...] = ()  # the program's names for the energy
    unit: Unit | None = None
    departure: Departure | None = None
    column: str = r"\S+"  # a pattern for one name

    def recognizes(self, file: OpenFile) -> bool:
        return bool(file.shows(self.header))

    def read(self, file: OpenFile, request: Request) -> Table:
        table = read_text(file, request, self._names if re.compile(self.header).groups else None, self.usual)
        table.unit = self.unit or table.unit
        if self.departure:
            table.amend(departures=(self.departure,))
        return table

    def _names(self, lines: list[str], width: int) -> list[str] | None:
        header = next((match for line in reversed(lines) if (match := re.match(self.header, line))), None)
        return re.findall(self.column, header[1]) if header else None


HEADED = [
    Headed("PLUMED", r".*#!\s*FIELDS\s+(.*)"),  # which does not say what unit the engine used
    Headed(
        "OpenMM",
        r'(?=#").*"(?:Potential|Total) Energy \(kJ/mole\)"',
        ("Potential Energy (kJ/mole)", "Total Energy (kJ/mole)"),
    ),
    Headed(
        "CP2K",
        r"\s*#\s*(Step(?: Nr\.)?\s+Time\[fs\].*\[a\.u\.\].*)",
        unit=HARTREE,
        column=r"^Step(?: Nr\.)?|\w[^\[]*\[[^\]]*\]",
    ),
    # Its row of units has gaps, and "(kJ/mol)-Ext" there means for the whole box.
    Headed(
        "Cassandra", r"\s*#\s*(MC_(?:STEP|SWEEP)\s.*(?:Energy_|Enthalpy).*)", ("Energy_Total",), KJ_PER_MOL
    ),
    Headed(
        "GOMC",
        r"\s*#STEPS\s+TOT_EN\b",
        ("TOT_EN",),
        KELVIN,
        Departure(Effect.AVERAGES, "this is a block file of GOMC"),
    ),
    Headed(
        "LAMMPS fix ave/time",
        r"\s*# (?:Time-averaged data for fix|TimeStep\s+[cvf]_)",
        departure=Departure(Effect.MAYBE_AVERAGES, "fix ave/time averages unless Nrepeat is 1"),
    ),
]
