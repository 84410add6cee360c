"""Whether a heat bath held the system at T0, going by the measured temperature and the kinetic energy."""

import re

import numpy as np

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.ensemble_checks import kinetic
from histerr.ensemble_checks.settings import judged
from histerr.readers.names import Role, is_per_site, is_total, role, stem
from histerr.readers.read import FileSeries
from histerr.readers.stages import Effect
from histerr.readers.temperatures import DOUBTFUL, FEWEST_ROWS, WRONG, Temperatures, offset
from histerr.readers.units import unit_in
from histerr.spelling import option

# In the canonical ensemble the kinetic and potential energies are independent, so their sum varies more than
# either. It counts as conserved if it varies less than this share of one of them.
CONSERVED = 0.5
CONSERVED_CORRELATION = -0.9


class HeatBath:
    """The columns that tell of it, by their labels. `is_open` if the number of particles varies."""

    def __init__(self, series: FileSeries, kept: Array | slice, is_open: bool) -> None:
        self.series, self.kept, self.is_open = series, kept, is_open
        columns, choice = series.table.columns, series.table.choice
        measured = Temperatures(series.table, series.unit.k_B).measured
        self.measured = None if measured is None else measured[kept]
        self.thermometer = "" if choice.temperature is None else columns.label(choice.temperature)
        scales = [(unit_in(name), is_per_site(name)) for name in columns.names]
        self.totals, self.potentials, self.kinetic = (dict[str, Floats]() for _ in range(3))
        self.constant = ""  # a kinetic energy that never changes, and is part of the energy
        comparable = [
            i for i in columns.having(Role.ENERGY, Role.KINETIC) if scales[i] == scales[choice.energy]
        ]
        for index in (
            comparable if not choice.ladder and ({*comparable} - {choice.energy} or self.thermometer) else []
        ):
            name = columns.names[index]
            kind = (
                self.kinetic
                if role(name) is Role.KINETIC
                else self.totals
                if is_total(name)
                else self.potentials
            )
            if np.nanstd(values := series.total(index)[kept]) > 0:
                kind[columns.label(index)] = values
            elif kind is self.kinetic and values[0] > 0 and is_total(series.energy_name):
                self.constant = columns.label(index)
        is_plain = not is_open and series.stage.all_move and series.counts is None
        self.variance = self._variance() if is_plain else None

    def doubt(self, scale_is_sure: bool) -> Doubt | None:
        """The variance of the kinetic energy says nothing of the bath unless its unit is right."""
        if sign := self._sign_of_conservation():
            return judged(Effect.NO_BATH, sign)
        if self.constant:
            return fault(
                f"The energy includes {self.constant}, which is held constant.", "Use the potential energy."
            )
        found = self._about_temperature()
        if found and found.fatal:
            return found
        if scale_is_sure and self.variance and self.variance.is_wrong:
            sign = f"The variance of the kinetic energy is {self.variance.ratio:.2g} times the canonical one"
        elif coupling := self._coupling(-kinetic.TOLERATED_CORRELATION):
            sign = f"In a canonical run the kinetic and potential energies are independent, but {coupling}"
        else:
            return found
        return fault(
            f"{sign}. Either the thermostat gives the wrong fluctuations, as Berendsen's does, or it is too "
            "weak for a run of this length, or the rows are averages, or T0 is wrong.",
            "Use instantaneous values, and a canonical thermostat, such as Langevin or Nose-Hoover.",
        )

    def _variance(self) -> kinetic.Variance | None:
        series, kT = self.series, self.series.unit.k_B * self.series.T0
        # A lone K may be anything. It counts, as a total less a potential energy does, if the two agree.
        energies = [x for label, x in self.kinetic.items() if not label.lower().endswith("(k)")]
        witnesses = [*self.kinetic.values(), *([] if self.measured is None else [self.measured])]
        differences = [x - y for x in self.totals.values() for y in self.potentials.values()]
        energies = energies or [
            x for x in differences if any(kinetic.correlation(x, y) > 0.99 for y in witnesses)
        ]
        energy, name, is_md = series.energy[self.kept], series.energy_name, bool(series.table.columns.usual)
        # Whatever else a total may hold, the potential energy is not the weight's unless that is canonical.
        if not (energies or witnesses) and (is_md or re.search("pot|^pe$", stem(name))):
            energies = [x for x in differences if x.std() * (series.sites or 1) > 0.02 * energy.std()]
        if energies:
            return kinetic.variance(energies[0] * (series.sites or 1), kT)
        if self.measured is None:
            return None
        columns = series.table.columns
        counts = [i for i in columns.having(Role.PARTICLES) if re.search("atom|part", stem(columns.names[i]))]
        if not (particles := series.stage.particles or sum(columns.sample[0, counts[:1]])):
            # In electronic structure codes, the "total energy" is the potential one.
            is_whole = is_total(name) or role(name) is Role.ENTHALPY
            has_heat = is_whole and (is_md or kinetic.correlation(energy, self.measured) > 0)
            return kinetic.variance_within(energy, self.measured, kT) if has_heat else None
        # Constraints leave fewer than three momenta to a particle, and so a larger variance than this.
        found = kinetic.variance(1.5 * particles * self.measured, float(np.nanmean(self.measured)))
        return found if found and found.ratio < 0.4 else None  # spinning particles have six

    def _about_temperature(self) -> Doubt | None:
        measured, T0 = self.measured, self.series.T0
        if measured is None or (self.is_open and self.series.T0_is_stated):
            return None  # programs often count the particles of an open system only once
        mean, quarters = np.nanmean(measured), np.array_split(measured, 4)
        is_ramp = (
            len(measured) > FEWEST_ROWS and abs(np.corrcoef(measured, np.arange(len(measured)))[0, 1]) > 0.97
        )
        if is_ramp or max(offset(quarter, float(mean)) for quarter in quarters) > DOUBTFUL:
            low, *_, high = sorted(map(np.nanmean, quarters))
            return judged(
                Effect.DRIFT, f"the mean of {self.thermometer} wanders between {low:.4g} and {high:.4g}"
            )
        if (excess := offset(measured, T0)) <= DOUBTFUL:
            return None
        text = f"T0 is {T0:.7g}, but {self.thermometer} is near {mean:.4g}."
        if self.series.T0_is_stated and mean < T0 and self.series.format == "LAMMPS":
            return Doubt(f"{text} It is taken to count frozen atoms, since the file itself sets T0.")
        return Doubt(text, f"All rows must have been sampled at {option('T0', T0)}.", fatal=excess > WRONG)

    def _coupling(self, limit: float) -> str:
        heat = self.kinetic | ({} if self.measured is None else {self.thermometer: self.measured})
        for label, values in heat.items() if not self.is_open else ():
            for other, potential in self.potentials.items():
                if (found := kinetic.correlation(values, potential)) < limit:
                    return f"{label} rises whenever {other} falls (correlation {found:.2f})"
        return ""

    def _sign_of_conservation(self) -> str:
        series, measured = self.series, self.measured
        name, label = series.energy_name, series.table.columns.label(series.table.choice.energy)
        if role(name) is Role.CONSERVED:
            return f"or so it seems from {label}, which is not the energy to choose"
        for whole, total in self.totals.items():
            for other, part in (self.potentials | self.kinetic).items():
                if total.std() < CONSERVED * part.std():
                    return f"{whole} varies {part.std() / total.std():.2g} times less than {other}"
        # The kinetic energy alone varies by k T^2 over the standard deviation of the measured temperature.
        is_alone = label in self.totals and not (self.potentials or self.kinetic)
        if measured is not None and is_alone and (series.stated_unit or series.request.unit):
            least = series.unit.k_B * measured.mean() ** 2 / measured.std()
            if series.energy[self.kept].std() < CONSERVED / 2 * least:
                return f"{label} varies less than the kinetic energy must, unless it is per atom"
        return self._coupling(CONSERVED_CORRELATION)
