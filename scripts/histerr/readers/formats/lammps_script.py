"""The state of a LAMMPS job, followed through the commands and messages in its output."""

import ast
import math
import operator
import re
from collections.abc import Hashable
from itertools import pairwise

from scipy import constants

from histerr.readers.formats.lammps_fixes import Fix, is_yes
from histerr.readers.formats.lammps_pairs import Pairs
from histerr.readers.stages import Departure, Effect
from histerr.readers.units import BAR_IN_KCAL, EV, HARTREE, KCAL_PER_MOL, REDUCED, Unit
from histerr.readers.whole_tables import number

# Each style's unit of energy, and its unit of pressure times its unit of volume in that energy
STYLES = {
    "lj": (REDUCED, 1.0),
    "real": (KCAL_PER_MOL, BAR_IN_KCAL * constants.atm / constants.bar),
    "metal": (EV, constants.bar * constants.angstrom**3 / constants.eV),
    "electron": (HARTREE, constants.value("Bohr radius") ** 3 / constants.value("Hartree energy")),
    "si": (Unit("J", constants.k), 1.0),
    "cgs": (Unit("erg", constants.k / constants.erg), 1.0),
    "micro": (Unit("fJ", constants.k / constants.femto), 1.0),
    "nano": (Unit("zJ", constants.k / constants.zepto), 1.0),
}
MOST_JOLTS = 20  # under the same fixes; more are a part of the dynamics, not fresh starts
_ACCELERATED = re.compile(r"/(omp|gpu|intel|opt|kk(/\w+)?)$")
_MODEL = re.compile(
    r"(pair|bond|angle|dihedral|improper|kspace)_(style|coeff|modify)|(special|create|delete)_bonds|set|dielectric"
)
_RUNS = re.compile(r"run|rerun|temper(/\w+)?|prd|tad|hyper")
_CONSTANT = re.compile(r"([-+*/^().\d]|(?<=[\d.])[eE]|PI|(sqrt|exp|ln|log|abs|sin|cos|tan)\()+")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


