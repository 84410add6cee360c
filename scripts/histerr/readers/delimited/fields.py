"""One line into fields, and one field into a number."""

import csv
import re
from collections.abc import Iterable

Separator = str | None  # None is any run of white space

_TYPOGRAPHY = str.maketrans("−–‐－＋．", "----+.")
_GAPS = re.compile(r"(?<=\d)[ '’\xa0\u2009\u202f](?=\d{3}(?!\d))")
_FORTRAN_LETTER = re.compile(r"(?<=[\d.])[dDqQ](?=[-+]?\d+$)")
_FORTRAN_BARE = re.compile(r"^([-+]?\d?\.\d+)([-+]\d{3})$")  # three exponent digits push the E out
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_RUN_TOGETHER = re.compile(r"(?<=\d)(?=-\d*\.\d)")  # fixed-width fields that are full
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_SPACES = re.compile(r"(?<!\d)\s|\s(?!\d{3}(?!\d))")  # all but those that may group thousands
_PLACEHOLDER = re.compile(
    r"\*+|-+|\?|n/?a|null|none|[-+]?nan.*|[-+]?1\.#\w+|#(n/a|div/0!|value!|ref!|num!|name\?)", re.IGNORECASE
)
_COMMENT = re.compile(r"\s*([#@%!]|//)")
_END_COMMENT = re.compile(r"\s+[#!](\s.*|[a-z].*)?$")


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not is_placeholder(re.split(r"[,;\s]", line.strip())[0])


def is_blank(line: str) -> bool:
    """Spreadsheets save an empty row as bare separators. A lone "" is how pandas saves a missing value."""
    return not line.strip().strip(',;" \t') and line != '""'


def is_placeholder(field: str) -> bool:
    """What programs write where they have no number."""
    return bool(_PLACEHOLDER.fullmatch(field))


def split(line: str, separator: Separator) -> list[str]:
    """The fields, without quotes, padding or a comment at the end."""
    if ("#" in line or "!" in line) and '"' not in line:
        line = _END_COMMENT.sub("", line)
    if separator is None:
        line = _RUN_TOGETHER.sub(" ", line if line.isascii() else _SPACES.sub(" ", line))
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    if '"' in line and len(line) < csv.field_size_limit():
        return [
            field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        ]
    return [field.strip() for field in line.split(separator)]


def to_number(field: str, decimal: str = ".") -> float | None:
    """The number, which may be NaN or infinite, or None if `field` is not one."""
    if decimal == "." and (number := _float(field)) is not None:
        return number
    field = _GAPS.sub("", field.translate(_TYPOGRAPHY))
    if _GROUPED[decimal].fullmatch(field):
        field = field.replace("," if decimal == "." else ".", "")
    if decimal == ",":
        if field.endswith(","):
            return None
        field = field.replace(",", ".")
    return _float(_FORTRAN_BARE.sub(r"\1e\2", _FORTRAN_LETTER.sub("e", field)))


def is_number(field: str) -> bool:
    return to_number(field) is not None or to_number(field, ",") is not None


def decimal_mark(fields: Iterable[str]) -> str | None:
    """The mark that most of `fields` need, or None if none says: 1,234 and 1.234 can be read both ways."""
    votes = 0
    for field in (field for field in fields if "," in field or "." in field):
        point, comma = to_number(field), to_number(field, ",")
        if "," in field:
            votes += (point is None) - (comma is None)
        elif point is not None and point == comma:
            votes -= 1
    return None if votes == 0 else "," if votes > 0 else "."


def _float(text: str) -> float | None:
    try:
        return None if "_" in text else float(text)
    except ValueError:
        return None
