"""Reading the used columns from rows of one layout: in bulk where they are regular, else one by one."""

import math
import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.series.fields import Separator, is_number, is_placeholder, split, to_number

TEXT = "text"
CUT = "cut short"
RAGGED = "wrong number of fields"

_HEADER_AFTER_CUT = re.compile(r"[\d.,;eE+-]#(?![A-Z/0]+[!?]?(?:[,;\s]|$))|#!")
_NUMBER_BEGUN = re.compile(r"[-+]?[.,]?|[-+]?[\d.,]+[eEdD][-+]?")


@dataclass(frozen=True)
class RowFormat:
    separator: Separator
    width: int
    numeric: list[bool]  # by field, up to the last that is ever filled
    places: list[int]  # the fields to read; this and the next two run in step
    decimals: list[str]
    labels: list[str]
    measured: int  # how many of them, from the first, may never be missing

    def moved(self, places: list[int], width: int) -> "RowFormat":
        """The format under a new header, which says nothing of what its other fields hold."""
        return replace(self, places=places, width=width, numeric=[i in places for i in range(width)])

    def read_many(self, lines: list[str]) -> Floats | None:
        """Shape (lines, places), or None unless every line is an ordinary row."""
        if len(set(self.decimals)) > 1:
            return None
        if self.decimals[0] == ",":
            lines = "\n".join(lines).replace(".", "?").replace(",", ".").split("\n")
        elif re.search(r"\d[dD][-+]?\d", lines[0]):
            lines = "\n".join(lines).replace("D", "e").replace("d", "e").split("\n")
        try:
            with warnings.catch_warnings(action="ignore"):  # numpy warns if all lines are blank
                rows = np.loadtxt(
                    lines, self._record, delimiter=self.separator, comments=None, quotechar='"', ndmin=1
                )
        except ValueError:
            return None
        values = np.column_stack([rows[f"f{place}"] for place in self.places])
        commented = not self.numeric[0] and np.isin(rows["f0"], list("#@%!/")).any()
        return values if len(rows) == len(lines) and np.isfinite(values).all() and not commented else None

    def read_one(self, line: str, number: int, ended: bool) -> list[float] | str:
        """The values, or the reason to skip the line. `ended` says whether it has its line end."""
        fields = split(line, self.separator)
        if self.is_text(fields):
            return TEXT
        if "#" in line and _HEADER_AFTER_CUT.search(line):
            return CUT
        if len(fields) < len(self.numeric) and not self._lacks_only_text(fields):
            return RAGGED if ended else CUT
        if any(map(is_number, fields[self.width :])):
            return RAGGED
        values = []
        for slot, (place, decimal) in enumerate(zip(self.places, self.decimals, strict=True)):
            value = to_number(fields[place], decimal)
            if value is None or not math.isfinite(value):
                if "\0" in line or (not ended and _NUMBER_BEGUN.fullmatch(fields[place])):
                    return CUT
                if slot < self.measured:
                    raise HisterrError(f"line {number}, {self.labels[slot]}: {bad_value(fields[place])}")
                value = math.nan
            values.append(value)
        return values

    def is_text(self, fields: list[str]) -> bool:
        """Whether this is a message, a header or a footer like "mean -1402.5", and not a row with a flaw."""
        expected = [field for field, numeric in zip(fields, self.numeric, strict=False) if numeric]
        if not expected:
            return True
        first = expected[0].strip("\0")
        if is_number(first) or (is_placeholder(first) and not re.fullmatch(r"-{3,}", first)):
            return len(fields) != self.width and 2 * sum(map(is_number, fields)) < sum(
                self.numeric[: len(fields)]
            )
        if len(fields) != self.width:
            return not re.match(r"[-+]?\.?\d|[-+.]$", first)
        has_flaw = re.match(r"[-+]?\.?\d|[-+.]$", first) or (
            len(expected) == 1 and re.search(r"\d\.\d", first)
        )
        measures_first = self.numeric.index(True) in self.places[: self.measured]
        return not (has_flaw or ((measures_first or not first) and any(map(is_number, expected[1:]))))

    def _lacks_only_text(self, fields: list[str]) -> bool:
        known = any(self.numeric[place] for place in range(len(self.numeric)) if place not in self.places)
        return known and len(fields) > max(self.places) and not any(self.numeric[len(fields) :])

    @cached_property
    def _record(self) -> np.dtype:
        # Other fields are only counted, which is far cheaper than converting them.
        checked = {*self.places, self.numeric.index(True)}
        return np.dtype([(f"f{place}", float if place in checked else "U1") for place in range(self.width)])


def bad_value(field: str) -> str:
    fix = "Correct or delete that row."
    if not field:
        return f"the value is missing. {fix}"
    if set(field) == {"*"}:
        return f"{field!r} is a number too wide for its Fortran format. Widen the format, or delete that row."
    if to_number(field) is not None:
        return f"{field!r} is not a finite number. If the simulation blew up there, cut the file before it."
    return f"{field[:40]!r} is not a number. {fix}"


def looks_cut(field: str, earlier: list[str], decimal: str, ended: bool) -> bool:
    """Whether the last field before the writing stopped has lost digits, to judge by the fields above it.

    Editors also save files without a last line end, so that alone proves nothing.
    """
    value = to_number(field, decimal)
    others = [number for text in earlier if (number := to_number(text, decimal)) is not None]
    if value is None or len(others) < 5:
        return False
    if len(field) < min(map(len, earlier)) and not min(others) <= value <= max(others):
        return not ended or abs(value - np.mean(others)) > 5 * np.std(others)
    tails = {len(text.lstrip("+-").lstrip("0123456789")) for text in earlier}
    return not ended and len(tails) == 1 and len(field.lstrip("+-").lstrip("0123456789")) < tails.pop()
