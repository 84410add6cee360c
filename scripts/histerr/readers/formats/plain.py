"""The last resort: columns of text from an unknown program, whose layout must be guessed."""

import re

from histerr.errors import HisterrError
from histerr.readers.columns import Request
from histerr.readers.delimited.fields import is_blank, is_comment
from histerr.readers.delimited.separator import STARTS_LIKE_NUMBER
from histerr.readers.delimited.text_table import read_text
from histerr.readers.source import OpenFile
from histerr.readers.stages import Departure, Effect
from histerr.readers.table import Table

NAME = "column text"
LOG_LINES = 25  # of text that is neither a comment nor a row; a table has only a few titles
UNKNOWN_LOG = Departure(Effect.UNKNOWN_PROGRAM, "the log of a program that histerr does not know")


def recognizes(file: OpenFile) -> bool:
    return True


def read(file: OpenFile, request: Request) -> Table:
    if file.shows(r"\s*(Log file opened on|:-\) GROMACS - gmx mdrun)"):
        raise HisterrError("this is the log of a GROMACS run, which has few digits. Give its .edr file.")
    try:
        table = read_text(file, request)
    except HisterrError as error:
        if not _is_log([line for line in file.head if not STARTS_LIKE_NUMBER.match(line)]):
            raise
        raise error.saying(explain_unknown(error)) from None
    rows = set(table.lines[: len(file.head)].tolist())
    if _is_log([line for number, line in enumerate(file.head, 1) if number not in rows]):
        table.amend(departures=(UNKNOWN_LOG,))
    return table


def explain_unknown(error: HisterrError) -> str:
    return f"this looks like {UNKNOWN_LOG.sign}. Save its energies as columns of text.\nAs a table: {error}"


def _is_log(lines: list[str]) -> bool:
    """Whether there are many different messages. Headers and labelled rows repeat their first word."""
    messages = [
        line for line in lines if not (is_blank(line) or is_comment(line) or STARTS_LIKE_NUMBER.match(line))
    ]
    return (
        len(messages) >= LOG_LINES and len({re.split(r"[\s,;\d]", line.strip())[0] for line in messages}) > 5
    )
