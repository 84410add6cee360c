"""Whether the chosen column is the energy of the whole system, in the unit assumed."""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.ensemble_checks import numbers
from histerr.ensemble_checks.kinetic import correlation
from histerr.ensemble_checks.settings import judged
from histerr.readers.names import Role, is_energy, is_per_site, role, stem, without_unit, words
from histerr.readers.read import FileSeries
from histerr.readers.stages import Effect
from histerr.samples import Record
from histerr.spelling import Blank, option

# Names that say nothing, and those that hint at an energy without being the usual name of one
_MAY_BE_ENERGY = re.compile(
    r"(values?|data|series|y|x|v|col(umn)?|unnamed|arr|[eh]\w?|upot|epv|action)?\d*|.*(ener|pot|ham).*"
)
_MEAN = re.compile(r"\b(mean|av[eg]?|averaged?|running|block)\b")
_SQUARED = "(2|sq|sqr|squared?)"
MOST_COLUMNS = 24  # that are compared with each other
_ONE_TERM = re.compile(r"E_(pair|vdwl|coul)")  # LAMMPS's names


def doubts(record: Record, series: FileSeries, kept: Array | slice, sigma: float | None) -> Iterator[Doubt]:
    yield from _about_name(series)
    yield from list(numbers.about_kelvin(record)) or _about_units(series)
    yield from _about_sites(record, series, kept, sigma)


