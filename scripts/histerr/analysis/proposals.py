"""What the runs themselves say the energy is, and the options that follow from that.

Runs at two temperatures measure the factor between a column and the true energy. A factor that is only
measured is no cure, since it would pass its own test. So one is proposed only if something else pins it.
"""

import math
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.doubt import Doubt, Options, options
from histerr.readers.file_names import setting_in, sides_in
from histerr.samples import Record
from histerr.spelling import Blank, option, spelled
from histerr.stats.timeseries import correlation_time

TELLING = 0.25  # the error of a factor that tells totals from values per site
ERRORS = 3.5  # within which a pinned factor must lie, and no other
ROUGH = 0.15  # the relative error of a factor from runs that do not overlap, and the most that can pin one
GRID_STEPS = (1, 2, 4)  # between the total energies of Potts and Ising models
MINUS_ENERGY = re.compile(r"(?i)plaq|bond|link")


def measured_factor(pairs: pd.DataFrame) -> tuple[float, float]:
    """The mean over rows of `neighbours`, and its error. That is NaN if none overlaps enough for a fit."""
    fitted = pairs[pairs["factor_error"] > 0]
    if fitted.empty:
        return float(pairs["factor"].median()) if len(pairs) else math.nan, math.nan
    weights = fitted["factor_error"] ** -2
    return float(np.average(fitted["factor"], weights=weights)), float(weights.sum() ** -0.5)


