"""What follows from the settings that a file shows: anything not known to be canonical withholds trust."""

from collections.abc import Iterator

import numpy as np

from histerr.doubt import Doubt, fault
from histerr.readers.read import FileSeries
from histerr.readers.stages import Departure, Effect
from histerr.spelling import Blank, option

SMALL_TERM = 0.05  # of the energy's standard deviation. It then adds a quarter of a percent to the variance.


def doubts(series: FileSeries, rows_are_instants: bool) -> Iterator[Doubt]:
    """`rows_are_instants` if the kinetic energy has shown that they are no averages."""
    names, terms = series.table.columns.names, series.table.choice.terms
    used = [names[index].partition("[")[0] for index in terms]
    for departure in series.stage.departures:
        if departure.effect in (Effect.OUTSIDE, Effect.INSIDE, Effect.APART):
            yield from _about_own_energy(series, departure)
        elif departure.effect is Effect.MAYBE_AVERAGES and rows_are_instants:
            continue
        elif departure.effect is Effect.NAMED_BIAS:
            is_undone = series.table.choice.biases or len(terms) > 1
            yield from () if is_undone else [judged(Effect.BIAS, departure.sign)]
        elif not departure.column or departure.column in used:
            yield _judged_with_cure(departure)
    for departure in series.table.passed_over:
        later = _judged_with_cure(departure)
        yield Doubt(
            f"Only an earlier part of the file is used, because of a later run. {later.cause}", later.cure
        )


def _judged_with_cure(departure: Departure) -> Doubt:
    general = judged(departure.effect, departure.sign)
    doubt = general._replace(cure=departure.cure, vouch="") if departure.cure else general
    if departure.is_slight and departure.effect is not Effect.UNSEEN:
        doubt = doubt._replace(cause=f"The specific heat may be off by several percent: {departure.sign}.")
    return doubt._replace(fatal=not departure.is_slight)


def judged(effect: Effect, sign: str) -> Doubt:
    """`sign` is a clause that says how the effect shows."""
    canonical = "Run again with a canonical thermostat, such as Langevin or Nose-Hoover."
    too_calm = "Averages fluctuate too little, which spoils the specific heat and all results away from T0."
    cause, cure = {
        Effect.UNKNOWN_PROGRAM: (f"This looks like {sign}, so its settings cannot be checked.", ""),
        Effect.UNKNOWN: (
            f"In this run {sign}. That is not known to keep the canonical weight of the printed energy.",
            "Run without it.",
        ),
        Effect.NO_BATH: (f"The run conserves its energy, or nearly (NVE): {sign}.", canonical),
        Effect.THERMOSTAT: (f"The thermostat gives the wrong fluctuations: {sign}.", canonical),
        Effect.BAROSTAT: (
            f"The barostat gives the volume the wrong fluctuations: {sign}.",
            "Run again with one that samples the NPT ensemble, such as a Monte Carlo barostat or a piston.",
        ),
        Effect.DRIFT: (
            f"The conditions change during the run, or drive it: {sign}.",
            "Reweighting needs a run in equilibrium at fixed conditions.",
        ),
        Effect.BIAS: (
            f"The run may be biased: {sign}.",
            f"Save the energy and the bias as columns of a table, and give {option('bias')}.",
        ),
        Effect.SWAPS: (
            f"This replica changes its temperature at each swap: {sign}.",
            "Sort the replicas' energies by temperature, one column for each.",
        ),
        Effect.JUMP: (f"The dynamics samples a shifted pair energy, not the printed one: {sign}.", ""),
        Effect.AVERAGES: (f"The energies are averages: {sign}. {too_calm}", "Use instantaneous values."),
        Effect.MAYBE_AVERAGES: (
            f"Each row may be an average over several steps, since {sign}. {too_calm}",
            "",
        ),
        Effect.NO_UNIT: (
            f"The unit of the energies is not known: {sign}.",
            f"Give {option('units', 'kcal/mol')} for real, eV for metal or reduced for lj.",
        ),
        Effect.UNSEEN: (f"Not all settings could be checked: {sign}.", ""),
    }[effect]
    condition = {
        Effect.UNKNOWN_PROGRAM: "the rows used are samples of one canonical run at T0",
        Effect.UNKNOWN: "you know that it keeps the weight",
        Effect.MAYBE_AVERAGES: "the values are instantaneous",
    }.get(effect)
    vouch = f"If {condition}, give {option('assume_boltzmann', True)}." if condition else ""
    return Doubt(cause, cure, fatal=True, vouch=vouch)


def terms_with(
    series: FileSeries, factor: float | Blank, index: int
) -> list[tuple[float | Blank, str | int]]:
    """The terms of the energy, with one more."""
    columns, terms = series.table.columns, series.table.choice.terms
    present = [(own * (series.sites or 1), columns.argument(i)) for i, own in terms.items() if i != index]
    return [*present, (factor, columns.argument(index))]


def sum_with(series: FileSeries, factor: float | Blank, index: int) -> str:
    """The option that adds a term to the energy."""
    whole = option("terms", terms_with(series, factor, index))
    return f"{whole} in place of {option('sites')}" if series.sites else whole


def _about_own_energy(series: FileSeries, departure: Departure) -> Iterator[Doubt]:
    """An energy that is printed apart, such as that of a LAMMPS fix, must be in the weight exactly once."""
    names, choice = series.table.columns.names, series.table.choice
    index = names.index(departure.column) if departure.column in names else -1
    is_inside = departure.effect is Effect.INSIDE and not series.energy_name.startswith("E_")
    times = is_inside + choice.terms.get(index, 0) + (index in choice.biases)
    if times > 1:
        yield fault(f"The energy of {departure.sign} is counted twice.", f"Leave out {departure.column}.")
    elif times < 1:
        cause = f"The energy of {departure.sign} is part of the weight, but not of the printed energy."
        again = f"again with `fix_modify {departure.column.removeprefix('f_')} energy yes`, and use PotEng."
        if index < 0:
            yield Doubt(cause) if departure.effect is Effect.APART else fault(cause, f"Run {again}")
            return
        cure, terms = f"Give {sum_with(series, 1, index)}", terms_with(series, 1, index)
        rows = series.table.columns.sample[len(series.table.columns.sample) // 2 :]
        if departure.effect is not Effect.APART:
            yield fault(cause, f"{cure}, or run {again}", terms=terms)
        elif np.std(rows[:, index]) < SMALL_TERM * np.std(rows[:, choice.energy]):
            yield Doubt(f"{cause} It varies too little to matter, and is left out.", f"{cure} to include it.")
        else:
            yield fault(cause, f"{cure}.", terms=terms)
