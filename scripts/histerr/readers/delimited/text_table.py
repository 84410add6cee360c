"""Column text, read block by block so that a long file never lies in memory."""

from collections.abc import Iterator, Sequence
from itertools import chain

from histerr.readers.columns import Columns
from histerr.readers.delimited.fields import to_number
from histerr.readers.delimited.header import general_unit
from histerr.readers.delimited.layout import find_layout
from histerr.readers.delimited.rows import RowReader
from histerr.readers.source import reject_binary
from histerr.readers.table import Table

HEAD_LINES = 3000  # in which the table must begin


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

    above = lines[: layout.start]
    reader = RowReader(layout, columns, choice, above)
    for block in chain(["\n".join(lines[layout.start :])], blocks):
        reader.feed(block)
    table = reader.finish()

    table.unit = general_unit(above)
    table.warnings += filter(None, [layout.remark])
    table.warnings += [
        f"In {columns.label(index)}, {field!r} is read as {to_number(field, layout.decimals[index]):.12g}. "
        "If that is wrong, save the file with decimal points and no thousands marks."
        for index, field in layout.doubtful.items()
        if index in choice.measured
    ]
    return table