def likeliest_energy(runs: Sequence[tuple[float, Floats]]) -> int | None:
    """Of runs (T0, rows), the column that is clearly the energy or a multiple of it.

    In units of its own spread, a mean moves with T in proportion to its correlation with the energy. So none
    moves further than the energy's.
    """
    at_T0 = {T0: rows[len(rows) // 4 :] for T0, rows in runs}  # past any transient
    parts = [at_T0[T0] for T0 in sorted(at_T0)]
    if len(parts) < 2:
        return None
    spreads = [np.sqrt((a.var(axis=0) + b.var(axis=0)) / 2) for a, b in pairwise(parts)]
    # The distance is a sum of the runs' means, each with its weight.
    steps = np.divide(1, spreads, out=np.zeros(np.shape(spreads)), where=np.array(spreads) > 0)
    weights = -np.diff(np.pad(steps, ((1, 1), (0, 0))), axis=0)
    distances = np.sum([w * x.mean(axis=0) for w, x in zip(weights, parts, strict=True)], axis=0)
    *others, best = np.argsort(np.abs(distances)).tolist()
    weights *= np.sign(distances)
    for other in others:
        leads = [w[best] * x[:, best] - w[other] * x[:, other] for w, x in zip(weights, parts, strict=True)]
        error = math.sqrt(sum(2 * correlation_time(x) * x.var() / len(x) for x in leads if np.ptp(x)))
        if not abs(distances[best]) - abs(distances[other]) > 2 * error:
            return None
    return int(best)


def independent_columns(sample: Floats, candidates: Sequence[int]) -> list[int]:
    """Those that vary, and are no share, size or power of another. Of E and E / N, that leaves E."""

    def follows(y: Floats, x: Floats) -> bool:
        forms = [x] * bool(x.std() > 1.5 * y.std()) + [abs(x)] * bool(x.min() < 0 < x.max()) + [x**2, x**4]
        return any(np.std(y - z * (z @ y) / (z @ z)) < 1e-3 * y.std() for z in forms)

    sample = sample[np.isfinite(sample[:, candidates]).all(axis=1)]
    varying = [i for i in candidates if len(np.unique(sample[:, i])) > 2]
    return [i for i in varying if not any(follows(sample[:, i], sample[:, j]) for j in varying if j != i)]


def reconcile(
    against_weight: list[Doubt],
    others: list[Doubt],
    records: Sequence[Record],
    neighbours: pd.DataFrame | None,
) -> None:
    """Make the cures of all the doubts agree, in place. `neighbours` is the table of a join."""
    mismatches = [i for i, doubt in enumerate(others) if doubt.waits_for_scale]
    if len(against_weight) + len(mismatches) > 1:  # vouching for the weight would override the others too
        against_weight[:] = [doubt._replace(vouch="") for doubt in against_weight]
    if not all(doubt.asks_scale for doubt in against_weight):
        answer = Doubt("", "That may follow from a fault above, so mend that first.")
    elif mismatches and neighbours is not None and (found := _common_factor(neighbours)):
        answer = _about_factor(records, neighbours, *found)
        # What one run's checks would advise is a guess, and this is not.
        against_weight[:] = [x._replace(cure=answer.cure, retry=answer.retry) for x in against_weight]
    else:
        return
    for i in mismatches:
        others[i] = others[i]._replace(cure=answer.cure, retry=answer.retry)


def next_options(against_weight: Sequence[Doubt], others: Sequence[Doubt]) -> Options:
    """The changes that cure every sign against the weight, if all are known and agree."""
    changes = {change for doubt in (*against_weight, *others) if doubt.fatal for change in doubt.retry}
    is_whole = all(doubt.retry for doubt in against_weight) and len(dict(changes)) == len(changes)
    return tuple(sorted(changes, key=lambda change: change[0])) if is_whole else ()


def _common_factor(neighbours: pd.DataFrame) -> tuple[float, float] | None:
    """The factor and its relative error, unless some runs agree as they are or would need another."""
    factor, error = measured_factor(neighbours[neighbours["mismatch"]])
    fitted = neighbours[neighbours["factor_error"] > 0]
    is_off = abs(fitted["factor"] - factor) > 4 * fitted["factor_error"] + ROUGH * abs(factor)
    is_alike = (neighbours["factor"] / factor).between(0.5, 2)
    if not factor or is_off.any() or (math.isnan(error) and is_alike.mean() <= 0.5):
        return None
    return factor, ROUGH if math.isnan(error) else error / abs(factor)


def _about_factor(records: Sequence[Record], neighbours: pd.DataFrame, factor: float, error: float) -> Doubt:
    first, given = records[0], dict(records[0].origin.options)
    whole, swap = factor * first.column_factor, ""
    found = [_pinned(records, whole, error)]
    names = [name for name in ("T0", "beta0") if name in given and first.unit.k_B == 1]
    if factor < 0 and names and not first.origin.T0_label:
        # Were the numbers those of the other scale, the runs would lie in the opposite order.
        other = "beta0" if names == ["T0"] else "T0"
        turned = neighbours[["factor", "factor_error"]].div(
            neighbours["T_low"] * neighbours["T_high"], axis=0
        )
        size = -measured_factor(turned[neighbours["mismatch"]])[0] * first.column_factor
        cure = options(**{other: given[names[0]]})
        swap = (
            f" If the numbers are {'1 / kT' if other == 'beta0' else 'temperatures'}, give {spelled(cure)}."
        )
        if pinned := _pinned(records, size, error, unchanged=True):
            found.append(
                (f"They would agree on the other scale, T for 1 / kT. {pinned[0]}", cure + pinned[1])
            )
    if len(pins := list(filter(None, found))) == 1:
        why, retry = pins[0]
        return Doubt("", f"{why.rstrip()} Give {spelled(retry)}.", retry=retry)
    about = f"{float(f'{whole:.3g}'):g}"
    ask = "Take the exact number from your model, since one that is only measured would pass its own test."
    if whole < 0 and first.column is not None:
        return Doubt(
            "",
            f"The column may be minus the energy, as plaquettes and bond sums are. Its factor is "
            f"near {about}: give {option('terms', [(Blank('FACTOR'), first.column)])}. {ask}{swap}",
        )
    if whole < 0:
        return Doubt("", f"The energies may have the wrong sign. {ask}{swap}")
    per_site = f"If the values are per site, of about {about}, give {option('sites', Blank('N'))}. {ask} "
    return Doubt(
        "",
        per_site * (first.column_factor == 1 and factor > 3)
        + "Check that the rows are no averages over blocks, and check the unit, each temperature and the "
        + "thermostat."
        + " If all is right, a transition lies between the runs." * (error == ROUGH and factor > 1),
    )


def _pinned(
    records: Sequence[Record], measured: float, error: float, unchanged: bool = False
) -> tuple[str, Options] | None:
    """The reason for the one exact factor that is near the measured one, and the options that give it."""
    first, size = records[0], abs(measured)
    if not first.has_one_term or error > ROUGH or not size:
        return None
    values = np.concatenate([record.energy[-10_000:] / record.column_factor for record in records])
    named = sizes_in_name(first.origin.file, bonds=measured < 0)
    reasons = {n: f"The size in the name gives the factor {n}." for n in named} or {
        n: f"The values lie on the grid of {n} sites." for n in sizes_on_grid(values)
    }
    reasons |= dict.fromkeys([round(abs(first.column_factor))], "The sign is wrong." * (measured < 0))
    near = [n for n in reasons if n and abs(math.log(size / n)) < max(ERRORS * error, 0.01)]
    if len(near) != 1:
        return None
    (n,) = near
    if measured > 0:
        is_new = n != first.column_factor
        return (reasons[n], first.scaled_by(n) if is_new else ()) if is_new or unchanged else None
    # The size of a magnetization per site falls on heating too, by about as much.
    is_named = MINUS_ENERGY.search(f"{first.column} {first.origin.file}")
    if first.column is None or not (is_named or n == 1 or abs(values).max() > 1):
        return None
    return f"The column is minus the energy. {reasons[n] * (n != abs(first.column_factor))}", first.scaled_by(
        -n
    )


def sizes_in_name(path: str | None, bonds: bool = False) -> set[int]:
    """The numbers of sites that the name allows, and perhaps those of the bonds and the plaquettes."""
    if path is None:
        return set()
    sides = sides_in(path)
    lattices = [sides * d for d in range(1, 5)] if len(sides) == 1 else [sides] * bool(sides)
    sizes = {
        math.prod(each) * times
        for each in lattices
        for times in ([1, len(each), math.comb(len(each), 2)] if bonds else [1])
    }
    # An N may be the side, the number of sites, or that of the samples.
    count = None if sides else setting_in(path, "N")
    return sizes - {0} | (
        {round(count.value) ** d for d in (1, 2, 3)} if count and not count.decimals else set()
    )


def sizes_on_grid(values: Floats) -> set[int]:
    """The square and cubic lattices whose energies per site would have the spacing of these values."""
    gaps = np.diff(np.unique(values))
    gaps = gaps[gaps > 1e-9 * np.abs(values).max()]
    if len(gaps) < 2:
        return set()
    spacing = gaps.sum() / np.round(gaps / gaps.min()).sum()
    if spacing < 0.005 and abs(math.remainder(math.log10(spacing), 1)) < 1e-3:  # the last digit printed
        return set()
    sizes = {round(step / spacing) for step in GRID_STEPS}
    sizes = {n for n in sizes if n > 4 and any(round(n ** (1 / d)) ** d == n for d in (2, 3))}
    return {n for n in sizes if np.abs(n * values - np.round(n * values)).max() < 0.1}
