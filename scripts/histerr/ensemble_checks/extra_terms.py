"""Terms that belong in the weight besides the energy: pV, mu N, a bias, and settings that change."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, fault
from histerr.ensemble_checks.kinetic import correlation
from histerr.ensemble_checks.settings import judged, sum_with, terms_with
from histerr.readers.columns import counts_evenly, is_sorted
from histerr.readers.names import Role, is_total, letter, role, stem, words
from histerr.readers.read import FileSeries
from histerr.readers.stages import Effect
from histerr.readers.units import REDUCED
from histerr.spelling import Blank, option

NEGLIGIBLE = 0.25  # errors by which a term can move a mean, as a wall that is hardly ever touched
LARGEST_SHIFT = 2.0  # (beta - beta0) sigma at the end of a usual trusted range
BOX = (Role.VOLUME, Role.PV, Role.LENGTH, Role.DENSITY)
COUNTED = (Role.PARTICLES, Role.SPECIES)
_SETTINGS = (Role.MU, Role.RUNG, Role.STATE, Role.PRESSURE)
_TERMS = (*BOX, *COUNTED, *_SETTINGS, Role.BIAS, Role.WEIGHT)
_LAMMPS_NAMES = {"Temp", "Press", "PotEng", "KinEng", "TotEng", "E_pair"}


def varies(values: Floats) -> bool:
    """A row or two may have been cut short."""
    values = values[np.isfinite(values)]
    return len(values) > 0 and int(np.count_nonzero(values != np.median(values[:101]))) > 2


class ExtraTerms:
    def __init__(self, series: FileSeries, kept: Array | slice) -> None:
        self.series, self.kept = series, kept
        self.columns, self.choice = series.table.columns, series.table.choice
        self.roles = {i: found for i in series.table.values if (found := self._role(i)) in _TERMS}
        watched = {index: series.table.values[index][kept] for index in self.roles}
        self.varying = {index: values for index, values in watched.items() if varies(values)}
        # A column that never changes states a setting, as a header does.
        stated = {self.roles[i] for i, x in watched.items() if i not in self.varying and np.nan_to_num(x[0])}
        self.mu, self.pressure = series.stage.mu, series.stage.pressure
        if self.mu is None and Role.MU in stated:
            self.mu = math.nan
        if self.pressure is None and Role.PRESSURE in stated:
            self.pressure = math.nan
        if Role.VOLUME in stated and not self._varying(*BOX):
            self.pressure = None
        is_fixed = series.stage.particles or Role.PARTICLES in stated  # though species may still be exchanged
        self.is_open = bool(self._varying(Role.PARTICLES)) or (self.mu is not None and not is_fixed)

    def doubts(self) -> Iterator[Doubt]:
        yield from self._about_particles()
        yield from self._about_box()
        yield from self._about_bias()
        for index in self._varying(*_SETTINGS):
            # A measured one, such as a dipole called mu or an eigenvalue lambda, takes ever new values.
            if 3 * len(np.unique(values := self.varying[index])) < len(values) or is_sorted(values):
                yield judged(Effect.DRIFT, f"{self.columns.label(index)} varies")

    def _role(self, index: int) -> Role | None:
        name, values = self.columns.names[index], self.columns.sample[:, index]
        # Where a log shows its fixes and none exchanges atoms, a count of the user's own is only watched.
        is_closed = self.series.T0_is_stated and self.series.stage.particles and self.series.stage.mu is None
        if is_closed and name.startswith(("c_", "v_")) and (role(name) or letter(name)) in COUNTED:
            return None
        if (guess := letter(name)) and index != self.choice.energy:
            return guess if (name == "sign" or np.all(values >= 0)) and not counts_evenly(values) else None
        return role(name)

    def _varying(self, *roles: Role) -> list[int]:
        return [index for wanted in roles for index in self.varying if self.roles[index] is wanted]

    def _given(self, *roles: Role) -> list[int]:
        return [index for index in self.choice.terms if self.roles.get(index) in roles]

    def _verdict(self, index: int, cause: str, cure: str, **retry: Any) -> Doubt:
        """A fault, unless the column's name is a mere letter and the energy is independent of it."""
        if not letter(self.columns.names[index]):
            return fault(cause, cure, **retry)
        if correlation(self.varying[index], self.series.energy[self.kept]):
            return fault(cause, cure)
        return Doubt(f"{cause} It is left out, since the energy does not follow that column.", cure)

    def _about_particles(self) -> Iterator[Doubt]:
        series, counted = self.series, self._varying(*COUNTED)
        rule = "At a set chemical potential mu, the weight holds E - mu N."
        known = None if self.mu is None or math.isnan(self.mu) else -self.mu  # the factor of N
        given = [self.choice.terms[index] for index in self._given(*COUNTED, Role.DENSITY)]
        is_summed = bool(given) or "mu" in stem(series.energy_name)
        if potentials := series.stage.potentials:
            if not (is_summed := self._weighs_each(potentials)):
                factors = (
                    "-mu" if math.isnan(sum(potentials)) else ", ".join(f"{0 - mu:g}" for mu in potentials)
                )
                cure = f"Add each species' whole number with {option('terms')}, with the factors {factors}."
                yield fault(f"The file sets a chemical potential for each species. {rule}", cure)
                return
        elif known is not None:
            is_summed = math.isclose(sum(given), known, rel_tol=1e-4) if given else is_summed or not known
        elif given and (free := self._free_counts(counted)):
            counted, is_summed = free, False
        if counted and not is_summed:
            kind = "number of particles" if self.roles[counted[0]] is Role.PARTICLES else "composition"
            cause = f"The {kind} varies, going by {self.columns.label(counted[0])}. {rule}"
            whole = sum_with(series, Blank("FACTOR") if known is None else known, counted[0])
            retry = (
                {} if known is None or len(counted) > 1 else {"terms": terms_with(series, known, counted[0])}
            )
            yield self._verdict(counted[0], cause, f"Give {whole}, with -mu as the factor.", **retry)
        elif (
            self.mu is not None
            and not counted
            and (known is not None or not (is_summed or self._has_unnamed))
        ):
            cure = f"Add a column of N with {option('terms')}, with -mu as the factor."
            yield fault(f"The file sets a chemical potential, so the run exchanges particles. {rule}", cure)
        elif self.is_open and self._has_wavelength(known is not None or bool(potentials)):
            cause = (
                "In a grand canonical run such as this, the weight of each particle may hold a power of T, "
                "as the thermal wavelength does. So nothing is trusted away from T0."
            )
            yield Doubt(cause, "Make a run at each temperature that you need.", fatal=True, spares_T0=True)
        if self.is_open and series.is_per_atom(self.choice.energy):
            yield fault(
                "Each energy is divided by its own number of atoms.", "Add `atoms` to the thermo style."
            )

    def _weighs_each(self, potentials: tuple[float, ...]) -> bool:
        """Whether the counts in the energy have these potentials. The total may stand in for one species."""
        values, terms = self.series.table.values, self.choice.terms
        if math.isnan(sum(potentials)):  # a header's units are not known, so only the terms can be counted
            sums = (self.columns.sample[:, i] + x for i in terms for x in self.columns.sample.T if np.ptp(x))
            has_fixed_total = any(not np.ptp(total) for total in sums)
            return len(terms) + has_fixed_total > len(potentials)
        given = sorted(
            x for i, x in terms.items() if x and i != self.choice.energy and not any(values[i] % 1)
        )
        for base in (0, *potentials):
            wanted = sorted(filter(None, [-base * self.is_open, *(base - mu for mu in potentials)]))
            if len(given) == len(wanted) and np.allclose(given, wanted, rtol=1e-4, atol=0):
                return True
        return False

    def _free_counts(self, counted: list[int]) -> list[int]:
        """Those that do not follow from the counts in the energy, as a second species may not."""
        given = [self.series.table.values[i][self.kept] for i in self._given(*COUNTED, Role.DENSITY)]
        basis, free = np.column_stack([np.ones(len(given[0])), *given]), []
        for index in counted:
            values = np.nan_to_num(self.varying[index], nan=float(np.nanmean(self.varying[index])))
            rest = values - basis @ np.linalg.lstsq(basis, values, rcond=None)[0]
            free += [index] * bool(rest.std() > 0.3 * values.std())
        return free

    @property
    def _has_unnamed(self) -> bool:
        """Whether the energy has a further term whose name tells nothing, and so may be the one wanted."""
        names = [self.columns.names[index] for index in self.choice.terms if index not in self.roles]
        return len(names) > 1 and any(role(name) is None for name in names)

    def _has_wavelength(self, mu_is_known: bool) -> bool:
        """Only in reduced units is it the custom to set the wavelength to 1."""
        is_reduced = self.series.unit == REDUCED
        if self.series.format == "LAMMPS":  # a total energy brings the momenta, and with them the wavelength
            return not (is_reduced and mu_is_known) or is_total(self.series.energy_name)
        return not is_reduced and bool(self._varying(Role.PARTICLES))

    def _about_box(self) -> Iterator[Doubt]:
        series, pressure, name = self.series, self.pressure, self.series.energy_name
        if role(name) is Role.ENTHALPY and _is_instantaneous(series, self.choice.energy):
            yield fault(
                f"The enthalpy in {self.columns.label(self.choice.energy)} is made with the pressure of the "
                "moment, as LAMMPS's is, but the weight holds E + pV with the set pressure.",
                f"Choose the potential or total energy with {option('energy')}, and at constant pressure add "
                f"pV with {option('terms')}.",
            )
            return
        if role(name) is Role.ENTHALPY and name.startswith("v_"):
            yield Doubt(f"{name} must be made with the set pressure. LAMMPS's keyword `enthalpy` is not.")
        if role(name) is Role.ENTHALPY or stem(name) == "h":
            return
        box = self._varying(*BOX[: 3 if self.is_open else 4])
        known = None if pressure is None or math.isnan(pressure) else float(f"{pressure:.6g}")
        if given := self._given(*BOX):
            factor = self.choice.terms[given[0]]
            if (
                known is not None
                and self.roles[given[0]] is Role.VOLUME
                and abs(factor - known) > 0.005 * abs(known)
            ):
                yield fault(
                    f"The volume has the factor {factor:g}, but the file's set pressure makes it {known:g}.",
                    f"Give {sum_with(series, known, given[0])}.",
                    terms=terms_with(series, known, given[0]),
                )
            return
        rule = "At constant pressure the energy must be the enthalpy E + pV, with p the set pressure."
        way, retry = self._way_to_enthalpy(known)
        cure = f"To get it, {way}."
        if box and pressure != 0:
            cause = f"The box fluctuates, going by {self.columns.label(box[0])}. {rule}"
            moved = LARGEST_SHIFT * self._leverage(box[0], float(series.energy[self.kept].std()))
            if box == self._varying(Role.PV) and moved < NEGLIGIBLE:
                yield Doubt(f"{cause} Here pV varies too little to matter, and is left out.", cure)
            else:
                yield self._verdict(box[0], cause, cure, **retry)
        elif pressure and (known or not self._has_unnamed):
            yield fault(f"The file sets a pressure. {rule}", cure)

    def _way_to_enthalpy(self, pressure: float | None) -> tuple[str, dict[str, Any]]:
        """In words, and as options if all are known."""
        for index in self.columns.having(Role.ENTHALPY):
            if not _is_instantaneous(self.series, index):
                return f"give {option('energy', column := self.columns.argument(index))}", {"energy": column}
        for index in self._varying(Role.PV, Role.VOLUME):
            if factor := 1 if self.roles[index] is Role.PV else pressure:
                return f"give {sum_with(self.series, factor, index)}", {
                    "terms": terms_with(self.series, factor, index)
                }
            return (
                f"give {sum_with(self.series, Blank('P'), index)}, with P in the file's energy per volume",
                {},
            )
        return f"print the volume, and add it with {option('terms')}", {}

    def _leverage(self, index: int, scale: float) -> float:
        """The most errors by which a mean can move if the column, over `scale`, joins the log weight."""
        return float(np.nanstd(self.varying[index]) / scale * math.sqrt(len(self.varying[index])))

    def _about_bias(self) -> Iterator[Doubt]:
        series, names = self.series, self.columns.names
        # PLUMED's LABEL.bias, LABEL.rbias and LABEL.x_bias are one bias, of which rbias is the best.
        labels = {index: names[index].rpartition(".")[0] or names[index] for index in series.table.values}
        given = {
            labels[i] for i in (*self.choice.biases, *self.choice.terms, self.choice.counts) if i is not None
        }
        missing = {
            labels[index]: index
            for index in sorted(self._varying(Role.BIAS), key=lambda i: (words(names[i])[-1], -len(names[i])))
            if labels[index] not in given
            and self._leverage(index, series.unit.k_B * series.T0) > NEGLIGIBLE
            # A potential that PLUMED applies itself is the energy, not a bias.
            and not np.array_equal(self.varying[index], series.table.values[self.choice.energy][self.kept])
        }
        if indices := sorted(missing.values()):
            biases = [self.columns.argument(index) for index in [*self.choice.biases, *indices]]
            cause = f"The run is biased, going by {self.columns.label(indices[0])}."
            yield fault(cause, f"Give {option('bias', biases)}.", bias=biases)
        for index in self._varying(Role.WEIGHT) if not self.choice.biases else ():
            if labels[index] not in given:
                yield self._verdict(
                    index,
                    f"The rows have weights of their own, going by {self.columns.label(index)}.",
                    f"Save kT0 times the logarithm of the weight as a column, and give {option('bias')}.",
                )


def _is_instantaneous(series: FileSeries, enthalpy: int) -> bool:
    """Whether an enthalpy is LAMMPS's, or its excess over an energy follows the measured pressure."""
    columns = series.table.columns
    if columns.names[enthalpy] == "Enthalpy" and (
        series.format == "LAMMPS" or _LAMMPS_NAMES & set(columns.names)
    ):
        return True
    rows = columns.sample[len(columns.sample) // 2 :]
    volume = next((rows[:, index] for index in columns.having(Role.VOLUME)), 1.0)
    with np.errstate(invalid="ignore", divide="ignore"):
        return len(rows) > 4 and any(
            np.corrcoef(rows[:, enthalpy] - rows[:, energy], rows[:, pressure] * volume)[0, 1] > 0.98
            for energy in columns.having(Role.ENERGY)
            for pressure in columns.having(Role.PRESSURE)
        )
