"""A user's file in, a clean series for each of its temperatures out."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from pathlib import Path

import numpy as np

from histerr.arrays import Floats
from histerr.doubt import Doubt
from histerr.errors import HisterrError, OptionError
from histerr.readers.columns import Request
from histerr.readers.file_names import temperature_in
from histerr.readers.formats import FORMATS
from histerr.readers.formats.plain import UNKNOWN_LOG, explain_unknown
from histerr.readers.restarts import SHORTEST_RUNS, drop_markers, recount, sort_replicas, untangle
from histerr.readers.source import STDIN, open_file
from histerr.readers.stages import Stage, Stated
from histerr.readers.table import Table
from histerr.readers.temperatures import FEWEST_ROWS, NoTemperature, Picked, Temperatures
from histerr.readers.units import REDUCED, Unit, unit_in
from histerr.spelling import option

OTHER_CONDITIONS = "at another temperature, or under other conditions"


@dataclass(frozen=True)
class FileSeries:
    """The samples of a file at one temperature."""

    source: str  # the file's name, for messages
    format: str
    request: Request
    table: Table  # the rows that are samples, and an account of the others
    stage: Stage
    T0: float
    T0_is_stated: bool  # the file confirms it
    stated_unit: Unit | None
    run_starts: list[int]  # the first sample of each run that the file joins, from 0
    doubts: list[Doubt]  # those that came up in reading
    T0_from_name: str = ""  # the part of the file's name that gave T0

    @property
    def unit(self) -> Unit:
        return self.request.unit or self.stated_unit or REDUCED

    @property
    def sites(self) -> int | None:
        """The factor from --sites, unless the file has given it already."""
        return None if self.is_per_atom(self.table.choice.energy) else self.request.sites

    @property
    def energy_name(self) -> str:
        return self.table.columns.names[self.table.choice.energy]

    @cached_property
    def energy(self) -> Floats:
        """The total energy of each sample."""
        terms = [_times(self.total(index), factor) for index, factor in self.table.choice.terms.items()]
        return _times(sum(terms[1:], terms[0]), self.sites or 1)

    @property
    def observables(self) -> dict[str, Floats]:
        return {name: self.table.values[index] for name, index in self.table.choice.observables.items()}

    @property
    def order_parameter(self) -> Floats | None:
        """Of several components, the length."""
        parts = [self.table.values[index] for index in self.table.choice.order_parameter]
        return _times(reduce(np.hypot, parts), self.request.sites or 1) if parts else None

    @property
    def counts(self) -> Floats | None:
        index = self.table.choice.counts
        return None if index is None else self.table.values[index]

    @property
    def bias(self) -> Floats | None:
        biases = [self.table.values[index] for index in self.table.choice.biases]
        return np.sum(biases, axis=0) if biases else None

    def is_per_atom(self, index: int) -> bool:
        return self.table.columns.names[index] in self.stage.per_atom

    def total(self, index: int) -> Floats:
        """A column, for the whole system if the file says that it is per atom."""
        return _times(self.table.values[index], self.stage.atoms if self.is_per_atom(index) else 1)


def read_runs(path: str | Path, request: Request) -> list[FileSeries]:
    """Read a file of any format, compressed or not; "-" is standard input."""
    source = "standard input" if path == STDIN else str(path)
    table = None
    try:
        with open_file(path) as opened:
            reader = next(reader for reader in FORMATS if reader.recognizes(opened))
            table = reader.read(opened, request)
        _require_spread(table)
        if table.choice.counts is None:
            drop_markers(table)
        unit = unit_in(table.columns.names[table.choice.energy]) or table.unit
        runs, scale = [], request.unit or unit or REDUCED
        named = temperature_in(str(path), in_kelvin=scale != REDUCED)
        try:
            parts, from_name = _parts(table, request.T0, scale.k_B), ""
        except NoTemperature:
            if not (named and named.stated):
                raise
            parts, from_name = _parts(table, (named.stated,), scale.k_B), named.text
        for part, picked in parts:
            starts = _run_starts(part, picked, request.chains)
            _require_spread(part)
            doubts = [*table.doubts, *picked.doubts]
            if named and len(parts) == 1 and not picked.has_siblings:
                doubts += named.doubts(picked.T0, scale.k_B)
            runs.append(
                FileSeries(
                    source,
                    reader.name,
                    request,
                    part,
                    picked.stage,
                    picked.T0,
                    picked.is_stated,
                    unit,
                    starts,
                    doubts,
                    from_name,
                )
            )
            _check_sites(runs[-1])
    except HisterrError as error:
        cause = explain_unknown(error) if table and _is_unknown(table) else error
        raise error.saying(f"{source}: {cause}") from None
    runs[0].table.ledger.merge(table.ledger)
    return runs


def _parts(table: Table, stated: tuple[Stated, ...], k_B: float) -> list[tuple[Table, Picked]]:
    """A table for each temperature. Rows that belong to none go into the ledger."""
    T0, choice = [given.temperature(k_B) for given in stated], table.choice
    if choice.ladder:
        if len(choice.ladder) != len(T0):
            raise HisterrError(
                f"{len(choice.ladder)} columns of energies need as many values of {option('T0')}."
            )
        if choice.observables or choice.biases or choice.order_parameter:
            raise HisterrError("with a column for each temperature, only the energy can be averaged.")
        rows, stage = np.ones(len(table.lines), dtype=bool), [*table.stages.values()][-1]
        return [
            (
                replace(table.part(), choice=replace(choice, terms={index: 1.0})),
                Picked(T, rows, stage, [], False),
            )
            for index, T in zip(choice.ladder, T0, strict=True)
        ]
    temperatures = Temperatures(table, k_B)
    runs = [temperatures.pick(T, only_run=len(T0) == 1) for T in T0] or temperatures.pick_all()
    uses = np.sum([run.rows for run in runs], axis=0, dtype=np.int16)
    if uses.max() > 1:
        raise HisterrError(
            f"two values of {option('T0')} fit the same rows. Give each of the file's temperatures once."
        )
    table.passed_over = temperatures.passed_over(np.asarray(uses > 0))
    table.ledger.add(OTHER_CONDITIONS, table.lines[uses == 0])
    return [(table.part(run.rows), run) for run in runs]


def _run_starts(part: Table, picked: Picked, chains: int | None) -> list[int]:
    """Put the rows of `part` in the order of their runs."""
    if part.choice.counts is not None:
        return [0]
    if chains or picked.has_siblings:
        recount(part)
    chain = np.arange(len(part.lines)) % chains if chains else None
    if chain is None and picked.has_siblings:
        chain = sort_replicas(part)
    if chain is not None:
        part.keep(np.argsort(chain, kind="stable"))
        return untangle(part, np.unique(np.sort(chain), return_index=True)[1])
    gaps = np.diff(np.flatnonzero(picked.rows[: 0 if picked.rows.all() else None]))
    visits = np.flatnonzero(gaps > FEWEST_ROWS) + 1
    # Visits as short as those of a replica in tempering are parts of one run.
    return untangle(part, np.r_[0, visits[: None if len(part.lines) > SHORTEST_RUNS * len(visits) else 0]])


def _is_unknown(table: Table) -> bool:
    return UNKNOWN_LOG in [*table.stages.values()][-1].departures


def _require_spread(table: Table) -> None:
    if len(table.lines) < (FEWEST_ROWS if _is_unknown(table) else 2):
        causes = "".join(f" Skipped as {why}: {total}." for why, total, _ in table.ledger.entries())
        raise HisterrError(f"found {len(table.lines)} usable row(s), and a series needs many.{causes}")
    if all(np.ptp(table.values[index]) == 0 for index in table.choice.terms):
        index = table.choice.energy
        raise HisterrError(
            f"{table.columns.label(index)} is constant ({table.values[index][0]:g}), and reweighting needs "
            "an energy that fluctuates. Check the column, and that enough digits were written."
        )


def _check_sites(series: FileSeries) -> None:
    if series.sites and len(series.table.choice.terms) > 1:
        raise OptionError(
            f"{option('sites')} does not say which terms are per site. Put it into their factors."
        )
    if series.sites is None and series.request.sites not in (None, series.stage.atoms):
        raise HisterrError(
            f"the file says that it divided by {series.stage.atoms}. Leave out {option('sites')}."
        ).cured_by(sites=None)


def _times(values: Floats, factor: float) -> Floats:
    """No copy is made of a long column that stays as it is."""
    return values if factor == 1 else values * factor
