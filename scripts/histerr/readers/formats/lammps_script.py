"""The state of a LAMMPS job, followed through the commands and messages in its output."""

import math
import re

from scipy import constants

from histerr.readers.stages import (
    Doubt,
    Stage,
    at,
    bad_barostat,
    bad_thermostat,
    fault,
    no_thermostat,
    not_steady,
)
from histerr.readers.units import BAR_IN_KCAL, EV, HARTREE, KCAL_PER_MOL, REDUCED, Unit
from histerr.readers.whole_tables import number

# Each style's unit of energy, and its unit of pressure times its unit of volume in that energy
_STYLES = {
    "lj": (REDUCED, 1.0),
    "real": (KCAL_PER_MOL, BAR_IN_KCAL * constants.atm / constants.bar),
    "metal": (EV, constants.bar * constants.angstrom**3 / constants.eV),
    "electron": (HARTREE, constants.value("Bohr radius") ** 3 / constants.value("Hartree energy")),
    "si": (Unit("J", constants.k), 1.0),
    "cgs": (Unit("erg", constants.k / constants.erg), 1.0),
    "micro": (Unit("fJ", constants.k / constants.femto), 1.0),
    "nano": (Unit("zJ", constants.k / constants.zepto), 1.0),
}
_ACCELERATED = re.compile(r"/(omp|gpu|intel|opt|kk(/\w+)?)$")
# Fixes by style. The first have the two ends of the temperature at a fixed place among their arguments.
_TEMPERATURE_AT = {"langevin": 0, "temp/csvr": 0, "temp/csld": 0, "temp/berendsen": 0, "temp/rescale": 1}
_NOSE_HOOVER = re.compile(r"(rigid/)?(nvt|npt|nph)(/\w+)?|rigid(/nve)?(/small)?")
_PASSIVE = re.compile(r"nve(/\w+)?|ave/.*|print|momentum|recenter|store/.*|balance|vector|halt|box/relax")
_NO_HEAT_BATH = re.compile(
    rf"{_PASSIVE.pattern}|{_NOSE_HOOVER.pattern}|shake|rattle|enforce2d|wall/(lj|refl).*"
)
_DRIVEN = re.compile(r"deform|nvt/sllod|heat|ehex|thermal/conductivity|viscosity|smd|deposit|evaporate|adapt")
_AXES = ("iso", "aniso", "tri", "x", "y", "z")
_MODEL = re.compile(r"(pair|bond|angle|dihedral|improper|kspace)_(style|coeff|modify)|special_bonds|set")


