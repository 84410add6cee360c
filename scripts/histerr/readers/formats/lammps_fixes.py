"""The LAMMPS fixes that are known to keep the canonical weight, and what they set. Any other departs."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from histerr.readers.stages import Departure, Effect
from histerr.readers.whole_tables import number

_OBSERVES = (
    r"ave/.*|print|store/.*|vector|halt|balance|property/atom|pair|phonon|widom|numdiff.*|saed/vtk|tune/kspace"
    r"|reax(ff|/c)/(bonds|species)|nonaffine/displacement"
    r"|box/relax"  # which acts only in a minimization
    r"|momentum|recenter"  # which hold the centre of mass, on which the energy does not depend
)
_CONSTRAINS = r"shake|rattle|enforce2d|lineforce|planeforce|wall/reflect|setforce"
_COMPLETES_MODEL = r"qeq/.*|acks2/.*|qtpie/.*|cmap|amoeba/(pi|bi)torsion"  # these are in PotEng by default
_ADDS_ENERGY = (  # which is in PotEng only after `fix_modify ID energy yes`
    r"spring(/self|/chunk)?|restrain|indent|addforce|efield(/tip4p)?|gravity|rhok"
    r"|wall/(lj93|lj126|lj1043|colloid|harmonic(/outside)?|morse|table|lepton|region(/ees)?|ees)"
)
_SHAPES = "(/(a?sphere|body|line|tri))?"
_NOSE_HOOVER = rf"(nvt|npt|nph){_SHAPES}|rigid(/(nve|nvt|npt|nph))?(/small)?"
_INTEGRATES = rf"nve{_SHAPES}|{_NOSE_HOOVER}|gl[de]|ffl|gjf|brownian{_SHAPES}"
# The places of the set temperatures among the arguments
_TEMPERATURES = dict.fromkeys(["langevin", "gjf", "gld", "temp/csvr", "temp/csld", "temp/berendsen"], (0, 1))
_TEMPERATURES |= dict.fromkeys(["temp/rescale", "ffl", "gle"], (1, 2))
_SINGLE_TEMPERATURE = {"gcmc": 5, "hmc": 2, "atom/swap": 3, "mol/swap": 5}
_SINGLE_TEMPERATURE |= dict.fromkeys(["brownian", "brownian/sphere", "brownian/asphere"], 0)
_BATHS = "|".join([*_TEMPERATURES, *_SINGLE_TEMPERATURE, "press/langevin"])
_KNOWN = "|".join([_OBSERVES, _CONSTRAINS, _COMPLETES_MODEL, _ADDS_ENERGY, _INTEGRATES, _BATHS])
# Not needed to withhold trust, only to say more of the cause
_HARMFUL = {
    "temp/(berendsen|rescale)": Effect.THERMOSTAT,
    "press/berendsen": Effect.BAROSTAT,
    "plumed|colvars": Effect.BIAS,
    "deform.*|nvt/sllod|heat|ehex|thermal/conductivity|viscosity": Effect.DRIFT,
    "smd|deposit|evaporate|adapt|move": Effect.DRIFT,
}
# A known style keeps the weight only as it is usually used: the styles, a pattern in the arguments, its harm
_MISUSES = [
    ("addforce", r"every (?!1\b)", "applies its force only on some steps"),
    ("addforce|efield.*|setforce", "region ", "acts only in a region, at whose edge no energy describes it"),
    ("gcmc", r"tfac_insert (?!1\.?0*(\s|$))", "inserts atoms at another temperature"),
    ("gle", "noneq ", "draws its noise from a matrix that is not the thermal one"),
    ("brownian.*", "rng none", "has no noise"),
    ("reax.*/species", "delete ", "deletes molecules"),
]
# For each kind of Monte Carlo move, the fixes whose energy it changes
_FELT = {"gcmc": ".*", "atom/swap": "efield.*|gravity", "mol/swap": "efield.*|gravity"}
# What a sampler cannot be combined with. A rejection by hmc restores the atoms, but no other fix's state.
_CLASHES = {"gle": "shake|rattle|rigid.*", "hmc": f"(?!(hmc|nve|rigid(/nve)?/small|{_OBSERVES})$).*"}
# By how much, relatively, a piston's temperature may be off. The specific heat errs by about half as much.
PISTON_NOTED, PISTON_WRONG = 0.04, 0.2
_AXES, _SHEARS = ("iso", "aniso", "tri", "x", "y", "z"), ("xy", "xz", "yz")


@dataclass
class Fix:
    name: str
    group: str
    style: str
    arguments: list[str]
    modified: dict[str, str] = field(default_factory=dict)  # by `fix_modify`
    first_temperature: float | None = None  # as measured when its first run began

    def __str__(self) -> str:
        return f"fix {self.name} ({self.style})"

    def is_(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.style))

    @property
    def integrates(self) -> bool:
        return self.is_(_INTEGRATES)

    @property
    def adds_energy(self) -> bool:
        return self.is_(_ADDS_ENERGY)

    @property
    def freezes(self) -> bool:
        return self.style == "setforce" and "NULL" not in self.arguments

    @property
    def is_in_energy(self) -> bool:
        return is_yes(self.modified.get("energy", "no"))

    @property
    def temperatures(self) -> list[float]:
        """At the start of the run and at its end. NaN stands for a formula."""
        if self.is_(f"{_NOSE_HOOVER}|press/langevin"):
            return self.after(("temp", "langevin"), 2) or [0.0] * (self.style == "press/langevin")
        places = _TEMPERATURES.get(self.style) or [_SINGLE_TEMPERATURE.get(self.style)]
        own = [number(word) for place, word in enumerate(self.arguments) if place in places]
        return own + self.after(("rotation_temp",))

    @property
    def pressures(self) -> list[float]:
        return self.after(_AXES, 2) if self.is_(f"{_NOSE_HOOVER}|press/.*") else []

    @property
    def potentials(self) -> dict[float, float]:
        """The chemical potential of each type that it exchanges; NaN if the weight is not just E - mu N."""
        text = " ".join(self.arguments)
        if self.style == "atom/swap" and re.search("semi-grand (yes|on|true)", text):
            listed = re.search(r"\bmu((?: [-+.\d]\S*)+)", text)  # for types 1, 2 and so on
            return dict(enumerate(map(number, listed[1].split()), 1)) if listed else {0: math.nan}
        if self.style != "gcmc" or len(self.arguments) < 8 or number(self.arguments[1]) == 0:
            return {}
        is_plain = not {"mol", "pressure"} & set(self.arguments)
        return {number(self.arguments[3]): number(self.arguments[6]) if is_plain else math.nan}

    @property
    def force(self) -> str:
        """What it adds to the system. Equal for fixes that differ only in temperature or seed."""
        if self.potentials:
            return f"{self.style} {self.potentials}"
        is_force = not (self.is_(_OBSERVES) or self.integrates or self.temperatures or self.pressures)
        return " ".join([self.style, *self.arguments, str(self.is_in_energy)]) if is_force else ""

    def after(self, keywords: tuple[str, ...], count: int = 1) -> list[float]:
        words = re.sub(r"\b(couple|dilate) \S+", "", " ".join(self.arguments)).split()
        places = [place for place, word in enumerate(words) if word in keywords]
        return [number(word) for place in places for word in words[place + 1 : place + 1 + count]]

    def with_constants(self, constant: Callable[[str], str]) -> "Fix":
        """With values in place of the variables that do not change."""
        arguments = self.arguments.copy()
        if (ends := _TEMPERATURES.get(self.style)) and re.match("v_", "".join(arguments[ends[0] :])):
            arguments[ends[1] : ends[1] + 1] = [arguments[ends[0]]]  # LAMMPS then ignores the second
        # A field that is given by a variable has no energy.
        return self if self.is_("efield.*") else replace(self, arguments=list(map(constant, arguments)))

    def departures_beside(self, other: "Fix") -> Iterator[Departure]:
        """Of two fixes that may each be sound alone."""
        share_atoms = self.group == "all" or other.group in ("all", self.group, *self.arguments[8:])
        is_full = self.style != "gcmc" or "full_energy" in (*self.arguments, *self.modified)
        is_felt = other.adds_energy and other.is_(_FELT.get(self.style, "")) and share_atoms
        if is_felt and not (is_full and other.is_in_energy):
            also = f" and `full_energy` in fix {self.name}" * (self.style == "gcmc")
            cure = f"Run again with `fix_modify {other.name} energy yes`{also}."
            yield Departure(Effect.UNKNOWN, f"the moves of {self} ignore {other}", cure=cure)
        if share_atoms and other.is_(_CLASHES.get(self.style, "")):
            cure = f"Run again with Langevin dynamics in place of fix {self.name}."
            yield Departure(Effect.UNKNOWN, f"{self} is combined with {other}", cure=cure)
        if any(other.potentials.get(kind, mu) > mu for kind, mu in self.potentials.items()):
            yield Departure(Effect.DRIFT, f"{self} and {other} give one species two chemical potentials")

    def piston_departure(self, T: float) -> Departure | None:
        """A barostat without a thermostat still has a bath for its piston, unless its chain is empty."""
        own = (self.after(("ptemp",)) or [self.first_temperature or math.nan])[0]
        has_bath = self.is_("(rigid/)?nph.*") and self.after(("pchain",)) != [0]
        if not (has_bath and T > 0) or (excess := abs(own / T - 1)) <= PISTON_NOTED:
            return None
        held = f"{own:.4g}" if own > 0 else "the first step's temperature, which the log does not show"
        sign = f"{self} holds its piston at {held}, and the thermostat is at {T:g}"
        cure = "Run again with " + ("rigid/npt." if self.is_("rigid.*") else "`pchain 0` in that fix.")
        return Departure(Effect.BAROSTAT, sign, cure=cure, is_slight=excess < PISTON_WRONG)

    def departures(self, periodic: list[bool]) -> Iterator[Departure]:
        """`periodic` has an entry for each axis."""
        if harm := next((effect for pattern, effect in _HARMFUL.items() if self.is_(pattern)), None):
            yield Departure(harm, f"{self} is active")
        elif not self.is_(_KNOWN):
            yield Departure(Effect.UNKNOWN, f"{self} is active")
        elif use := self._unknown_use(periodic):
            yield Departure(Effect.UNKNOWN, f"{self} {use}")
        elif self.style == "hmc" and not re.search("resample (yes|on|true)", " ".join(self.arguments)):
            # benchmarks/real_runs.md has the measurement.
            sign = f"{self} draws velocities only after a rejection, which leaves the system too cold"
            yield Departure(Effect.THERMOSTAT, sign, cure="Run again with `resample yes`.")
        elif self.is_("brownian.*"):
            sign = f"the velocities of {self} are not thermal"
            yield Departure(Effect.UNKNOWN, sign, "TotEng", "Use the potential energy.")
        elif self.is_(_OBSERVES):
            if self.style == "ave/time" and (self.arguments[1:2] != ["1"] or "ave" in self.arguments):
                yield Departure(Effect.AVERAGES, f"{self} makes them", f"f_{self.name}")
        elif self.adds_energy:
            yield Departure(
                Effect.INSIDE if self.is_in_energy else Effect.OUTSIDE, str(self), f"f_{self.name}"
            )

    def _unknown_use(self, periodic: list[bool]) -> str:
        for styles, pattern, harm in _MISUSES:
            if self.is_(styles) and re.search(pattern, " ".join(self.arguments)):
                return harm
        if self.is_(_OBSERVES):
            return ""
        if variable := next((word for word in self.arguments if word.startswith("v_")), None):
            lacks_energy = self.is_("efield.*") and not {"energy", "potential"} & set(self.arguments)
            return f"depends on {variable}, " + (
                "and so has no energy" if lacks_energy else "whose value may change"
            )
        if self.is_(_NOSE_HOOVER) and any(self.after(("drag",))):
            return "is damped by drag"
        if self.pressures and any(self.after(_SHEARS, 2)):
            return "sets a shear stress"
        if self.style == "setforce" and any(word != "NULL" and number(word) for word in self.arguments[:3]):
            return "sets a force other than zero"
        if any(force and wraps for force, wraps in zip(self._push, periodic, strict=False)):
            return f"pushes {'any free charges' if self.is_('efield.*') else 'atoms'} through a periodic box"
        if self.style == "restrain" and _ramps_restraint(self.arguments):
            return "changes a restraint in the course of the run"
        if self.is_in_energy and not self.is_(f"{_ADDS_ENERGY}|{_COMPLETES_MODEL}"):
            return "adds its own energy to PotEng"
        return ""

    @property
    def _push(self) -> list[float]:
        """The direction of a uniform force."""
        if self.style != "gravity":
            return list(map(number, self.arguments[:3])) if self.is_("addforce|efield.*") else []
        slant = (self.after(("chute",)) or self.after(("spherical",), 2) or [1.0])[-1] % 180
        return self.after(("vector",), 3) or [slant, slant * ("chute" not in self.arguments), 1]


def is_yes(word: str) -> bool:
    return word in ("yes", "on", "true", "1")


def _ramps_restraint(arguments: list[str]) -> bool:
    """After each keyword come its atoms, two values of K, and one or for bonds two of the target."""
    for kind, numbers in re.findall(r"([a-z]+)((?: [-+.\d]\S*)+)", " ".join(arguments)):
        values = list(map(number, numbers.split()))[{"angle": 3, "dihedral": 4}.get(kind, 2) :]
        if len(set(values[:2])) > 1 or (kind != "dihedral" and len(set(values[2:])) > 1):
            return True
    return False
