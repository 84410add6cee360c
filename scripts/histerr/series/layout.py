"""How a text table is laid out, judged from its first rows."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.series.columns import counts_evenly
from histerr.series.fields import (
    Separator,
    decimal_mark,
    is_blank,
    is_comment,
    is_number,
    is_placeholder,
    split,
    to_number,
)
from histerr.series.header import find_header, misfit

SAMPLE_ROWS = 400
SEPARATORS = (";", "\t", ",", None)  # in order of preference
STARTS_LIKE_NUMBER = re.compile(r'\s*"?[-+−–]?[.,]?\d')


@dataclass(frozen=True)
class Layout:
    separator: Separator
    numeric: list[bool]  # this and the next two have one entry a column
    decimals: list[str]
    names: list[str]  # "" where there is none
    start: int  # index of the first line of the table
    sample: Floats  # its first rows, with NaN for text
    doubtful: dict[int, str]  # by column, a value like 1,234 where nothing shows which mark is the decimal
    remark: str  # why a header was not used


class _Reading(NamedTuple):
    digits: int  # how many lie in fields that are numbers
    separator: Separator
    rows: dict[int, list[str]]  # by index of the line


def find_layout(lines: list[str]) -> Layout:
    sample = _sample(lines)
    readings = [_read_with(sample, separator) for separator in SEPARATORS]
    most = max(reading.digits for reading in readings)
    if most == 0:
        raise HisterrError(_no_numbers(lines))
    _, separator, rows = _break_tie([reading for reading in readings if reading.digits == most], lines)

    columns = list(zip(*rows.values(), strict=True))
    numeric = [2 * sum(map(is_number, column)) > len(column) for column in columns]
    decimals, doubtful = _decimal_marks(columns, separator)
    values = [
        [to_number(field, mark) for field in column] for column, mark in zip(columns, decimals, strict=True)
    ]
    start = next(
        (index for index, line in enumerate(lines[: min(rows)]) if _opens_table(line, separator, numeric)),
        min(rows),
    )
    filled = max(index for index, column in enumerate(columns) if any(column)) + 1
    names, remark = _names(_above(lines, start), len(columns), filled, separator)
    sample_values = np.array(values, dtype=float).T
    return Layout(separator, numeric, decimals, names, start, sample_values, doubtful, remark)


def _sample(lines: list[str]) -> dict[int, str]:
    """Likely rows, up to the first break in the table, after which the columns may be others."""
    candidates = [
        index for index, line in enumerate(lines) if re.search(r"\d", line) and not is_comment(line)
    ]
    likely = [index for index in candidates if STARTS_LIKE_NUMBER.match(lines[index])]
    sample: dict[int, str] = {}
    unbroken, previous = 0, -1
    for index in (likely if 4 * len(likely) > len(candidates) else candidates)[:SAMPLE_ROWS]:
        if any(line.strip() for line in lines[previous + 1 : index]):
            if unbroken >= 10:
                break
            unbroken = 0
        sample[index], unbroken, previous = lines[index], unbroken + 1, index
    return sample


def _read_with(sample: dict[int, str], separator: Separator) -> _Reading:
    """The rows of the width that holds the most digits."""
    rows = {index: split(line, separator) for index, line in sample.items()}
    digits = {
        index: len(re.sub(r"\D", "", "".join(filter(is_number, fields)))) for index, fields in rows.items()
    }
    by_width: Counter[int] = Counter()
    for index, fields in rows.items():
        by_width[len(fields)] += digits[index]
    width, most = max(by_width.items(), key=lambda item: item[1], default=(0, 0))
    if separator is not None and width < 2:
        most = 0
    rows = {index: fields for index, fields in rows.items() if len(fields) == width and digits[index]}
    return _Reading(most, separator, rows)


def _break_tie(readings: list[_Reading], lines: list[str]) -> _Reading:
    first, last = readings[0], readings[-1]
    if first is last or last.separator is not None:
        return first
    row = next(iter(first.rows.values()))
    above = _above(lines, min(first.rows))
    if first.separator == "\t" and "" in row:
        # Tabs that only align the columns leave empty cells which no header names.
        header = find_header(above, len(row), "\t")
        return first if header and all(header.names[1:]) else last
    if first.separator == "," and len(row) == 2 and len(next(iter(last.rows.values()))) == 1:
        return first if _comma_separates(first.rows, above) else last
    return first


def _comma_separates(rows: dict[int, list[str]], above: list[str]) -> bool:
    """Whether rows like -1400,52 hold two whole numbers and not one with a decimal comma."""
    heads, tails = zip(*rows.values(), strict=True)
    if any(re.match(r"0\d|\d+[eEdD]", tail) for tail in tails) or "-0" in heads:
        return False
    if above and not is_comment(above[-1]) and "," not in above[-1] and find_header(above[-1:], 1, None):
        return False
    if find_header(above, 2, ",") or counts_evenly(np.array(list(map(to_number, heads)), dtype=float)):
        return True
    if any("." in tail for tail in tails):
        return False  # 1,234.5
    if len(set(heads)) > 10 and sum(len(tail) > 1 for tail in tails) >= 100:
        return True  # one in ten fractions would begin with 0
    if len(set(heads)) <= 3 and len(set(tails)) > 10:
        return False  # energies per site, all between two whole numbers
    raise HisterrError(
        f"line {min(rows) + 1}: '{heads[0]},{tails[0]}' can be two columns, or one number with a decimal "
        "comma. Put a header line above it, such as 'energy,m' or 'energy'."
    )


def _decimal_marks(columns: list[tuple[str, ...]], separator: Separator) -> tuple[list[str], dict[int, str]]:
    """A column of values like 1,234 or 1.234 follows the other columns, or else the likelier custom."""
    marks = [decimal_mark(column) for column in columns]
    decimals, doubtful = [], {}
    for index, (column, mark) in enumerate(zip(columns, marks, strict=True)):
        marked = next((field for field in column if re.search("[.,]", field) and is_number(field)), "")
        if mark is None and "," in marks:
            mark = ","
            if "." in marked:
                doubtful[index] = marked
        elif mark is None and "." not in marks and marked:
            mark = "," if "," in marked and separator != "," else "."
            if "," in marked or separator == ";":
                doubtful[index] = marked
        decimals.append(mark or ".")
    return decimals, doubtful


def _opens_table(line: str, separator: Separator, numeric: list[bool]) -> bool:
    """Whether a line above the sampled rows is a row too, though perhaps with a bad value."""
    fields = split(line, separator)
    if is_comment(line) or len(fields) != len(numeric):
        return False
    expected = list(compress(fields, numeric))
    if "" in expected:  # a row with a gap, unless it is the ",0" that pandas writes above a nameless series
        return line == '""' or (any(map(is_number, expected)) and fields != ["", "0"])
    return all(map(_meant_as_number, expected))


def _meant_as_number(field: str) -> bool:
    mistyped = STARTS_LIKE_NUMBER.match(field) and sum(map(str.isalpha, field)) == 1 < sum(
        map(str.isdigit, field)
    )
    return bool(is_number(field) or mistyped or (is_placeholder(field) and field.strip("-")))


def _above(lines: list[str], start: int) -> list[str]:
    return [line for line in lines[:start] if not is_blank(line)]


def _names(above: list[str], width: int, filled: int, separator: Separator) -> tuple[list[str], str]:
    """Rows may end in a separator where the header does not, so either count of columns will do."""
    header = find_header(above, width, separator) or find_header(above, filled, separator)
    if header and filled <= len(header.names) <= width:
        return header.names + [""] * (width - len(header.names)), ""
    wrong = header.names if header else misfit(above, separator)
    remark = ""
    if wrong:
        remark = f"The header has {len(wrong)} names but the rows have {filled} fields, so it is not used."
        if separator == "," and len(wrong) < filled:
            remark += " If commas are also the decimal marks, save the file with semicolons."
    return [""] * width, remark


def _no_numbers(lines: list[str]) -> str:
    content = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if not content:
        return "the file is empty."
    number, line = content[min(len(content) - 1, SAMPLE_ROWS)]
    return (
        "found no rows of numbers separated by spaces, tabs, commas or semicolons. "
        f"Line {number} reads {line.strip()[:60]!r}."
    )
