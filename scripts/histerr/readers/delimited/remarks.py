"""Temperatures that the text around a table states, such as "# L = 32, T = 2.27"."""

import re

from histerr.arrays import Array
from histerr.readers.delimited.fields import is_comment
from histerr.readers.stages import Doubt, Stage, Stated

_STATEMENT = re.compile(
    r"(\w*)[ _]?\b(T0?|(?i:temp(?:erature)?|beta)|β)\s*[=:]\s*"
    r"(\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)(?![\d.]*\s*[*/])"  # but not the 1 of beta = 1/T
)
_OTHER_MEANING = re.compile(
    r"critical|melting|transition|reference|initial|start(ing)?|final|m(in|ax)(imum)?|mean|average|time"
    r"|exponent|delta|steps?",
    re.IGNORECASE,
)
_OTHER_BETA = re.compile(r"(?i)\b(alpha|gamma)\s*[=:]")  # angles, exponents or couplings
_PROGRESS = re.compile(r"(?i)\b(step|time)\b")


class Remarks:
    def __init__(self) -> None:
        self._stated: dict[int, tuple[Stated, ...]] = {}  # by the first line of each stretch of text
        self._reported: set[Stated] = set()
        self._is_opening = True

    def note(self, lines: dict[int, str]) -> None:
        """Take the lines, by number, that stand together above, between or below the rows."""
        found: list[Stated] = []
        for line in lines.values():
            # A message such as "step 100: T = 297.3" gives a measured value, which is no new stage.
            if self._is_opening or not _PROGRESS.search(line):
                found += _statements(line)
            elif is_comment(line):
                self._reported.update(_statements(line))
        self._is_opening = False
        if found:
            temperatures = [stated for stated in found if not stated.is_beta]
            self._stated[min(lines)] = tuple(dict.fromkeys(temperatures or found))

    def stages(self, rows: Array) -> dict[int, Stage]:
        """`rows` are the lines of the table. Remarks hold for the rows below, unless all come afterwards."""
        lines = list(self._stated)
        if lines and len(rows) and lines[0] > rows[0] and lines[-1] > rows[-1]:
            lines = [0, *lines[:-1]]
        return {0: Stage()} | dict(zip(lines, map(Stage, self._stated.values()), strict=True))

    def doubts(self) -> list[Doubt]:
        values = [stated.value for stated in self._reported]
        if len(values) < 2:
            return []
        span = f"{min(values):g} to {max(values):g}"
        return [
            Doubt(f"Comments between the rows give temperatures from {span}. All rows are taken to be at T0.")
        ]


def _statements(line: str) -> list[Stated]:
    found = []
    for before, name, number in _STATEMENT.findall(line):
        stated = Stated(float(number.replace(",", ".")), is_beta=name.lower() in ("beta", "β"))
        other = _OTHER_MEANING.fullmatch(before) or (stated.is_beta and _OTHER_BETA.search(line))
        if 0 < stated.value < float("inf") and not other:
            found.append(stated)
    return found
