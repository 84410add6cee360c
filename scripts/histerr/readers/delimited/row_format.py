"""Reading the used columns from rows of one layout: in bulk where they are regular, else one by one."""

import math
import re
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.readers.delimited.fields import Separator, is_number, is_placeholder, split, to_number

CUT = "cut short"
RAGGED = "wrong number of fields"

_NUMBER_BEGUN = re.compile(r"[-+]?[.,]?|[-+]?[\d.,]+[eEdD][-+]?")
_FLAWED_NUMBER = re.compile(r"[-+]?\.?\d|[-+.]$")
_FOOTER = re.compile(r"(total|sum|mean|average|avg|std|stdev|min|max)s?:?", re.IGNORECASE)


class Unfinished(HisterrError):
    """A row ends in the mere beginning of a number. That is no fault if the job was restarted there."""


@dataclass(frozen=True)
class RowFormat:
    separator: Separator
    numeric: list[bool]  # by field
    places: list[int]  # the fields to read; this and the next two run in step
    decimals: list[str]
    labels: list[str]
    measured: int  # how many of them, from the first, may never be missing

    @property
    def width(self) -> int:
        return len(self.numeric)

    def moved(self, places: list[int], row: str) -> "RowFormat":
        """The format under a new header, of which `row` is the first."""
        fields = split(row, self.separator)
        numeric = [place in places or is_number(field) for place, field in enumerate(fields)]
        return replace(self, places=places, numeric=numeric)

    def read_many(self, lines: list[str]) -> Floats | None:
        """Shape (lines, places), or None unless every line is an ordinary row."""
        if len(set(self.decimals)) > 1:
            return None
        if " # " in lines[0]:
            lines = [line.partition(" # ")[0] for line in lines]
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
        if not self.numeric[0] and (np.isin(rows["f0"], list("#@%!/")).any() or self.is_text(lines[-1])):
            return None
        return values if len(rows) == len(lines) and np.isfinite(values).all() else None

    def read_one(self, line: str, number: int, ended: bool) -> list[float] | str:
        """The values in a row, or the reason to skip it. `ended` says whether it has its line end."""
        fields = split(line, self.separator)
        # Text may be missing from the end of a row, as long as the last value is seen to be whole.
        if len(fields) < self.width and (any(self.numeric[len(fields) :]) or len(fields) - 1 in self.places):
            return RAGGED if ended else CUT
        if any(map(is_number, fields[self.width :])):
            return RAGGED
        values = []
        for slot, (place, decimal) in enumerate(zip(self.places, self.decimals, strict=True)):
            value = to_number(fields[place], decimal)
            if value is None or not math.isfinite(value):
                unfinished = place == len(fields) - 1 and _NUMBER_BEGUN.fullmatch(fields[place])
                if "\0" in line or (unfinished and not ended):
                    return CUT
                if slot < self.measured:
                    message = f"line {number}, {self.labels[slot]}: {bad_value(fields[place])}"
                    raise Unfinished(message) if unfinished else HisterrError(message)
                value = math.nan
            values.append(value)
        return values

    def is_text(self, line: str) -> bool:
        """Whether this is a message, a header or a footer like "mean -1402.5", and not a row with a flaw."""
        fields = split(line, self.separator)
        expected = list(compress(fields, self.numeric))
        if not expected or _FOOTER.fullmatch(fields[0]):
            return True
        first, fits = expected[0].strip("\0"), len(fields) == self.width
        if is_number(first) or _FLAWED_NUMBER.match(first) or line == '""':
            return not fits and any(field.isalpha() and not is_number(field) for field in expected)
        if not fits or re.fullmatch("-{3,}", first):
            return True
        is_measured = self.numeric.index(True) in self.places[: self.measured]
        others = any(map(is_number, expected[1:]))
        return not (is_placeholder(first) or (others and (is_measured or not first)))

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
        return not ended or bool(abs(value - np.mean(others)) > 5 * np.std(others))
    tails = {len(text.lstrip("+-").lstrip("0123456789")) for text in earlier}
    return not ended and len(tails) == 1 and len(field.lstrip("+-").lstrip("0123456789")) < tails.pop()