class Script:
    def __init__(self) -> None:
        self.style: str | None = None
        self._clear()

    def _clear(self) -> None:
        self.atoms = 0
        self.minimizing = False
        self._norm: bool | None = None  # as `thermo_modify` set it
        self._echoed = self._shrink_wrapped = self._tempering = False
        self._fixes: dict[str, list[str]] = {}  # style and arguments, by ID
        self._model: dict[tuple[str, ...], str] = {}  # the latest of each command that sets the energy
        self._box: object = None  # stands for the size of the box

    @property
    def unit(self) -> Unit | None:
        return _STYLES[self.style][0] if self.style else None

    @property
    def normalized(self) -> bool | None:
        """Whether thermo output is per atom, or None if the output does not show it."""
        if self._norm is not None:
            return self._norm
        return self.style == "lj" and (self._echoed or None)

    def take(self, line: str) -> None:
        words = line.partition("#")[0].split()
        if not words or "$" in "".join(words):  # LAMMPS echoes such a line again with the values put in
            return
        match words:
            case ["clear"] | ["LAMMPS", _, _, _, *_] if words[0] == "clear" or words[1].startswith("("):
                self._clear()
            case ["units", style] | ["Unit", "style", ":", style] if style in _STYLES:
                self.style = style
                self._echoed |= words[0] == "units"
            case ["create_box", _, _, *_] | ["read_data", _, *_]:
                self.style, self._echoed = self.style or "lj", True
            case ["Created", count, "atoms"] if count.isdecimal():
                self.atoms += int(count)
            case ["Deleted", _, "atoms,", "new", "total", "=", count] | [count, "atoms"] if count.isdecimal():
                self.atoms = int(count)
            case [*_, "orthogonal" | "triclinic", "box", "=", _, _, _, "to", _, _, _]:
                self._box = tuple(number(word.strip("()")) for word in words[-7:] if word != "to")
            case ["boundary", *kinds]:
                self._shrink_wrapped = bool(re.search("[sm]", "".join(kinds)))
            case ["thermo_style", *_]:
                self._norm = None
            case ["thermo_modify", *options] if "norm" in options[:-1]:
                self._norm = options[options.index("norm") + 1] in ("yes", "on", "true", "1")
            case ["fix", name, _, style, *arguments]:
                self._fixes[name] = [_ACCELERATED.sub("", style), *arguments]
            case ["unfix", name]:
                self._fixes.pop(name, None)
            case ["minimize", _, _, _, _] | ["Setting", "up", _, "style", "minimization", *_]:
                self.minimizing = True
            case ["run" | "temper" | "temper/npt", _, *_] | ["Setting", "up", _, "run", *_]:
                self.minimizing, self._tempering = False, words[0].startswith("temper")
            case [command, *arguments] if _MODEL.fullmatch(command):
                types = arguments[: {"pair_coeff": 2, "set": 3}.get(command, int(command.endswith("coeff")))]
                self._model[command, *types] = " ".join(arguments)

    def stage(self) -> Stage:
        """The conditions of the run that has just ended."""
        fixes = [] if self.minimizing else list(self._fixes.values())
        T, doubts = self._thermostat(fixes)
        pressures = {end for fix in fixes if _is_barostat(fix) for end in _ends_after(fix, _AXES)}
        pressure = 0.0 if self._shrink_wrapped else None  # such a box varies, but does no work
        if pressures:
            self._box = object()  # the next run at constant volume has another volume than the last
            pressure = min(pressures) * (_STYLES[self.style][1] if self.style else math.nan)
            if len(pressures) > 1:
                doubts.append(not_steady("the set pressure is ramped, or differs between the axes"))
        for style, *_ in fixes:
            if style == "press/berendsen":
                doubts.append(bad_barostat("fix press/berendsen"))
            elif _DRIVEN.fullmatch(style):
                doubts.append(not_steady(f"fix {style} drives the system"))
            elif style in ("plumed", "colvars"):
                doubts.append(Doubt(f"If fix {style} biases the run, the results are wrong. See --bias."))
        forces = [" ".join(fix) for fix in fixes if not (_PASSIVE.fullmatch(fix[0]) or _is_bath(fix))]
        exchanges = any(fix[0] == "gcmc" for fix in fixes)
        size = None if exchanges else self.atoms, None if pressures else self._box
        system = (size, frozenset(self._model.items()), frozenset(forces))
        return Stage(at(T), pressure, system=system, doubts=tuple(doubts), exchanges=exchanges)

    def _thermostat(self, fixes: list[list[str]]) -> tuple[float | None, list[Doubt]]:
        ends, doubts = [], []
        for fix in fixes:
            if fix[0] in _TEMPERATURE_AT:
                ends += list(map(number, fix[1 + _TEMPERATURE_AT[fix[0]] :][:2]))
            elif _NOSE_HOOVER.fullmatch(fix[0]):
                ends += _ends_after(fix, ("temp", "langevin"))
            if fix[0] in ("temp/berendsen", "temp/rescale"):
                doubts.append(bad_thermostat(f"fix {fix[0]}"))
        if self._tempering:
            advice = "Sort the replicas' energies by temperature, one column for each."
            return None, [fault(f"This replica changes its temperature at each swap. {advice}")]
        if not ends:
            moves = any(re.match("nve|nph|rigid", fix[0]) for fix in fixes)
            is_closed = all(_NO_HEAT_BATH.fullmatch(fix[0]) for fix in fixes)
            if moves and is_closed and "dpd" not in self._model.get(("pair_style",), ""):
                doubts.append(no_thermostat("no fix is a thermostat"))
        elif not any(map(math.isnan, ends)):  # a variable gives NaN, and the measured temperature must decide
            if len(set(ends)) == 1:
                return ends[0], doubts
            doubts.append(not_steady(f"the set temperature ranges from {min(ends):g} to {max(ends):g}"))
        return None, doubts


def _is_barostat(fix: list[str]) -> bool:
    return bool(_NOSE_HOOVER.fullmatch(fix[0])) or fix[0].startswith("press/")


def _is_bath(fix: list[str]) -> bool:
    return fix[0] in _TEMPERATURE_AT or _is_barostat(fix)


def _ends_after(fix: list[str], keywords: tuple[str, ...]) -> list[float]:
    """The two numbers after each keyword: the value at the start of the run, and at its end."""
    return [
        number(end)
        for place, word in enumerate(fix)
        if word in keywords
        for end in fix[place + 1 : place + 3]
    ]
