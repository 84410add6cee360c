"""Signs that a file does not hold what reweighting assumes: total energies, sampled canonically at T0."""

import re
from collections.abc import Iterator

import numpy as np

from histerr.readers.columns import counts_evenly
from histerr.readers.names import is_energy, is_per_site, is_step, stem, without_unit
from histerr.readers.read import Series
from histerr.readers.units import REDUCED, Unit

# sigma / kT is the root of the heat capacity, which is about 1 for one particle and grows with the system.
LEAST_TOTAL_SPREAD = 0.3
MOST_PER_SITE_SPREAD = 3.0
LIKELY_KELVIN = 50.0
STATED_SLACK, MEASURED_SLACK = 0.005, 0.02  # how far a temperature in the file may be from T0, relatively


def cautions(series: Series, T0: float, sigma: float, given: Unit | None, sites: int | None) -> list[str]:
    """`sigma` is that of the energies as they stand in the file, and `given` is the value of --units."""
    unit = given or series.unit or REDUCED
    return [
        *_about_units(series, T0, given),
        *_about_sites(series, sigma / (unit.k_B * T0), sites),
        *_about_ensemble(series),
        *_about_temperature(series, T0),
        *_about_steps(series),
    ]


def _about_units(series: Series, T0: float, given: Unit | None) -> Iterator[str]:
    name = series.columns.names[series.energy_column]
    if given and series.unit and given != series.unit:
        yield f"The header says {series.unit.name}, but the energies are taken as {given.name}, by --units."
    elif given or series.unit:
        return
    elif T0 >= LIKELY_KELVIN:
        yield (
            f"No unit is given, so k_B = 1. If T0 = {T0:g} is in kelvin, the results are wrong: "
            "give --units kJ/mol, kcal/mol or eV."
        )
    elif without_unit(name) != name and not is_per_site(name):
        yield f"The unit in {name!r} is not one that histerr knows, so k_B = 1. See --units."


def _about_sites(series: Series, spread: float, sites: int | None) -> Iterator[str]:
    named_so = is_per_site(series.columns.names[series.energy_column])
    if sites is None and (named_so or spread < LEAST_TOTAL_SPREAD):
        sign = "by the name of their column" if named_so else f"since they vary by only {spread:.2g} kT"
        yield (
            f"The energies look like values per site, {sign}. If they are, the results are wrong: "
            "give --sites N."
        )
    elif sites is not None and sites > 1 and spread > MOST_PER_SITE_SPREAD and not named_so:
        yield f"The energies look like totals, since they vary by {spread:.3g} kT. If so, leave out --sites."


def _about_ensemble(series: Series) -> Iterator[str]:
    columns, energy = series.columns, series.energy_column
    name = columns.names[energy]
    if re.fullmatch(r"k(in|inetic)?(e|en|eng|energy)?|ekin|temp(erature)?|m|mag.*", stem(name)):
        yield f"The energy is read from {columns.label(energy)}, whose name says otherwise."
    if stem(name) not in ("enthalpy", "h"):
        for index in columns.varying("(box)?vol(ume)?|density|pv")[:1]:
            yield (
                f"The box seems to fluctuate, going by {columns.label(index)}. At constant pressure the "
                "energy column must be the enthalpy, E + pV."
            )
    for index in columns.varying("(metad|opes|pbmetad|ves|restraint|res|abmd).*bias")[:1]:
        if is_energy(name) and not np.array_equal(columns.sample[:, index], columns.sample[:, energy]):
            yield (
                f"The run seems biased, going by {columns.label(index)}. The bias is ignored here; "
                "histerr.reweight takes it as log_p."
            )


def _about_temperature(series: Series, T0: float) -> Iterator[str]:
    for stated, line in series.temperatures.items():
        if abs(stated - T0) > STATED_SLACK * T0:
            yield f"T0 is {T0:g}, but line {line} says {stated:g}. All rows must have been sampled at T0."
            return
    for index, name in enumerate(series.columns.names):
        values, label = series.columns.sample[:, index], series.columns.label(index)
        is_temperature = stem(name) in ("temp", "temperature") or (name == "T" and not counts_evenly(values))
        if not (is_temperature and np.isfinite(values).all()):
            continue
        settled = values[len(values) // 2 :]
        if 0 < np.count_nonzero(np.diff(values)) < len(values) // 10:
            yield f"The temperature changes, going by {label}. All rows must have been sampled at T0."
        elif abs(np.median(settled) - T0) > max(MEASURED_SLACK * T0, settled.std()):
            yield f"T0 is {T0:g}, but {label} is near {np.median(settled):.4g}."


def _about_steps(series: Series) -> Iterator[str]:
    for index, name in enumerate(series.columns.names):
        if is_step(name) and 0.45 < np.mean(np.diff(series.columns.sample[:, index]) == 0) < 1:
            yield (
                f"Several rows share each value of {series.columns.label(index)}. If they come from "
                "different replicas, tau and the errors are wrong: put the runs one after another."
            )
