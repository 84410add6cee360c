"""From records to what the estimator takes: checked against each other, cut to equilibrium, and merged."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from histerr.analysis.axis import Axis
from histerr.analysis.from_arrays import blaming
from histerr.arrays import Array
from histerr.doubt import Doubt, fault, named_runs
from histerr.errors import HisterrError, OptionError
from histerr.estimate.equilibration import RunRows, Selection, select_levels, select_series
from histerr.estimate.quantities import ENERGY, Quantities, list_quantities, product_series
from histerr.estimate.single import FIELD, Run
from histerr.estimate.tally import Histogram
from histerr.readers.table import skipped
from histerr.samples import Origin, Record, run_numbers
from histerr.spelling import option
from histerr.stats.timeseries import INDEPENDENT

SAME_T = 1e-12  # temperatures closer than this differ by rounding
EXTREME_T = 1e150  # beyond this, or its inverse, the square of a temperature is out of range
TRANSIENT, DISCARDED = "transient", "--discard"  # reasons for skipping rows, as the JSON gives them


class Input(NamedTuple):
    """What became of one record. Indices count its rows as the caller has them."""

    origin: Origin  # its `skipped` now has the transients too
    T0: float
    numbers: range  # of its runs
    run: int  # the index of its temperature, from the coldest
    kept: Array  # a mask over the record's rows
    order: Array | None  # the caller's index of each of the record's rows, if they were sorted into chains
    samples: int
    transients: list[tuple[int, int]]
    outliers: list[int]
    outlier_lines: list[tuple[int, int]]  # in its file
    is_histogram: bool

    @property
    def discarded(self) -> int:
        return 0 if self.is_histogram else len(self.kept) - self.samples


def named_T(axis: Axis, T: float, suffix: str = "", form: str = "g") -> str:
    """Such as "T0 = 2.3", or "beta = 0.44" for a user who gave beta."""
    return f"{axis.name}{suffix} = {axis.convert(T):{form}}"


def by_temperature(records: Sequence[Record]) -> list[list[int]]:
    """The indices of the records at each temperature, from the coldest."""
    T0 = np.array([record.T0 for record in records])
    order = np.argsort(T0, kind="stable")
    return [
        sorted(x.tolist()) for x in np.split(order, 1 + np.flatnonzero(np.diff(np.log(T0[order])) > SAME_T))
    ]


def quantities(record: Record, derived: Any, scaling: Any, last: Sequence[str] = ()) -> Quantities:
    """The rows of the table."""
    if not isinstance(scaling, bool | np.bool_):
        raise OptionError(f"scaling must be True or False, not {scaling!r}.")
    scaling = bool(scaling)
    has_order, field = record.order_parameter is not None, [FIELD] * (record.magnetization is not None)
    return list_quantities([*field, *record.observables], has_order, derived, last, scaling)


def kept_rows(inputs: Sequence[Input]) -> list[Array]:
    """For each temperature, a mask over its rows as they were given."""
    masks: dict[int, list[Array]] = {}
    for each in inputs:
        masks.setdefault(each.run, []).append(each.kept)
    return [np.concatenate(masks[run]) for run in sorted(masks)]


def merge_runs(
    records: Sequence[Record], axis: Axis, scaling: bool = False
) -> tuple[list[Run], list[list[Doubt]], list[Input]]:
    """One run for each temperature, from the coldest; the faults of each; and what became of each record."""
    _check_alike(records)
    for record in records:
        if not 1 / EXTREME_T < record.T0 < EXTREME_T:
            raise HisterrError(
                f"{named_T(axis, record.T0, '0')} is too extreme to compute with. Check its unit."
            )
    groups, numbers, merged, faults, inputs = by_temperature(records), run_numbers(records), [], [], {}
    for index, group in enumerate(groups):
        own = [records[i] for i in group]
        offsets = np.cumsum([0, *(len(record.energy) for record in own)]).tolist()
        places = [
            RunRows(number, offset + start, offset + stop, records[i].discard)
            for i, offset in zip(group, offsets, strict=False)
            for number, (start, stop) in zip(numbers[i], records[i].bounds, strict=True)
        ]
        files = ", ".join(dict.fromkeys(record.origin.file for record in own if record.origin.file))
        runs = f"{named_runs([place.number for place in places])} ({named_T(axis, own[0].T0, '0')})"
        with blaming(": ".join(filter(None, [files, runs * (len(groups) > 1)]))):
            run, selection = _merge(own, places, scaling)
        merged.append(run)
        faults.append([*selection.faults, *map(fault, run.faults())])
        for i, offset in zip(group, offsets, strict=False):
            inputs[i] = _input(records[i], numbers[i], index, selection, offset)
    return merged, faults, [inputs[i] for i in range(len(records))]


def _check_alike(records: Sequence[Record]) -> None:
    def contents(record: Record) -> tuple[object, ...]:
        columns = record.order_parameter, record.counts, record.log_p
        return set(record.observables), record.includes_kinetic, *(x is None for x in columns)

    first = records[0]
    for record in records[1:]:
        a, b = (x.origin.file or x.origin.description for x in (first, record))
        if record.unit != first.unit:
            raise HisterrError(
                f"{a} is in {first.unit.name} and {b} in {record.unit.name}. If they are in the same unit, "
                f"give it with {option('units')}."
            )
        if contents(record) != contents(first):
            raise HisterrError(f"{a} and {b} do not have the same columns. Choose them by name.")


def _merge(records: list[Record], places: list[RunRows], scaling: bool) -> tuple[Run, Selection]:
    def end_to_end(parts: list[Any]) -> Any:
        return parts[0] if len(parts) == 1 or parts[0] is None else np.concatenate(parts)

    def kept(parts: list[Any]) -> Any:
        whole = end_to_end(parts)
        return whole if whole is None or selection.kept.all() else whole[selection.kept]

    first, energy, histogram = records[0], end_to_end([x.energy for x in records]), None
    if first.counts is None:
        selection = select_series(energy, places)
    else:
        counts, times = end_to_end([x.counts for x in records]), [x.tau for x in records]
        tau = max(filter(None, times)) if all(times) else None
        selection = select_levels(energy, places, counts, tau)
        starts = [int(selection.kept[: place.start].sum()) for place in places[1:]]
        histogram = Histogram(kept([counts]), tau or INDEPENDENT, starts)
    energy, field = kept([energy]), kept([x.magnetization for x in records])
    series = {ENERGY: energy} | ({} if field is None else {FIELD: field})
    series |= {name: kept([x.observables[name] for x in records]) for name in first.observables}
    series |= product_series(energy, kept([x.order_parameter for x in records]), scaling)
    unbias = None if first.log_p is None else -kept([x.log_p for x in records]) - energy / first.kT
    return Run(
        series, first.T0, first.unit.k_B, not selection.faults, field is not None, unbias, histogram
    ), selection


def _input(record: Record, numbers: range, run: int, selection: Selection, offset: int) -> Input:
    """`offset` is the record's first row in the `selection`."""
    rows = range(offset, offset + len(record.energy))
    kept, origin = selection.kept[rows.start : rows.stop], record.origin
    transients = [(start - offset, stop - offset) for start, stop in selection.transients if start in rows]
    outliers = [row - offset for row in selection.outliers if row in rows]
    if transients:
        lines = np.flatnonzero(~kept) + 1 if record.lines is None else record.lines[~kept]
        dropped = skipped(TRANSIENT if record.discard is None else DISCARDED, lines)
        origin = origin._replace(skipped=(*origin.skipped, dropped))
    outlier_lines, order = [], None
    if record.lines is not None and origin.file:
        outlier_lines = skipped("", record.lines[outliers]).lines if outliers else []
    elif record.lines is not None:
        order = record.lines - 1
        transients = [(int(order[start]), int(order[stop - 1]) + 1) for start, stop in transients]
        outliers = order[outliers].tolist()
    samples = int((kept if record.counts is None else record.counts).sum())
    is_histogram = record.counts is not None
    return Input(
        origin,
        record.T0,
        numbers,
        run,
        kept,
        order,
        samples,
        transients,
        outliers,
        outlier_lines,
        is_histogram,
    )