def about_sign(
    record: Record, series: FileSeries, kept: Array | slice, sigma: float | None
) -> Iterator[Doubt]:
    if not series.request.terms:  # which say what the sign is
        columns, energy = series.table.columns, series.table.choice.energy
        rows = columns.sample[len(columns.sample) // 4 :].T
        follows = [
            correlation(abs(rows[i]), rows[energy]) for i in columns.having(Role.MAGNETIZATION) if i != energy
        ]
        yield from numbers.about_sign(record, kept, sigma, min(follows, default=0.0))


def about_action(record: Record, series: FileSeries) -> Iterator[Doubt]:
    """For runs at one temperature, which cannot test this."""
    if stem(series.energy_name) in ("s", "action") and not series.request.terms and record.kT != 1:
        yield Doubt(
            "The energy's column is named as an action. That often includes beta, which the energy must not.",
            f"If it does, choose it with {option('terms', [(record.kT, record.column)])}.",
        )


def _about_name(series: FileSeries) -> Iterator[Doubt]:
    columns, choice = series.table.columns, series.table.choice
    name, label = columns.names[choice.energy], columns.label(choice.energy)
    if series.request.terms or choice.ladder:
        return
    is_title = len(columns.names) == 1 and len(name.split()) > 2 and role(name) is None
    if _MEAN.search(" ".join(words(name.replace("(", " ")))) or name.startswith(("<", "⟨")):
        yield judged(Effect.MAYBE_AVERAGES, f"the energy is read from {label}")
    elif sign := _sign_of_blocks(series):
        yield judged(Effect.MAYBE_AVERAGES, sign)
    elif choice.guessed and not (is_title or is_energy(name) or _MAY_BE_ENERGY.fullmatch(stem(name))):
        argument = columns.argument(choice.energy)
        yield fault(
            f"No column is named as an energy, and the only candidate is {label}.",
            f"If that is the energy, give {option('energy', argument)}. If the energy is a multiple of it, "
            f"give {option('terms', [(Blank('FACTOR'), argument)])}.",
        )._replace(asks_scale=True)
    elif role(name) in (Role.KINETIC, Role.TEMPERATURE, Role.MAGNETIZATION, Role.PRESSURE, Role.VOLUME):
        yield fault(
            f"The energy is read from {label}, whose name says otherwise.", f"Check {option('energy')}."
        )
    elif _ONE_TERM.fullmatch(name):
        others = [
            other for other in ("E_mol", "E_bond", "E_angle", "E_vdwl", "E_coul") if other in columns.names
        ]
        bonded = [other for other in others if name != "E_pair" or other not in ("E_vdwl", "E_coul")]
        if any(columns.sample[:, columns.names.index(other)].std() > 0 for other in bonded if other != name):
            yield fault(
                f"The energy is read from {label}, which is only one of its terms.",
                "Choose PotEng or TotEng.",
            )


def _sign_of_blocks(series: FileSeries) -> str:
    """A column that counts blocks, a mean square that exceeds the square of its mean, or a running error."""
    columns, choice = series.table.columns, series.table.choice
    if choice.counter is not None and re.fullmatch(
        "[in]?(block|blk|bin)s?", stem(columns.names[choice.counter])
    ):
        return f"{columns.label(choice.counter)} counts them"
    rows = columns.sample[len(columns.sample) // 2 :]
    varying = [
        i for i, x in enumerate(rows.T[:MOST_COLUMNS]) if len(x) >= numbers.FEWEST_ROWS and x.std() > 0
    ]
    for i, j in permutations(varying, 2):
        is_named = bool(
            re.fullmatch(
                f"{re.escape(_symbol(columns.names[i]) or '?')}{_SQUARED}", _symbol(columns.names[j])
            )
        )
        may_be = j not in choice.terms and (is_named or role(columns.names[j]) is None or i == choice.energy)
        if may_be and _is_mean_square(rows[:, i], rows[:, j], is_named, i == choice.energy):
            root = "the energy" if i == choice.energy else columns.label(i)
            return f"{columns.label(j)} follows the square of {root}, but is larger"
    energy, count = columns.sample[:, choice.energy], np.arange(1, len(columns.sample) + 1)
    deviation = energy - energy[0]
    error = np.sqrt(np.abs(np.cumsum(deviation**2) / count - (np.cumsum(deviation) / count) ** 2) / count)
    # Nobody takes that for the error of single steps, which are correlated.
    for j in varying:
        if np.allclose(rows[:, j], error[-len(rows) :], rtol=0.01 + 1 / len(rows), atol=0):
            return f"{columns.label(j)} is the error of their running mean, as block averaging prints it"
    return ""


def _symbol(name: str) -> str:
    """Such as "m" for "<|M|>", and "m2" for "m^2"."""
    return re.sub(r"abs|[\W_]", "", without_unit(name).lower().replace("²", "2"))


def _is_mean_square(x: Floats, y: Floats, is_named: bool, of_energy: bool) -> bool:
    """Whether y is a mean square and x the mean. Of single samples, y would be a multiple of x^2."""
    square = x**2
    excess, is_exact = y - square, max(abs(np.corrcoef(y, z)[0, 1]) for z in (x, square, abs(x))) > 1 - 1e-6
    if is_exact or not np.all(excess > 0):
        return False
    follows = excess.mean() > x.var() / 2 and excess.std() < square.std() / 2
    return bool(is_named or (follows and (of_energy or excess.mean() < square.mean() / 2)))


def _about_units(series: FileSeries) -> Iterator[Doubt]:
    name, given, stated = series.energy_name, series.request.unit, series.stated_unit
    if given and stated and given != stated:
        yield Doubt(
            f"The header says {stated.name}, but the energies are taken as {given.name}.",
            f"Check {option('units')}.",
        )
    elif not (given or stated) and without_unit(name) != name and not is_per_site(name):
        yield Doubt(
            f"The unit in {name!r} is not one that histerr knows, so k_B = 1.", f"See {option('units')}."
        )


def _about_sites(
    record: Record, series: FileSeries, kept: Array | slice, sigma: float | None
) -> Iterator[Doubt]:
    choice, sites = series.table.choice, series.sites
    named_so = is_per_site(series.energy_name) and choice.terms[choice.energy] == 1
    if series.is_per_atom(choice.energy):
        spread = (sigma or 0) / record.kT / series.stage.atoms
        if spread > numbers.MOST_PER_SITE_SPREAD and len(choice.terms) == 1:
            yield fault(
                f"The file divides its energies by {series.stage.atoms}, but this column varies by "
                f"{spread:.3g} kT, as a total does.",
                "Save the energies as totals.",
            )
        return
    if len(choice.terms) > 1:  # a total such as pV would hide an energy per site
        for index in series.table.columns.having(Role.ENERGY):
            own = abs(choice.terms.get(index, 0)) * series.table.values[index].std()
            if 0 < own < numbers.LEAST_TOTAL_SPREAD * series.unit.k_B * series.T0:
                label = series.table.columns.label(index)
                yield fault(
                    f"The energies in {label} look like values per site.", "If so, their factor must be N."
                )
        return
    if not named_so:
        yield from numbers.about_spread(record, kept, sigma)
    elif sites is None:
        cause = "The energies look like values per site, by the name of their column."
        yield fault(cause, numbers.per_site_cure(record))._replace(asks_scale=True)
