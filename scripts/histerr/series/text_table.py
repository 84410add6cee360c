"""Column text, read block by block so that a long file never lies in memory."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, groupby

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.series.columns import Choice, Columns
from histerr.series.fields import is_comment, split
from histerr.series.header import find_header, general_unit
from histerr.series.layout import STARTS_LIKE_NUMBER, Layout, find_layout
from histerr.series.names import fold, without_unit
from histerr.series.row_format import CUT, RAGGED, TEXT, RowFormat, looks_cut
from histerr.series.source import reject_binary
from histerr.series.table import Ledger, Table

HEAD_LINES = 3000
MOST_RAGGED = 0.02  # killed jobs leave a few broken rows; more mean that the layout was misjudged
REPEATED_HEADER = "repeated header"


def read_text(blocks: Iterator[str], energy: str | None, observables: Sequence[str]) -> Table:
    """`blocks` hold whole lines."""
    head = ""
    while head.count("\n") < HEAD_LINES and (block := next(blocks, None)) is not None:
        head += block
        reject_binary(head)
    lines = head.split("\n", HEAD_LINES)
    layout = find_layout(lines[:HEAD_LINES])
    columns = Columns(layout.names, layout.sample, layout.remark)
    choice = columns.choose(energy, observables)

    reader = _Reader(layout, columns, choice)
    above = lines[: layout.start]
    titles = [number for number, line in enumerate(above, 1) if line.strip(" \t,;") and not is_comment(line)]
    header = [number for number in titles if _shows(above[number - 1], layout.names)][-1:]
    reader.ledger.add(TEXT, [number for number in titles if number not in header])
    for block in chain(["\n".join(lines[layout.start :])], blocks):
        reader.feed(block)
    table = reader.finish()

    table.unit = general_unit(above)
    table.warnings += filter(None, [layout.remark])
    table.warnings += [
        f"In {columns.label(index)}, a comma is read as the decimal mark and a point as a thousands mark. "
        "If it is the other way round, save the file without thousands marks."
        for index in choice.measured
        if index in layout.guessed
    ]
    return table


def _shows(line: str, names: list[str]) -> bool:
    return any(names) and all(without_unit(name) in line for name in names)


class _Reader:
    """Follows the rows through a file, across interruptions and new headers."""

    def __init__(self, layout: Layout, columns: Columns, choice: Choice) -> None:
        self.columns, self.choice, self.ledger = columns, choice, Ledger()
        used = choice.used
        self.format = RowFormat(
            layout.separator,
            layout.width,
            [numeric or index in used for index, numeric in enumerate(layout.numeric)],
            used,
            [layout.decimals[index] for index in used],
            [columns.label(index) for index in used],
            len(choice.measured),
        )
        self.names = layout.names
        self.next_line = layout.start + 1
        self.values: list[Floats] = [np.empty((0, len(used)))]
        self.lines: list[Array] = [np.empty(0, dtype=int)]
        self.recent: deque[str] = deque(maxlen=200)  # the last rows as they were written
        self.between: dict[int, str] = {}  # lines since the last row, by number
        self.breaks: list[int] = []
        self.ragged: list[int] = []

    def feed(self, block: str) -> None:
        *lines, unended = block.split("\n")
        if lines and not self._take_many(lines):
            for like_rows, group in groupby(lines, lambda line: bool(STARTS_LIKE_NUMBER.match(line))):
                stretch = list(group)
                if not (like_rows and self._take_many(stretch)):
                    self._take_each(stretch)
        if unended:
            self._take_each([unended], ended=False)
            if self.recent and self.lines[-1][-1] == self.next_line - 1:
                self._check_last_row(ended=False)

    def finish(self) -> Table:
        self._check_last_row(ended=True)
        self._skip_between()
        lines = np.concatenate(self.lines)
        if len(self.ragged) > max(3, MOST_RAGGED * len(lines)):
            raise HisterrError(
                f"{len(self.ragged)} rows do not have the {self.format.width} fields of the others, the "
                f"first at line {self.ragged[0]}. Give each sample one line, and each table its own file."
            )
        self.ledger.add(RAGGED, self.ragged)
        values = {
            index: np.concatenate([part[:, slot] for part in self.values])
            for slot, index in enumerate(self.choice.used)
        }
        return Table(self.columns, self.choice, values, lines, self.ledger, self.breaks)

    def _take_many(self, lines: list[str]) -> bool:
        if self.between and STARTS_LIKE_NUMBER.match(lines[0]):
            self._resume(lines[0])
        values = self.format.read_many(lines)
        if values is None or self.between:
            return False
        self.values.append(values)
        self.lines.append(np.arange(self.next_line, self.next_line + len(lines)))
        self.recent.extend(lines[-200:])
        self.next_line += len(lines)
        return True

    def _take_each(self, lines: list[str], ended: bool = True) -> None:
        rows: dict[int, list[float]] = {}
        for number, line in enumerate(lines, self.next_line):
            if not line.strip().strip(',;" \t'):
                continue
            if is_comment(line) or self.format.is_text(split(line, self.format.separator)):
                self.between[number] = line
                continue
            if self.between:
                self._keep(rows)
                self._resume(line)
            found = self.format.read_one(line, number, ended)
            if not isinstance(found, str):
                rows[number] = found
                self.recent.append(line)
            elif found == CUT and "#" in line:  # the restarted job went on in mid-line, with its header
                self.between[number] = line
            elif found == RAGGED:
                self.ragged.append(number)
            else:
                self.ledger.add(found, number)
        self._keep(rows)
        self.next_line += len(lines)

    def _keep(self, rows: dict[int, list[float]]) -> None:
        if rows:
            self.values.append(np.array(list(rows.values())))
            self.lines.append(np.array(list(rows)))
            rows.clear()

    def _resume(self, row: str) -> None:
        """The rows go on after an interruption. If that held a header, the columns may have moved."""
        number = min(self.between)
        lines = [line[line.index("#") :] if _is_cut(line) else line for line in self.between.values()]
        if any(line.strip() == "&" for line in lines):
            raise HisterrError(f"line {number}: '&' starts another data set. Give each set its own file.")
        width = len(split(row, self.format.separator))
        header = find_header(lines, len(self.names), self.format.separator)
        same = header is not None and list(map(fold, header.names)) == list(map(fold, self.names))
        if not (same and width == self.format.width):
            header = find_header(lines, width, self.format.separator) or header
        shared = header and set(map(fold, header.names)) & set(map(fold, filter(None, self.names)))
        if header is None or not any(self.names) or not (header.declared or shared):
            self._skip_between()
            return
        self._check_last_row(ended=True)
        self.breaks.append(number)
        self._skip_between(REPEATED_HEADER)
        if list(map(fold, header.names)) != list(map(fold, self.names)):
            self._move_columns(header.names, number)

    def _move_columns(self, names: list[str], number: int) -> None:
        places = []
        for index in self.choice.used:
            name = fold(self.columns.names[index])
            if list(map(fold, names)).count(name) != 1:
                raise HisterrError(
                    f"line {number}: a new header does not have exactly one {self.columns.names[index]!r}. "
                    "Split the file there."
                )
            places.append(list(map(fold, names)).index(name))
        self.format, self.names = self.format.moved(places, len(names)), names

    def _skip_between(self, reason: str | None = None) -> None:
        for number, line in self.between.items():
            self.ledger.add(
                CUT if _is_cut(line) else reason or ("comment" if is_comment(line) else TEXT), number
            )
        self.between.clear()

    def _check_last_row(self, ended: bool) -> None:
        """Where the writing stopped, a number may have lost its end and still look like a number."""
        last = self.format.width - 1
        if self.recent and last in self.format.places:
            *earlier, field = (split(line, self.format.separator)[-1] for line in self.recent)
            if looks_cut(field, earlier, self.format.decimals[self.format.places.index(last)], ended):
                self.ledger.add(CUT, self.lines[-1][-1])
                self.lines[-1], self.values[-1] = self.lines[-1][:-1], self.values[-1][:-1]
        self.recent.clear()


def _is_cut(line: str) -> bool:
    return bool(re.match(r"\s*[-+.\d][^#]*#", line))