class Script:
    def __init__(self, given: Unit | None) -> None:
        """`given` is the user's unit, which stands in where the output shows no style."""
        self.given = next((style for style, (unit, _) in STYLES.items() if unit == given), None)
        self.has_unit = given is not None
        self._clear(from_start=False)

    def _clear(self, from_start: bool) -> None:
        self.style: str | None = None
        self.atoms = 0
        self.minimizing = False
        self.fixes: dict[str, Fix] = {}
        self._from_start = from_start  # the output begins where the job does
        self.is_whole = False  # it shows every command since the box was made
        self._norm: bool | None = None  # as `thermo_modify` set it
        self.run, self.boundary, self.restored = "run", ["p"] * 3, ""
        self.pairs = Pairs()
        self.heat = math.nan  # the temperature from which the next run starts, as far as the commands show
        self.model: dict[tuple[str, ...], str] = {}  # the latest of each command that sets the energy
        self.box: Hashable = None  # stands for the size of the box
        self.jolts = 0  # commands between the runs that throw the system out of equilibrium
        self.repeats = 0  # how many of them came since the last fix was defined
        self._variables: dict[str, str] = {}  # formulas, by v_NAME
        self.moving: set[str] = set()  # groups with a velocity or changing members, and regions that move
        self.computes: dict[str, Fix] = {}  # which are written and modified as fixes are
        self.sizes: dict[str, int] = {}  # of groups
        self.thermo = 0.0  # steps from row to row; NaN if a variable sets them
        self._may_lose_atoms = False
        self.reported: list[Departure] = []  # by LAMMPS itself, about the present run

    @property
    def unit(self) -> Unit | None:
        return STYLES[self.style][0] if self.style else None

    @property
    def normalized(self) -> bool | None:
        """Whether thermo output is per atom, or None if the output does not show it."""
        if self._norm is not None:
            return self._norm
        style = self.style or self.given
        if style == "lj":
            return self.is_whole or None
        return False if style or self.has_unit else None

    def take(self, line: str) -> None:
        words = line.partition("#")[0].split()
        # LAMMPS echoes a line with a variable again with the value put in, unless that is in quotes.
        if not words or "$" in re.sub(r"([\"']).*\1", "", " ".join(words)):
            return
        match words:
            case ["clear"] | ["LAMMPS", _, _, _, *_] if words[0] == "clear" or words[1].startswith("("):
                self._clear(from_start=True)
            case ["units", style] | ["Unit", "style", ":", style] if style in STYLES:
                self.style = style
                self.is_whole |= words[0] == "units"
            case ["create_box", _, _, *_] | ["read_data", _, *_] | ["read_restart", _, *_]:
                self.is_whole = True
                if self._from_start and words[0] != "read_restart":
                    self.style = self.style or "lj"
            case ["log", _, *_] | ["echo", "none" | "screen"]:
                self._from_start = self.is_whole = False
            case ["Created", count, "atoms"] if count.isdecimal():
                self.atoms += int(count)
            case ["Deleted", _, "atoms,", "new", "total", "=", count] | [count, "atoms"] if count.isdecimal():
                self.atoms = int(count)
            case [*_, "orthogonal" | "triclinic", "box", "=", _, _, _, "to", _, _, _]:
                self.box = tuple(number(word.strip("()")) for word in words[-7:] if word != "to")
            case ["boundary" | "change_box", *_] if "boundary" in words:
                self.boundary = words[words.index("boundary") + 1 :][:3]
            case ["thermo", steps]:
                self.thermo = number(steps)
            case ["thermo_style", *_]:
                self._norm = None
            case ["thermo_modify", *options]:
                settings = dict(pairwise(options))
                self._norm = is_yes(settings["norm"]) if "norm" in settings else self._norm
                self._may_lose_atoms |= settings.get("lost", "error") != "error"
            case ["minimize", _, _, _, _] | ["Setting", "up", _, "style", "minimization", *_]:
                self.minimizing = True
            case ["Setting", "up", _, "run", *_]:
                self.minimizing = False
            case [command, _, *_] if _RUNS.fullmatch(command):
                self.minimizing, self.run, self.reported = False, command, []
            case ["WARNING:", *_] if "time integrated more than once" in line:
                self.reported.append(Departure(Effect.UNKNOWN, "two fixes move the same atoms"))
            case ["WARNING:", "Fix", "gcmc", "using", "full_energy", *_]:
                for fix in self.fixes.values():
                    fix.modified["full_energy"] = "yes"
            case ["restoring", "pair", "style", style, "from", "restart"]:
                self.pairs = Pairs(style, is_restored=True)
                self.restored = f"{style} ? ?"  # with its arguments unknown
            case [command, *arguments] if _MODEL.fullmatch(command):
                types = arguments[: {"pair_coeff": 2, "set": 3}.get(command, int(command.endswith("coeff")))]
                self.model[command, *types] = " ".join(arguments)
                if command == "pair_style" and arguments[:1] != [self.pairs.style]:
                    self.pairs = Pairs("".join(arguments[:1]))
                self.pairs.take(command, arguments)
            case _:
                self._take_about_fixes(words)

    def _take_about_fixes(self, words: list[str]) -> None:
        if words[:3] in (["velocity", "all", "create"], ["velocity", "all", "scale"]):
            self.heat = number("".join(words[3:4]))
        match words:
            case ["fix", "style:", _, "fix", "ID:", name] if name in self.fixes:  # restored, with its piston
                self.fixes[name].first_temperature = math.nan
            case ["fix", name, group, style, *arguments] if name != "style:":
                self.fixes[name] = Fix(name, group, _ACCELERATED.sub("", style), arguments)
                self.repeats = 0
            case ["unfix", name]:
                self.fixes.pop(name, None)
            case ["fix_modify", name, *options] if name in self.fixes:
                self.fixes[name].modified.update(pairwise(options))
            case ["compute", name, group, style, *arguments]:
                self.computes[name] = Fix(name, group, _ACCELERATED.sub("", style), arguments)
            case ["compute_modify", name, *options]:
                compute = self.computes.setdefault(name, Fix(name, "", "temp", []))
                compute.modified.update(pairwise(word.removesuffix("/dof") for word in options))
            case [count, "atoms", "in", "group", name] if count.isdecimal():
                self.sizes[name] = int(count)
            case ["variable", name, style, *formula]:
                self._variables.pop(f"v_{name}", None)
                if style == "equal":
                    self._variables[f"v_{name}"] = re.sub("[\"']", "", "".join(formula))
                elif style == "index" and len(formula) == 1:  # constant, but the command line may override it
                    self._variables[f"v_{name}"] = f"abs({formula[0]})"
            case ["group", name, "dynamic", *_]:
                self.moving.add(f"dynamic {name}")
            case ["region", name, *arguments] if re.search(r"\b(move|rotate|v_)", " ".join(arguments)):
                self.moving.add(name)
            case ["velocity", group, "set", *speeds]:
                self.moving.discard(group)
                self.moving.update(group for word in speeds[:3] if word != "NULL" and number(word))
            case ["neigh_modify", *options] if "exclude" in options:
                self.model["exclude", *options] = ""
            case ["velocity", _, "create", T, *_] if any(
                number(T) in x.temperatures for x in self.fixes.values()
            ):
                pass  # as Andersen's thermostat does
            case ["velocity", _, "scale" | "ramp" | "create", *_] | ["displace_atoms" | "read_dump", *_]:
                self.repeats += 1
                self.jolts += self.repeats <= MOST_JOLTS

    def end_run(self, atoms: int) -> None:
        if self._may_lose_atoms and atoms < self.atoms and not self.is_open:
            self.reported.append(Departure(Effect.DRIFT, f"{self.atoms - atoms} atoms were lost"))
        self.atoms = atoms

    @property
    def has_thermal_velocities(self) -> bool:
        """Monte Carlo moves leave them as they were, and overdamped dynamics has none."""
        movers = [fix for fix in self.fixes.values() if fix.integrates]
        is_monte_carlo = any(fix.is_("gcmc|.*/swap") for fix in self.fixes.values()) and not movers
        return not (is_monte_carlo or any(fix.is_("brownian.*") for fix in movers))

    def _constant(self, word: str) -> str:
        """The value of a variable that does not change, or its formula. Any other word stays."""
        formula = word
        for _ in range(9):  # variables may name each other, even in a circle
            formula = re.sub(r"v_\w+", lambda x: f"({self._variables.get(x[0], x[0])})", formula)[:999]
        if not (word.startswith("v_") and _CONSTANT.fullmatch(formula)):
            return word
        try:
            return f"{_value(ast.parse(formula, mode='eval').body):.15g}"
        except (ArithmeticError, SyntaxError, ValueError):
            return formula

    @property
    def is_open(self) -> bool:
        return any(fix.style == "gcmc" and fix.potentials for fix in self.fixes.values())

    def settle(self, first_temperature: float) -> list[Fix]:
        """The fixes of the run that has just ended, whose first row's temperature may be NaN."""
        for fix in self.fixes.values():
            if fix.first_temperature is None and not self.minimizing:
                fix.first_temperature = first_temperature if first_temperature > 0 else self.heat
        fixes = [fix.with_constants(self._constant) for fix in self.fixes.values()]
        if any(fix.pressures for fix in fixes):
            self.box = object()  # the next run at constant volume has another volume than the last
        return fixes


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(int(value) | float(value)):
            return float(value)
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return float(_OPERATORS[type(sign)](_value(left), _value(right)))
    raise ValueError("not plain arithmetic")
