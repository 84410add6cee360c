"""The checks that need only the energies, and so run for files and arrays alike."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import PurePath

import numpy as np

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.ensemble_checks.kinetic import correlation
from histerr.readers.columns import never_repeats
from histerr.samples import Record
from histerr.spelling import Blank, option, spelled
from histerr.stats.timeseries import autocorrelation, correlation_time

FEWEST_ROWS = 10
FEWEST_SORTED = 5  # different values; the few levels of a cold lattice may come in order by chance
LONGEST_TABLE = 100_000  # rows; anything longer is neither a histogram nor a table against T
ECHO_ROWS = 1 << 18  # at the end of the series, in which chains that take turns are looked for
SIGNIFICANT = 6.0  # standard errors; high, because every lag is tried
# sigma / kT is the root of the heat capacity, which is about 1 for one particle and grows with the system.
LEAST_TOTAL_SPREAD = 0.3
MOST_PER_SITE_SPREAD = 3.0
FROZEN_GAP = 1.0  # in kT; a gap this wide above the lowest energy is why a cold system varies so little
LIKELY_KELVIN = 50.0
ORDER_FOLLOWS = 0.3  # the correlation of |M| with the energy from which the sign is in doubt


def not_a_series(record: Record, counts: str | int) -> Doubt | None:
    """`counts` is what to give if the rows are a histogram."""
    energy = record.energy
    if record.counts is not None or len(energy) < FEWEST_ROWS:
        return None
    strides = np.diff(energy)
    if np.count_nonzero(strides) >= FEWEST_SORTED - 1 and (strides.min() >= 0 or strides.max() <= 0):
        sign = "are in order, as in a minimization"
    elif len(energy) <= LONGEST_TABLE and never_repeats(energy):
        sign = "never repeat, though they lie on a grid"
    else:
        return None
    cause = f"The energies {sign}, so they are no series of samples."
    retry = {} if isinstance(counts, Blank) else {"counts": counts}
    return fault(cause, f"For a histogram, give {option('counts', counts)}.", **retry)


def about_kelvin(record: Record) -> Iterator[Doubt]:
    if record.stated_unit is None and record.T0 >= LIKELY_KELVIN:
        cause = f"No unit is given, so k_B = 1. That is wrong if T0 = {record.T0:g} is in kelvin."
        yield fault(cause, f"Give {_unit_option(record)}.")


def about_spread(record: Record, kept: Array | slice, sigma: float | None) -> Iterator[Doubt]:
    if sigma is None:
        return
    spread = sigma / record.kT
    if record.sites is None and spread < LEAST_TOTAL_SPREAD and not _is_frozen(record, kept):
        yield fault(
            f"The energies look like values per site, since they vary by only {spread:.2g} kT. Totals vary "
            "so little only at a very high temperature, or in the wrong unit.",
            f"{per_site_cure(record)} If they are totals, give {option('sites', 1)}.",
        )._replace(asks_scale=True)
    elif record.sites and record.sites > 1 and spread / record.sites > MOST_PER_SITE_SPREAD:
        yield fault(
            f"The energies look like totals, since they vary by {spread / record.sites:.3g} kT.",
            f"If so, leave out {option('sites')}.",
        )._replace(asks_scale=True)


def per_site_cure(record: Record) -> str:
    cure = f"Give {option('sites', Blank('N'))} if they are the energy per site."
    if record.energy.mean() < 0:
        return cure
    return f"{cure} If they are minus that, as plaquettes and bond sums are, {_turned(record, Blank('-N'))}."


def _turned(record: Record, factor: Blank | int) -> str:
    if record.column is None:
        return "change their sign"
    if not isinstance(factor, Blank):
        return f"give {spelled(record.scaled_by(factor))}"
    return f"give {option('terms', [(factor, record.column)])}"


def about_sign(
    record: Record, kept: Array | slice, sigma: float | None, order_follows: float = 0.0
) -> Iterator[Doubt]:
    """A sum over bonds or plaquettes is positive, and the energy is minus that.

    With no `sigma`, runs at other temperatures test the sign. `order_follows` is the energy's correlation
    with the size of a magnetization, for a record that has no order parameter.
    """
    energy = record.energy[kept]
    if sigma is None or record.counts is not None or record.column_factor < 0 or energy.mean() < 0:
        return
    name = f"{record.column} {PurePath(record.origin.file or '').name}"
    if record.order_parameter is not None:
        order_follows = correlation(np.abs(record.order_parameter[kept]), energy)
    if order_follows > ORDER_FOLLOWS:
        sign = "The order parameter is larger where the energy is higher, so order would grow on heating."
    elif record.sites and re.search("(?i)plaq", name) and not re.search("(?i)action|ener", name):
        sign = "The name speaks of plaquettes, whose mean falls on heating."
    else:
        return
    factor = -int(record.column_factor) if record.sites else Blank("-N")
    yield Doubt(
        f"{sign} The values may be minus the energy.",
        f"If so, {_turned(record, factor)}.",
        # Totals that are no counts of bonds may well be an energy with a quantity that grows on heating.
        fatal=bool(record.sites or sigma < LEAST_TOTAL_SPREAD * record.kT or not np.any(energy % 1)),
        retry=record.scaled_by(-record.sites) if record.sites and record.column is not None else (),
        vouch=f"If the sign is right, give {option('assume_boltzmann', True)}." * bool(record.sites),
        asks_scale=True,
    )


def about_bias(record: Record, kept: Array | slice) -> Iterator[Doubt]:
    if record.log_p is None or record.counts is not None:
        return
    if _grows((-record.log_p - record.energy / record.kT)[kept]):
        yield fault(
            "The bias is still growing, so no one weight holds for all rows.",
            f"Use PLUMED's rbias, or drop the rows before it has settled with {option('discard')}.",
        )


def about_order(record: Record, kept: Array | slice, all_records: Sequence[Record]) -> Iterator[Doubt]:
    if record.counts is not None:
        return
    if _is_running_mean(record.energy[: record.bounds[0][1]]):
        yield fault(
            "The energy changes less and less from row to row, as a running mean does.",
            "Reweighting needs the instantaneous values.",
        )
    elif not record.chains and (chains := _period(record.energy[kept][-ECHO_ROWS:])):
        if _are_swaps(all_records):
            return
        yield fault(
            f"Each energy resembles the one {chains} rows before it, and not those between. Either {chains} "
            "chains take turns, which makes tau and the errors wrong, or a thermostat is locked in an "
            "oscillation, or replicas swap with temperatures that were not given.",
            f"If they are chains, give {option('chains', chains)}.",
        )


def _unit_option(record: Record) -> str:
    if record.origin.file is None:
        return f"{option('k_B')} in your unit of energy per kelvin, or {option('k_B', 1)} if there is none"
    return f"{option('units', 'kJ/mol')}, or kcal/mol, eV, K or reduced"


def _is_frozen(record: Record, kept: Array | slice) -> bool:
    energy = record.energy[kept] if record.counts is None else record.energy[record.counts > 0]
    above = energy - energy.min()
    # Sums of floats give one level as several that differ by rounding.
    excited = above[above > 1e-6 * above.max()]
    return bool(excited.min(initial=np.inf) > FROZEN_GAP * record.kT)


def _is_running_mean(energy: Floats) -> bool:
    """The n-th step of a running mean is proportional to 1 / n."""
    ends = [len(energy) // part for part in (16, 8, 4, 2, 1)]
    if ends[0] < 4:
        return False
    steps = np.array([np.abs(np.diff(energy[start:stop])).mean() for start, stop in pairwise(ends)])
    if not (np.all(steps[:-1] > 1.2 * steps[1:]) and 4 * steps[-1] < steps[0] < 20 * steps[-1]):
        return False
    # A cold lattice may chance to be excited less and less often, but each of its steps is large.
    return bool(np.abs(np.diff(energy[ends[-2] :])).max() < 0.25 * np.ptp(energy[: ends[1]]))


def _are_swaps(records: Sequence[Record]) -> bool:
    """Swaps between temperatures leave the sum of their energies as it is, so it shows no period."""
    if len({record.T0 for record in records}) < 2 or any(record.counts is not None for record in records):
        return False
    rows = min(len(record.energy) for record in records)
    return not _period(np.sum([record.energy[:rows][-ECHO_ROWS:] for record in records], axis=0))


def _period(energy: Floats) -> int:
    """The number of chains that take turns, or 0. Their autocorrelation has a lone spike at that lag."""
    longest, outermost = len(energy) // 8, len(energy) // 50
    if longest < 3:
        return 0
    energy = np.clip(energy, *np.partition(energy, [outermost, -outermost - 1])[[outermost, -outermost - 1]])
    rho = autocorrelation(energy)
    # Each lag against the highest before it
    rises = rho[2:longest] - np.maximum(np.maximum.accumulate(rho[1 : longest - 1]), 0)
    lag = int(np.argmax(rises)) + 2
    spike = min(rises.max(), 2 * (rho[lag] - rho[lag + 1]))
    if spike < max(SIGNIFICANT / np.sqrt(len(energy)), 0.05):
        return 0
    # The rare excitations of a cold lattice coincide by chance far more often than a normal law allows.
    skewness = np.mean((energy - energy.mean()) ** 3) / energy.std() ** 3
    if spike < SIGNIFICANT / np.sqrt(len(energy)) + SIGNIFICANT**2 / 6 * skewness**2 / len(energy):
        return 0
    # An oscillation, such as a thermostat's, dips between its peaks and dies out. Distinct chains persist.
    noise = np.sqrt((1 + 2 * np.sum(rho[lag:longest:lag] ** 2)) / len(energy))
    is_flat = -rho[1:lag].min() < max(min(5 * noise, 0.3), 0.1 * rho[lag])
    persists = longest > 10 * lag and rho[lag:longest:lag].min() > rho[lag] / 2
    return lag if is_flat or persists else 0


def _grows(bias: Floats) -> bool:
    """Whether the last third of a bias, in kT, is clearly above the first."""
    if len(bias) < FEWEST_ROWS:
        return False
    first, _, last = np.array_split(bias, 3)
    error = np.sqrt(sum(2 * correlation_time(part) * part.var() / len(part) for part in (first, last)))
    return bool(last.mean() - first.mean() > max(4 * error, 0.5))
