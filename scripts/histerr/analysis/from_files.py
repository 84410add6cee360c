"""`histerr.read`: files as `Samples`. Nothing else in the analysis sees what a reader returns."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from histerr import ensemble_checks, validation
from histerr.analysis.copies import copies
from histerr.analysis.from_arrays import settled
from histerr.analysis.proposals import independent_columns, likeliest_energy
from histerr.arrays import Floats
from histerr.doubt import Doubt, Options, options
from histerr.ensemble_checks.numbers import LIKELY_KELVIN
from histerr.errors import HisterrError, OptionError
from histerr.readers.columns import AmbiguousEnergy, Request
from histerr.readers.file_names import Setting, bare_numbers, temperature_in
from histerr.readers.names import Role, is_energy, is_total, stem
from histerr.readers.read import FileSeries, read_runs
from histerr.readers.source import STDIN
from histerr.readers.stages import Stated
from histerr.readers.temperatures import NoTemperature
from histerr.readers.units import REDUCED, parse_unit
from histerr.samples import Origin, Record, Samples, run_numbers
from histerr.spelling import FROM_NAME, option, targets_are_beta, try_again

MOST_CANDIDATES = 12  # columns that are tried as the energy

Column = str | int  # a name, or a number counted from 1
File = str | os.PathLike[str]


def read(
    files: File | Iterable[File],
    T0: ArrayLike | Literal["from-name"] | None = None,
    *,
    beta0: ArrayLike | Literal["from-name"] | None = None,
    temperature: Column | None = None,
    units: str | None = None,
    sites: int | None = None,
    discard: int | Sequence[int] | None = None,
    chains: int | None = None,
    counts: Column | None = None,
    tau: float | Sequence[float] | None = None,
    energy: Column | Sequence[Column] | None = None,
    terms: Sequence[tuple[float, Column]] = (),
    bias: Column | Sequence[Column] | None = None,
    assume_boltzmann: bool = False,
    observables: Column | Sequence[Column] | None = None,
    order_parameter: Column | Sequence[Column] | None = None,
) -> Samples:
    """Read the runs in a table, an array file or an MD program's log, or in several, for `reweight`.

    A column is a name, or a number counted from 1. The options are those of the command.

    Args:
        files: The name of a file, or a list of names.
        T0, beta0: The temperature of each run, or its 1 / kT. By default as the files state, or else as their
            names do with a label, such as "T=2.3". With "from-name", a bare number in each name serves too.
        temperature: The column that has each row's temperature.
        units: "reduced", "kJ/mol", "kcal/mol", "eV" or "K". By default, as the files state, or else reduced.
        sites: The energy and the order parameter are per site, of so many.
        discard: Rows to drop from the start of each run. By default a transient is looked for.
        chains: So many chains take turns, row by row.
        counts, tau: The column of a histogram's numbers of samples, and the correlation time of those.
        energy: The column of the energy, or a column for each T0.
        terms: Pairs (factor, column) whose sum is the energy, as in E + pV.
        bias: The columns of bias potentials to undo.
        assume_boltzmann: Trust the weight even where the files speak against it.
        observables: More columns to average.
        order_parameter: The column M, for the mean of |M|, the susceptibility and the Binder cumulant.
            Several columns are the components of a vector, and M is its length.

    Returns:
        The runs as `Samples`.

    Raises:
        HisterrError: For input that cannot be used. Where the options that would mend it are known, the
            message ends in "Try again with:" and all the options of the next call.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "ising_T=2.3.csv")
    ...     _ = path.write_text("step,E\\n1,-92\\n2,-84\\n3,-100\\n")
    ...     histerr.read(path).to_frame()
       run   T0  energy
    0    1  2.3   -92.0
    1    1  2.3   -84.0
    2    1  2.3  -100.0
    """
    arguments = {name: _listed(value) for name, value in locals().items() if name != "files"}
    return _read(_paths(files), arguments)


def _read(paths: list[str], given: dict[str, Any]) -> Samples:
    stated = _temperatures(paths, given["T0"], given["beta0"])
    if len(paths) > 1 and len(stated) not in (0, 1, len(paths)):
        raise OptionError(
            f"{len(paths)} files need one temperature each, or one for all, but {len(stated)} are given."
        )
    request = _request(stated, given)
    typed = options(**{name: x for name, x in given.items() if x is not None and x is not False and x != []})
    try:
        found = _read_each(paths, request)
    except HisterrError as error:
        remarks, changes = _way_past(error, paths, request)
        raise error.saying(
            "\n".join([str(error), *remarks, *[try_again(typed, changes)] * bool(changes)])
        ) from None
    numbers = (
        dict(zip(paths, _numbers_in(paths), strict=True))
        if FROM_NAME in (given["T0"], given["beta0"])
        else {}
    )
    records = [_record(series, typed, numbers.get(series.source)) for series in found]
    records = _without_copies(settled(records, given["discard"], given["tau"], given["assume_boltzmann"]))
    named = [temperature_in(x.source, in_kelvin=False) if x.T0_from_name else None for x in found]
    scales = stated or [x and x.stated for x in named]
    return Samples(tuple(records), in_beta=all(x and x.is_beta for x in scales))


def _request(stated: tuple[Stated, ...], given: dict[str, Any]) -> Request:
    unit = None if given["units"] is None else parse_unit(str(given["units"]))
    if given["units"] is not None and unit is None:
        raise OptionError(
            f"{option('units', given['units'])} is not known. Choose reduced, kJ/mol, kcal/mol, eV or K."
        )
    return Request(
        T0=stated,
        energy=_columns("energy", given["energy"]),
        terms=_terms(given["terms"]),
        observables=_columns("observables", given["observables"]),
        order_parameter=_columns("order_parameter", given["order_parameter"]),
        biases=_columns("bias", given["bias"]),
        counts=_column("counts", given["counts"]),
        temperature=_column("temperature", given["temperature"]),
        unit=unit,
        sites=validation.how_many("sites", given["sites"]),
        chains=validation.how_many("chains", given["chains"]),
    )


def _read_each(paths: list[str], request: Request) -> list[FileSeries]:
    stated = request.T0
    if request.energy and request.terms:
        raise OptionError(f"Give either {option('energy')} or {option('terms')}, not both.")
    if len(request.energy) > 1 and (len(paths) > 1 or len(stated) != len(request.energy)):
        as_sum = option("terms", [(1, int(x) if x.isdecimal() else x) for x in request.energy])
        raise OptionError(
            f"{option('energy')} names {len(request.energy)} columns, which takes one file and a temperature "
            f"for each column. If the energy is their sum, give {as_sum}."
        )
    one_each = len(paths) > 1 and len(stated) > 1
    return [
        series
        for number, path in enumerate(paths)
        for series in read_runs(path, replace(request, T0=(stated[number],)) if one_each else request)
    ]


def _way_past(error: HisterrError, paths: list[str], request: Request) -> tuple[list[str], Options]:
    """What else the files show of a missing temperature or energy, and the options that follow."""
    if isinstance(error, NoTemperature):
        return _about_numbers(paths)[:2]
    if not isinstance(error, AmbiguousEnergy) or error.columns is None or STDIN in paths:
        return [], error.retry
    columns = error.columns
    candidates = independent_columns(columns.sample, error.candidates)
    potential = [i for i in candidates if is_energy(columns.names[i]) and "pot" in stem(columns.names[i])]
    candidates = potential if len(potential) == 1 else candidates
    if not 0 < len(candidates) <= MOST_CANDIDATES:
        return [], ()
    wanted = tuple(str(columns.argument(index)) for index in candidates)
    trial = replace(request, energy=wanted[:1], observables=wanted)
    remarks: list[str] = []
    changes: Options = ()
    try:
        try:
            found = _read_each(paths, trial)
        except NoTemperature:
            remarks, changes, stated = _about_numbers(paths)
            if not changes:
                return [f"The temperature is missing too. Give it with {option('T0')}.", *remarks], ()
            found = _read_each(paths, replace(trial, T0=stated))
    except HisterrError:  # it will come up once the energy is chosen
        return [], ()
    runs = [(x.T0, np.column_stack(list(x.observables.values()))) for x in found]
    if len(candidates) == 1:
        why = "is the potential energy" if potential else "is the only one that varies by itself"
    elif (best := likeliest_energy(runs)) is not None:
        candidates, why = [candidates[best]], "moves most with the temperature, as the energy must"
    else:
        hint = "Runs at two temperatures, given together, could show which it is."
        return remarks + [hint] * (len({T0 for T0, _ in runs}) < 2), ()
    remarks.append(f"Of these, {columns.label(candidates[0])} {why}.")
    return remarks, changes + options(energy=columns.argument(candidates[0]))


def _about_numbers(paths: list[str]) -> tuple[list[str], Options, tuple[Stated, ...]]:
    """A remark on the numbers in the names, the option to take them, and the temperatures that it gives."""
    numbers = _numbers_in(paths)
    # Small whole numbers more often count the runs.
    if not (any(x.decimals for x in numbers) or min((x.value for x in numbers), default=0) >= LIKELY_KELVIN):
        return [], (), ()
    is_beta = numbers[0].label in ("b", "K") or targets_are_beta()
    shown = ", ".join(x.text for x in numbers[:3]) + ", ..." * (len(numbers) > 3)
    remark = (
        f"The {'names hold' if len(paths) > 1 else 'name holds'} {shown}. To take that as the temperature, "
        f"give {option('T0', FROM_NAME)}, or as 1 / kT, {option('beta0', FROM_NAME)}."
    )
    stated = tuple(x.stated or Stated(x.value, is_beta) for x in numbers)
    return [remark], options(**{"beta0" if is_beta else "T0": FROM_NAME}), stated


def _numbers_in(paths: list[str]) -> Sequence[Setting]:
    labelled = [found for path in paths if (found := temperature_in(path, in_kelvin=True))]
    return labelled if len(labelled) == len(paths) else () if labelled else bare_numbers(paths)


def _without_copies(records: list[Record]) -> list[Record]:
    """A backup beside its original is left out, with a warning."""
    found = [(a, b) for a, b in copies(records) if a.record != b.record]
    originals = {a.number: b.record for a, b in found if records[a.record].T0 == records[b.record].T0}
    kept = dict(enumerate(records))
    for i, numbers in enumerate(run_numbers(records)):
        if all(originals.get(number) in kept for number in numbers):
            copy, original = kept.pop(i), originals[numbers[0]]
            cause = (
                f"{copy.origin.file} repeats the samples of {kept[original].origin.file}, and is left out."
            )
            kept[original] = replace(kept[original], notes=(*kept[original].notes, Doubt(cause)))
    return list(kept.values())


def _record(series: FileSeries, typed: Options, number: Setting | None) -> Record:
    table, bias = series.table, series.bias
    columns, choice = table.columns, table.choice
    names = [name or f"column {index + 1}" for index, name in enumerate(columns.names)]
    labels = " and ".join(map(columns.label, choice.terms))
    has_one_term = len(choice.terms) == 1 and not series.is_per_atom(choice.energy)
    label = temperature_in(series.source, in_kelvin=series.unit != REDUCED)
    is_md = bool(columns.usual) and not series.T0_is_stated  # a log's own settings would show a barostat
    return Record(
        series.energy,
        series.T0,
        series.request.unit or series.stated_unit,
        series.observables,
        series.order_parameter,
        log_p=None if bias is None else -(series.energy + bias) / (series.unit.k_B * series.T0),
        counts=None if series.counts is None else _counts(series),
        run_starts=series.run_starts,
        sites=series.sites,
        chains=series.request.chains,
        column=columns.argument(choice.energy) if has_one_term and not choice.ladder else None,
        column_factor=choice.terms[choice.energy] * (series.sites or 1),
        has_one_term=has_one_term,
        includes_kinetic=bool(columns.usual) and choice.guessed and is_total(series.energy_name),
        origin=Origin(
            description=f"{series.source} ({series.format}): energy from {labels}",
            file=series.source,
            energy=_formula(series, names),
            bias=" + ".join(names[index] for index in choice.biases),
            states_T0=series.T0_is_stated and not series.request.T0,
            line_word=table.line_word,
            skipped=tuple(table.ledger.entries()),
            T0_from_name=series.T0_from_name or (number.text if number else ""),
            T0_label=label.text if label else "",
            order_parameter=_order_formula(series, names),
            options=typed,
            may_be_npt=(is_md or (not columns.usual and bool(columns.having(Role.PRESSURE))))
            and not columns.having(Role.VOLUME, Role.PV, Role.ENTHALPY, Role.DENSITY),
        ),
        lines=table.lines,
        conditions=ensemble_checks.conditions(series),
        system=dict(series.stage.system),
        format=series.format,
        check_file=partial(ensemble_checks.examine_file, series),
    )


def _order_formula(series: FileSeries, names: list[str]) -> str:
    parts, sites = [names[index] for index in series.table.choice.order_parameter], series.request.sites
    formula = f"the length of ({', '.join(parts)})" if len(parts) > 1 else "".join(parts)
    return f"{formula} x {sites} sites" if formula and sites else formula


def _counts(series: FileSeries) -> Floats:
    try:
        return validation.counts(series.counts, len(series.energy))
    except HisterrError as error:
        raise HisterrError(f"{series.source}: {error}") from None


def _formula(series: FileSeries, names: list[str]) -> str:
    """Such as "PotEng + 0.5 x Volume"."""
    terms, formula = series.table.choice.terms, ""
    for index, factor in terms.items():
        formula += (" - " if factor < 0 else " + ") if formula else "-" * (factor < 0)
        formula += f"{abs(factor):.10g} x " * (abs(factor) != 1) + names[index]
        formula += f" x {series.stage.atoms} particles" * series.is_per_atom(index)
    if series.table.choice.ladder:
        formula = "the run's own column"
    return f"{formula} x {series.sites} sites" if series.sites else formula


def _paths(files: Any) -> list[str]:
    given = [files] if isinstance(files, str | bytes | os.PathLike) else files
    # An open file would pass for a list of names, one on each line.
    given = list(given) if isinstance(given, Iterable) and not hasattr(given, "read") else [given]
    if not given:
        raise OptionError("The list of files is empty. Check the folder and the pattern that made it.")
    for path in given:
        if not isinstance(path, str | bytes | os.PathLike) or "\0" in os.fsdecode(path):
            raise OptionError(
                f"read takes the name of a file or a list of names, not this {type(path).__name__}. "
                "Energies that are in memory go straight to reweight."
            )
    paths = [os.path.expanduser(os.fsdecode(path)) for path in given]
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise OptionError("a file is named twice, which would make the errors too small. Name each once.")
    return paths


def _listed(given: Any) -> Any:
    """As plain data, which can be gone through twice and kept with a result."""
    if isinstance(given, np.ndarray | np.generic):
        return given.tolist()
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | Mapping):
        return given
    return [tuple(x) if isinstance(x, list) else x for x in map(_listed, given)]


def _temperatures(paths: list[str], T0: Any, beta0: Any) -> tuple[Stated, ...]:
    if T0 is not None and beta0 is not None:
        raise OptionError(f"Give either {option('T0')} or {option('beta0')}, not both.")
    name, given = ("T0", T0) if beta0 is None else ("beta0", beta0)
    if given == FROM_NAME:
        if not (numbers := _numbers_in(paths)):
            raise OptionError(
                f"{option(name, FROM_NAME)} needs one number in each name that can be the temperature, "
                f"such as 2.3.dat or T=2.3.dat. Give {option(name)} the numbers themselves."
            )
        return tuple(x.stated or Stated(x.value, is_beta=beta0 is not None) for x in numbers)
    values = [] if given is None else validation.temperatures(given, name).tolist()
    return tuple(Stated(value, is_beta=beta0 is not None) for value in values)


def _column(name: str, given: Any) -> str | None:
    if given is not None and (isinstance(given, bool) or not isinstance(given, str | Integral)):
        raise OptionError(
            f"{option(name)} takes the name of a column, or its number counted from 1, not a "
            f"{type(given).__name__}."
        )
    return None if given is None else str(given)


def _columns(name: str, given: Any) -> tuple[str, ...]:
    several = isinstance(given, Iterable) and not isinstance(given, str | dict)
    columns = (_column(name, each) for each in (given if several else [given]))
    return tuple(column for column in columns if column is not None)


def _terms(given: Any) -> tuple[tuple[float, str], ...]:
    try:
        pairs = [] if given is None else list(given)
        if all(not isinstance(pair, str) and pair[1] is not None for pair in pairs):
            return tuple((validation.number("a factor", x), str(_column("terms", name))) for x, name in pairs)
    except (TypeError, ValueError, LookupError):
        pass
    example = option("terms", [(1, "PotEng"), (0.5, "Volume")])
    raise OptionError(f"Each term is a finite factor and then a column, as in {example}.")
