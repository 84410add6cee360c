"""Arrays, simulated runs and lists of runs, checked and turned into records."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from histerr import validation
from histerr.analysis.copies import copies
from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.readers.units import REDUCED, Unit
from histerr.samples import OWN_UNIT, Origin, Record, Samples
from histerr.simulation.sample_files import Runs
from histerr.spelling import option


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Begin the message of any error with the file or the run that caused it."""
    try:
        yield
    except HisterrError as error:
        if not culprit or isinstance(error, OptionError):
            raise
        raise HisterrError(f"{culprit}: {error}") from None


def one_temperature(
    energy: Any,
    T0: Any,
    *,
    k_B: Any = None,
    sites: Any = None,
    chains: Any = None,
    run_starts: Any = None,
    counts: Any = None,
    observables: Any = None,
    **columns: Any,
) -> Record:
    """The arrays of `reweight`, or those of one run of `join`. `columns` are more series of a `Record`."""
    if isinstance(energy, str | os.PathLike):
        raise HisterrError("energy must hold real numbers only. For a file, pass histerr.read(file).")
    energy = validation.numbers("energy", energy)
    rows = len(energy)
    counts = None if counts is None or not rows else validation.counts(counts, rows)
    validation.check_usable(energy, counts=counts)
    if T0 is None:
        raise OptionError("T0 is missing. Give the temperature at which the energies were sampled.")
    k_B = None if k_B is None else validation.positive("k_B", k_B)
    sites, chains = validation.how_many("sites", sites), validation.how_many("chains", chains)
    starts, named = validation.run_starts(run_starts, rows), validation.named_series(observables, rows)
    columns = {name: _series(name, x, rows) for name, x in columns.items() if x is not None}
    columns["energy"], lines = energy, None
    if sites:
        columns = {name: x if name == "log_p" else sites * x for name, x in columns.items()}
    if chains and counts is None:
        if len(starts) > 1 or chains > rows:
            raise OptionError(
                f"chains goes without run_starts, and must be below {rows}, the number of rows."
            )
        chain = np.arange(rows) % chains
        order = np.argsort(chain, kind="stable")
        columns, named = ({name: x[order] for name, x in some.items()} for some in (columns, named))
        starts, lines = np.searchsorted(chain[order], range(chains)).tolist(), order + 1
    return Record(
        T0=validation.positive("T0", T0),
        stated_unit=None if k_B is None else REDUCED if k_B == 1 else Unit(OWN_UNIT, k_B),
        observables=named,
        counts=counts,
        run_starts=starts,
        sites=sites,
        column_factor=sites or 1,
        chains=chains,
        origin=Origin(
            energy="the energy given" + (f" x {sites} sites" if sites else ""),
            bias="what log_p adds to it" if "log_p" in columns else "",
        ),
        lines=lines,
        **columns,
    )


def several_temperatures(
    energies: Any, T0: Any, observables: Any, order_parameter: Any, counts: Any, **options: Any
) -> Samples:
    """The lists of `join`. `options` hold for all runs."""
    if T0 is None:
        raise OptionError("T0 is missing. Give the temperature of each run.")
    run_T = validation.temperatures(T0, "T0")
    energies = _for_each_run("energies", energies, len(run_T))
    if observables is not None and not isinstance(observables, Mapping):
        raise HisterrError("observables must be a dict with a series for each run, such as {'a': [a1, a2]}.")
    named = {
        key: _for_each_run(f"observable {key!r}", x, len(run_T)) for key, x in (observables or {}).items()
    }
    lists = {"order_parameter": order_parameter, "counts": counts}
    lists = {name: _for_each_run(name, x, len(run_T)) for name, x in lists.items() if x is not None}
    records = []
    for i, T in enumerate(run_T):
        own = {name: x[i] for name, x in lists.items()} | {"observables": {k: x[i] for k, x in named.items()}}
        with blaming(f"Run {i + 1} (T0 = {T:g})"):
            records.append(one_temperature(energies[i], T, **own, **options))
    return Samples(tuple(records))


def _for_each_run(name: str, given: Any, runs: int) -> list[Any]:
    if isinstance(given, pd.DataFrame):
        given = [column for _, column in given.items()]
    found = [given] if isinstance(given, str | Mapping) or not np.iterable(given) else list(given)
    if not all(np.iterable(series) and not isinstance(series, str | Mapping) for series in found):
        raise HisterrError(f"{name} must be a list with one series for each run, such as [first, second].")
    if len(found) != runs:
        turned = np.shape(given)[1:] == (runs,) if isinstance(given, np.ndarray) else False
        hint = " If the runs are the columns of an array, transpose it." * turned
        raise HisterrError(f"{name} has {len(found)} series, but T0 has {runs}. Give one for each run.{hint}")
    return found


