"""A user's file in, a clean series out."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.readers import array_table
from histerr.readers.columns import Columns
from histerr.readers.delimited.text_table import read_text
from histerr.readers.restarts import untangle
from histerr.readers.source import STDIN, chunks, open_bytes, starts_with
from histerr.readers.table import Skipped, Table
from histerr.readers.units import Unit, unit_in
from histerr.text import decode_blocks


@dataclass(frozen=True)
class Series:
    source: str  # the file's name, for messages
    energy: Floats
    observables: dict[str, Floats]
    run_starts: list[int]  # the first sample of each run that the file joins, from 0
    lines: Array  # where each sample stands in the file, from 1
    line_word: str  # "line", or "row" in an array file
    columns: Columns
    energy_column: int  # from 0
    unit: Unit | None  # of the energy, if the file names it
    temperatures: dict[float, int]  # those that remarks in the file state, each with its line
    skipped: list[Skipped]
    warnings: list[str]


def read_series(path: str | Path, energy: str | None = None, observables: Sequence[str] = ()) -> Series:
    """Read column text or .npy, compressed or not; "-" is standard input.

    A column is a name, or a number counted from 1. The energy's may be left out where there is no doubt.
    """
    source = "standard input" if path == STDIN else str(path)
    try:
        with open_bytes(path) as stream:
            is_array = starts_with(stream, array_table.MAGIC)
            if is_array:
                table = array_table.read_array(stream, energy, observables)
            else:
                table = read_text(decode_blocks(chunks(stream)), energy, observables)
        _require_spread(table)
        run_starts = untangle(table)
        _require_spread(table)
    except HisterrError as error:
        raise HisterrError(f"{source}: {error}") from None
    choice = table.choice
    return Series(
        source=source,
        energy=table.values[choice.energy],
        observables={name: table.values[index] for name, index in choice.observables.items()},
        run_starts=run_starts,
        lines=table.lines,
        line_word="row" if is_array else "line",
        columns=table.columns,
        energy_column=choice.energy,
        unit=unit_in(table.columns.names[choice.energy]) or table.unit,
        temperatures=table.temperatures,
        skipped=table.ledger.entries(),
        warnings=table.warnings,
    )


def _require_spread(table: Table) -> None:
    energy = table.values[table.choice.energy]
    if len(energy) < 2:
        causes = "".join(f" Skipped as {why}: {total}." for why, total, _ in table.ledger.entries())
        raise HisterrError(f"found {len(energy)} usable row(s), and a series needs many.{causes}")
    if np.all(energy == energy[0]):
        raise HisterrError(
            f"{table.columns.label(table.choice.energy)} is constant ({energy[0]:g}), and reweighting needs "
            "an energy that fluctuates. Check the column, and that enough digits were written."
        )
