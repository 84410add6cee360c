"""LAMMPS's log and screen output, in the thermo styles one-line, multi and yaml."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, product

import numpy as np

from histerr.errors import HisterrError
from histerr.readers.columns import Request
from histerr.readers.delimited.row_format import CUT, RAGGED
from histerr.readers.formats.lammps_script import STYLES, Script
from histerr.readers.formats.lammps_stage import stage_of
from histerr.readers.source import OpenFile
from histerr.readers.table import Ledger, Table
from histerr.readers.units import Unit
from histerr.readers.whole_tables import MINIMIZATION, LogTable, from_log

_SIGNS = r"LAMMPS \(\d+ \w+ \d{4}|Loop time of \S+ on|Per MPI rank memory|Memory usage per processor"
_MULTI = re.compile(r"-{4,} Step\s+(\d+) -+ CPU")
_YAML = re.compile(r"keywords:\s*\[(.*)\]")
_HEADER = re.compile(r"\s*(?:\S+\s+)*?(?:Step|TotEng|PotEng)(?:\s|$)")
_FIELD = re.compile(r"(\S+)\s*=\s*(\S+)")
_AFTER_A_RUN = re.compile(r"LAMMPS \(|Setting up|\s*((un)?fix|run|minimize|thermo_style|clear)\s")
_NOT_A_ROW = re.compile(r"\n(?![ \t]*-?\d| *- \[)")
_NO_YAML = str.maketrans("[],", "   ")
# What `thermo_modify norm` divides by the number of atoms. An energy from a compute or fix is extensive.
_EXTENSIVE = re.compile(r"PotEng|KinEng|TotEng|Enthalpy|E_\w+|Ecouple|Econserve|[cf]_.*(?i:pe|en(g|ergy))")


def recognizes(file: OpenFile) -> bool:
    return bool(file.shows(f"{_SIGNS}|{_MULTI.pattern}|keywords:.*'Step'"))


def read(file: OpenFile, request: Request) -> Table:
    log = _Log(request)
    for block in file.blocks():
        log.take_block(block)
    log.close()
    # Never Enthalpy, which is made with the pressure of the moment.
    table = from_log(log.tables, log.ledger, request, usual=("PotEng", "TotEng"))
    if len(log.units) > 1:
        raise HisterrError("the unit style changes between the runs. Split the log there.")
    table.unit = next(iter(log.units), None)
    return table


def _pieces(block: str) -> Iterator[tuple[str, bool]]:
    """Single lines of text, and stretches of lines that begin like rows, with True for the latter."""
    done = 0
    for match in _NOT_A_ROW.finditer("\n" + block + ("" if block.endswith("\n") else "\n")):
        start = match.start()
        if rows := block[done:start]:
            yield rows, True
        if start < len(block):
            done = block.find("\n", start) + 1 or len(block)
            yield block[start:done], False


class _Log:
    def __init__(self, request: Request) -> None:
        self.script, self.ledger = Script(request.unit), Ledger()
        self.tables: list[LogTable] = []
        self.table: LogTable | None = None  # the table that is being written
        self.record: tuple[int, dict[str, str]] | None = None  # the step that is, in the multi style
        self.units: set[Unit] = set()
        self.is_multi = self.header_is_due = False
        self.next_line = 1

    def take_block(self, block: str) -> None:
        *lines, unended = block.split("\n")
        if not unended and self._take_regular(self.next_line, lines):  # as nearly all blocks of a long log
            self.next_line += len(lines)
            return
        for text, are_rows in _pieces(block):
            if not are_rows:
                self.take_line(self.next_line, text)
            elif self.table is not None:
                self.take_rows(self.next_line, text)
            elif "atoms" in text:
                for line in text.split("\n"):
                    self.script.take(line)
            self.next_line += text.count("\n")

    def take_line(self, number: int, line: str) -> None:
        if self.record and (fields := _FIELD.findall(line)) and not _FIELD.sub("", line).strip():
            self.record[1].update(fields[: None if line.endswith("\n") else -1])
            return
        if line.startswith("WARNING") or not line.strip():
            self.script.take(line)
            return
        self._end_record()
        is_due, self.header_is_due = self.header_is_due, line.startswith(("Per MPI rank", "Memory usage per"))
        if match := _MULTI.match(line):
            self.record = number, {"Step": match[1]}
        elif match := _YAML.match(line):
            self._open(re.findall(r"[^\s,']+", match[1]))
        elif match := re.match(r"Loop time of .* with (\d+) atoms", line):
            self.script.end_run(int(match[1]))
            self.close()
        elif line.startswith("Minimization stats") and self.tables:
            self._skip_minimization()
        elif _is_header(line, is_due):
            self._open(line.split())
        else:
            if _AFTER_A_RUN.match(line):  # the table's closing line is lost, as when the job was killed
                self.close()
            if self.table is None:
                self.script.take(line)

    def take_rows(self, number: int, text: str) -> None:
        assert self.table is not None
        if self.is_multi:
            return
        width = len(self.table.names)
        *lines, unended = (text.replace("- [", "").translate(_NO_YAML) if "[" in text else text).split("\n")
        if lines and not self._take_regular(number, lines):
            fits = np.array([_is_row(line, width) for line in lines])
            rows = np.array([row.split() for row in compress(lines, fits)], dtype=float)
            self.table.extend(number + np.flatnonzero(fits), rows)
            self.ledger.add(RAGGED, number + np.flatnonzero(~fits))
        if unended:
            self.ledger.add(CUT, number + len(lines))

    def _take_regular(self, number: int, lines: list[str]) -> bool:
        """Take the lines in bulk, if each is a whole row of the table that is being written."""
        if self.table is None or self.is_multi or not lines[0].strip():
            return False
        try:
            rows = np.loadtxt(lines, ndmin=2, comments=None)
        except ValueError:
            return False
        if is_regular := rows.shape == (len(lines), len(self.table.names)):
            self.table.extend(np.arange(number, number + len(lines)), rows)
        return is_regular

    def close(self) -> None:
        self._end_record()
        self._finish()

    def _open(self, names: list[str], is_multi: bool = False) -> None:
        self._finish()
        self.table, self.is_multi = LogTable(names), is_multi

    def _finish(self) -> None:
        if self.table is None:
            return
        table, self.table = self.table, None
        script, normalized = self.script, self.script.normalized
        if script.style is None and (found := _style_by_kinetic(table, script.atoms)):
            script.style, normalized = found
        table.stage = stage_of(script, table.parts("Temp")[0][0] if len(table) else math.nan)
        if len(table) and (_looks_normalized(table) if normalized is None else normalized):
            own = {f"f_{fix.name}" for fix in script.fixes.values() if fix.adds_energy}
            _undo_norm(table, own | set(filter(_EXTENSIVE.fullmatch, table.names)), script.atoms)
        for part in [] if script.has_thermal_velocities else table.parts("Temp"):
            part[:] = 0  # else it would contradict the set temperature, or pass for it
        self.tables.append(table)
        self.units.update(filter(None, [self.script.unit]))
        if self.script.minimizing:
            self._skip_minimization()

    def _skip_minimization(self) -> None:
        last = self.tables[-1]
        for lines in last.lines:
            self.ledger.add(MINIMIZATION, lines)
        last.rows, last.lines = [], []

    def _end_record(self) -> None:
        if self.record is None:
            return
        (number, fields), self.record = self.record, None
        names = self.table.names if self.table is not None and self.is_multi else []
        if list(fields) != names[: len(fields)]:
            self._open(list(fields), is_multi=True)
        assert self.table is not None
        if list(fields) == self.table.names:
            self.table.add(number, list(fields.values()))
        else:
            self.ledger.add(CUT, number)


def _is_header(line: str, is_due: bool) -> bool:
    """After the line on memory use comes the header. `run ... pre no` prints one without that line."""
    words = line.split()
    are_names = all(re.fullmatch(r"[A-Za-z][^\s=:,$\"']*", word) for word in words)
    return are_names and (is_due or (bool(_HEADER.match(line)) and not any(map(_is_prose, words))))


def _is_prose(word: str) -> bool:
    return word.islower() and not re.match("[cvf]_", word)


def _is_row(line: str, width: int) -> bool:
    try:
        return len(list(map(float, line.split()))) == width
    except ValueError:
        return False


def _undo_norm(table: LogTable, divided: set[str], atoms: int) -> None:
    if "Atoms" in table.names and (table.stage.mu is not None or np.ptp(table.column("Atoms"))):
        for name in divided.intersection(table.names):  # each row was divided by its own number
            for part, counts in zip(table.parts(name), table.parts("Atoms"), strict=True):
                part *= counts
    elif atoms:
        table.stage = replace(table.stage, atoms=atoms, per_atom=frozenset(divided))


def _kinetic(table: LogTable) -> float:
    """In the last row; NaN if the columns do not give it."""
    last = {name: table.parts(name)[-1][-1] for name in ("KinEng", "TotEng", "PotEng", "E_pair", "E_mol")}
    potential = last["PotEng"] if "PotEng" in table.names else last["E_pair"] + last["E_mol"]
    return float(last["KinEng"] if "KinEng" in table.names else last["TotEng"] - potential)


def _style_by_kinetic(table: LogTable, atoms: int) -> tuple[str, bool] | None:
    """The unit style and the norm, if the kinetic energy is exactly that of so many free atoms."""
    if not len(table) or not (T := table.parts("Temp")[-1][-1]) > 0 or atoms < 2:
        return None
    fitting = [
        (style, normalized)
        for (style, (unit, _)), normalized in product(STYLES.items(), (False, True))
        if math.isclose(_kinetic(table) * atoms**normalized, 1.5 * (atoms - 1) * unit.k_B * T, rel_tol=2e-5)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _looks_normalized(table: LogTable) -> bool:
    """For output that may be in lj units, and does not show `thermo_modify norm`.

    The kinetic energy of one atom is 1.5 T. Without it the spread must do: a total energy varies by T times
    the root of the number of atoms, and one per atom by T over that root.
    """
    if len(table) < 2:
        return True
    T, total, potential = (table.column(name)[len(table) // 2 :] for name in ("Temp", "TotEng", "PotEng"))
    if (kinetic := _kinetic(table)) > 0 and T[-1] > 0:
        return bool(kinetic < 4 * T[-1])
    return not np.fmin(potential.std(), total.std()) > np.nan_to_num(T.mean(), nan=1.0)