def gathered(given: Any, **others: Any) -> Samples | None:
    """What `read` or `simulate` returned, or a list of those, as one. None if `given` is something else.

    Such runs know what `others` would say about arrays, so none of those may be given.
    """
    items = given if isinstance(given, list | tuple) else [given]
    if not {Samples, Runs} & set(map(type, items)):
        return None
    if not all(isinstance(item, Samples | Runs) for item in items):
        raise HisterrError("Runs from read or simulate cannot share a list with arrays. Give all as arrays.")
    for name, value in others.items():
        if value is not None:
            cure = "Give the targets by name, as T=..." if name == "T0" else "Leave it out."
            raise OptionError(f"{name} is for arrays: runs from read or simulate bring their own. {cure}")
    if len(systems := list(dict.fromkeys(x.plan.system for x in items if isinstance(x, Runs)))) > 1:
        raise HisterrError(
            f"Runs of two systems cannot be joined ({systems[0]}; {systems[1]}). Reweight each by itself."
        )
    parts = [[_simulated(item)] if isinstance(item, Runs) else item._records for item in items]
    in_beta = any(isinstance(item, Samples) and item._in_beta for item in items)
    return Samples(tuple(record for part in parts for record in part), in_beta)


def _simulated(runs: Runs) -> Record:
    energy = np.ravel(runs.energy).astype(float)
    return Record(
        energy,
        runs.T,
        REDUCED,
        order_parameter=np.ravel(runs.magnetization).astype(float),
        run_starts=range(0, len(energy), runs.energy.shape[1]),
        discard=0,  # they have been burnt in
        origin=Origin(f"Simulation of {runs.plan.system}", energy="the simulation's energy", simulated=True),
    )


def _series(name: str, given: Any, rows: int) -> Floats:
    """An order parameter may have a column for each component, and is then their length."""
    shape: tuple[int, ...] = ()
    with suppress(ValueError):  # ragged lists get their message below
        shape = np.shape(given) if name == "order_parameter" else ()
    if len(shape) != 2 or shape[1] < 2:
        return validation.series(name, given, rows)
    if shape[0] != rows:
        raise HisterrError(
            f"{name} has shape {shape}, but must be ({rows},) or ({rows}, components)."
            + " Transpose it." * (shape[1] == rows)
        )
    return np.hypot.reduce([validation.series(name, part, rows) for part in np.asanyarray(given).T])


def with_series(records: Sequence[Record], observables: Any, **columns: Any) -> list[Record]:
    """Add series that have a value for each row of all the records. `columns` have a `Record`'s names."""
    ends = np.cumsum([len(record.energy) for record in records])

    def flat(given: Any) -> Any:
        """`simulate` gives a row to each run."""
        by_run = isinstance(given, np.ndarray) and given.shape[1:2] == (length,) and len(given) < ends[-1]
        return given.reshape(-1, *given.shape[2:]) if by_run else given

    def shares(named: Mapping[str, Floats]) -> list[dict[str, Any]]:
        parts = {name: np.split(values, ends[:-1]) for name, values in named.items()}
        return [{name: part[i] for name, part in parts.items()} for i in range(len(records))]

    length = records[0].bounds[0][1]
    for name, value in {"observables": observables, **columns}.items():
        if isinstance(value, str | int) or (name == "observables" and isinstance(value, list)):
            raise OptionError(f"{name} must be numbers here. Columns are chosen in the call of read.")
    if isinstance(observables, Mapping):
        observables = {name: flat(values) for name, values in observables.items()}
    named = validation.named_series(observables, ends[-1])
    for name in named:
        validation.check_unused(name, records[0].observables)
    given = {name: _series(name, flat(x), ends[-1]) for name, x in columns.items() if x is not None}
    return [
        replace(record, observables=record.observables | own, **others)
        for record, own, others in zip(records, shares(named), shares(given), strict=True)
    ]


def with_settings(records: Sequence[Record], discard: Any, tau: Any, assume_boltzmann: Any) -> list[Record]:
    """`settled`, for records of which none may repeat another."""
    found = settled(records, discard, tau, assume_boltzmann)
    for copy, original in copies(found):
        if found[copy.record].T0 == found[original.record].T0:
            raise HisterrError(
                f"Runs {original.number} and {copy.number} are the same samples twice, which would make the "
                "errors too small. Give each run once, and each simulation at one temperature its own seed."
            )
    return found


def settled(records: Sequence[Record], discard: Any, tau: Any, assume_boltzmann: Any) -> list[Record]:
    """Set what is given. `discard` and `tau` are one number for all the records, or one for each."""

    def each(name: str, given: Any) -> list[Any]:
        values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
        if len(values) not in (1, len(records)):
            raise OptionError(
                f"{option(name)} has {len(values)} numbers for {len(records)} run(s). Give one, or one a run."
            )
        return values * (len(records) // len(values))

    if not isinstance(assume_boltzmann, bool | np.bool_):
        raise OptionError(f"assume_boltzmann must be True or False, not {assume_boltzmann!r}.")
    found = [
        replace(
            record,
            discard=record.discard if rows is None else validation.row_count("discard", rows),
            tau=record.tau if time is None else validation.correlation_time(time),
            assume_boltzmann=record.assume_boltzmann or bool(assume_boltzmann),
        )
        for record, rows, time in zip(records, each("discard", discard), each("tau", tau), strict=True)
    ]
    for record in found:
        if record.counts is None and record.tau is not None:
            raise OptionError(
                f"{option('tau')} goes with a histogram, and these rows are a series. Leave it out: tau goes "
                "with counts, and is measured where there are none."
            )
        if record.counts is not None and (record.discard or record.chains or len(record.run_starts) > 1):
            raise OptionError(
                f"A histogram has no order, so it takes neither {option('discard')} nor {option('chains')}, "
                "and is one run."
            )
    return found
