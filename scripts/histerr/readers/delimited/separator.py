"""What separates the fields of a table: whatever makes the most digits part of numbers."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from histerr.errors import HisterrError
from histerr.readers.columns import counts_evenly
from histerr.readers.delimited.fields import (
    Separator,
    is_blank,
    is_comment,
    is_number,
    split,
    to_number,
)
from histerr.readers.delimited.header import find_header
from histerr.readers.names import is_energy

SAMPLE_ROWS = 400
SEPARATORS = (";", "\t", ",", None)  # in order of preference
STARTS_LIKE_NUMBER = re.compile(r'\s*"?[-+−–]?[.,]?\d')


class _Reading(NamedTuple):
    digits: int  # how many lie in fields that are numbers
    separator: Separator
    rows: dict[int, list[str]]  # by index of the line


def find_separator(lines: list[str]) -> tuple[Separator, dict[int, list[str]]]:
    """The separator, and the fields of the first rows by the index of their line."""
    sample = _sample(lines)
    readings = [_read_with(sample, separator) for separator in SEPARATORS]
    most = max(reading.digits for reading in readings)
    if most == 0:
        raise HisterrError(_no_numbers(lines))
    _, separator, rows = _break_tie([reading for reading in readings if reading.digits == most], lines)

    return separator, rows


def lines_above(lines: list[str], start: int) -> list[str]:
    return [line for line in lines[:start] if not is_blank(line)]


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
    if separator is not None and not any(separator in line for line in sample.values()):
        return _Reading(0, separator, {})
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
    above = lines_above(lines, min(first.rows))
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
    single = find_header(above[-1:], 1, None)
    if single and "," not in above[-1] and (is_energy(single.names[0]) or not is_comment(above[-1])):
        return False
    if find_header(above, 2, ",") or counts_evenly(np.array(list(map(to_number, heads)), dtype=float)):
        return True
    if any("." in tail for tail in tails):
        return False  # 1,234.5
    if len(set(heads)) > 10 and sum(len(tail) > 1 for tail in tails) >= 100:
        return True  # one in ten fractions would begin with 0
    if set(tails) <= {"0", "5"} or (set(tails) <= set("0123456789") and len(set(tails)) >= 9):
        return False  # tenths
    if len(set(heads)) <= 3 and len(set(tails)) > 10:
        return False  # energies per site, all between two whole numbers
    raise HisterrError(
        f"line {min(rows) + 1}: '{heads[0]},{tails[0]}' can be two columns, or one number with a decimal "
        "comma. Put a header line above it, such as 'energy,m' or 'energy'."
    )


def _no_numbers(lines: list[str]) -> str:
    content = [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
    if not content:
        return "the file is empty."
    number, line = content[min(len(content) - 1, SAMPLE_ROWS)]
    return (
        "found no rows of numbers separated by spaces, tabs, commas or semicolons. "
        f"Line {number} reads {line.strip()[:60]!r}."
    )
