"""Runs that hold the same samples, which would make the errors too small if both were used."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.samples import Record, run_numbers

CHANGES = 12  # of value, which two runs must share; a cold lattice may repeat fewer by chance
OPENING = 10_000  # rows in which they are looked for
ROUNDING = 0.01  # of the mean step, by which a copy with fewer digits may differ


class RunAddress(NamedTuple):
    record: int  # counted from 0
    number: int  # of the run, as messages count it
    values: Floats


def copies(records: Sequence[Record]) -> Iterator[tuple[RunAddress, RunAddress]]:
    """Each run that is all, the start or the end of another, and that other run."""
    runs = [
        RunAddress(i, number, record.energy[start:stop] if record.counts is None else record.counts)
        for i, (record, numbers) in enumerate(zip(records, run_numbers(records), strict=True))
        # The runs of one simulation have their own seeds.
        for number, (start, stop) in zip(
            numbers, record.bounds[: 1 if record.origin.simulated else None], strict=False
        )
    ]
    runs.sort(key=lambda run: -len(run.values))
    originals: defaultdict[tuple[int, bytes], list[RunAddress]] = defaultdict(list)
    for run in runs if len(runs) > 1 else []:
        for way in (1, -1):
            values = run.values[::way]
            steps = np.diff(values[:OPENING])
            if len(changes := np.flatnonzero(steps)[:CHANGES]) < CHANGES:
                continue
            alike = originals[way, (np.sign(steps[changes]) * (changes + 1)).tobytes()]
            if other := next((x for x in alike if _agree(values, x.values[::way][: len(values)])), None):
                yield run, other
                break
            alike.append(run)


def _agree(first: Floats, second: Floats) -> bool:
    tolerance = ROUNDING * np.abs(np.diff(first[-OPENING:])).mean()
    return all(np.abs(first[:rows] - second[:rows]).max() <= tolerance for rows in (CHANGES, len(first)))
