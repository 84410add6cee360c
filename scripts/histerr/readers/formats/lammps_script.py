"""The state of a LAMMPS job, followed through the commands and messages in its output."""

import ast
import math
import operator
import re
from collections.abc import Hashable, Iterator
from itertools import pairwise, product

from scipy import constants

from histerr.readers.formats.lammps_fixes import Fix, is_yes
from histerr.readers.formats.lammps_pairs import Pairs
from histerr.readers.stages import Departure, Effect, Stage, at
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
_THERMOMETERS = re.compile(r"temp(/(com|partial|profile|region|a?sphere|body|chunk))?")
_RUNS = re.compile(r"run|rerun|temper(/\w+)?|prd|tad|hyper")
_DPD = re.compile(r"\bdpd(?:/ext)?(?:(/tstat)|/coul/slater/long)?(?:/(?:omp|gpu|intel|kk))? (\S+) (\S+)")
# Styles with friction, memory, a bath that we cannot read or a factor that varies
_DISSIPATES = re.compile(
    r"\b(gran(ular|/\S+)|lubricate\S*|brownian\S*|[emst]dpd\S*|dpd/fdt\S*|(sph|peri|bpm)/\S+|dsmc|rheo|v_\w+)"
)
_CONSTANT = re.compile(r"([-+*/^().\d]|(?<=[\d.])[eE]|PI|(sqrt|exp|ln|log|abs|sin|cos|tan)\()+")
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}


class Script:
    def __init__(self, given: Unit | None) -> None:
        """`given` is the user's unit, which stands in where the output shows no style."""
        self._given = next((style for style, (unit, _) in STYLES.items() if unit == given), None)
        self._has_unit = given is not None
        self._clear(from_start=False)

    def _clear(self, from_start: bool) -> None:
        self.style: str | None = None
        self.atoms = 0
        self.minimizing = False
        self.fixes: dict[str, Fix] = {}
        self._from_start = from_start  # the output begins where the job does
        self._is_whole = False  # it shows every command since the box was made
        self._norm: bool | None = None  # as `thermo_modify` set it
        self._run, self._boundary, self._restored = "run", ["p"] * 3, ""
        self._pairs = Pairs()
        self._heat = math.nan  # the temperature from which the next run starts, as far as the commands show
        self._model: dict[tuple[str, ...], str] = {}  # the latest of each command that sets the energy
        self._box: Hashable = None  # stands for the size of the box
        self._jolts = 0  # commands between the runs that throw the system out of equilibrium
        self._repeats = 0  # how many of them came since the last fix was defined
        self._variables: dict[str, str] = {}  # formulas, by v_NAME
        self._moving: set[str] = (
            set()
        )  # groups that were given a velocity or are dynamic, and regions that move
        self._computes: dict[str, Fix] = {}  # which are written and modified as fixes are
        self._sizes: dict[str, int] = {}  # of groups
        self._may_lose_atoms = False
        self._reported: list[Departure] = []  # by LAMMPS itself, about the present run

    @property
    def unit(self) -> Unit | None:
        return STYLES[self.style][0] if self.style else None

    @property
    def normalized(self) -> bool | None:
        """Whether thermo output is per atom, or None if the output does not show it."""
        if self._norm is not None:
            return self._norm
        style = self.style or self._given
        if style == "lj":
            return self._is_whole or None
        return False if style or self._has_unit else None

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
                self._is_whole |= words[0] == "units"
            case ["create_box", _, _, *_] | ["read_data", _, *_] | ["read_restart", _, *_]:
                self._is_whole = True
                if self._from_start and words[0] != "read_restart":
                    self.style = self.style or "lj"
            case ["log", _, *_] | ["echo", "none" | "screen"]:
                self._from_start = self._is_whole = False
            case ["Created", count, "atoms"] if count.isdecimal():
                self.atoms += int(count)
            case ["Deleted", _, "atoms,", "new", "total", "=", count] | [count, "atoms"] if count.isdecimal():
                self.atoms = int(count)
            case [*_, "orthogonal" | "triclinic", "box", "=", _, _, _, "to", _, _, _]:
                self._box = tuple(number(word.strip("()")) for word in words[-7:] if word != "to")
            case ["boundary", *kinds] | ["change_box", _, "boundary", *kinds]:
                self._boundary = kinds[:3]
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
                self.minimizing, self._run, self._reported = False, command, []
            case ["WARNING:", *_] if "time integrated more than once" in line:
                self._reported.append(Departure(Effect.UNKNOWN, "two fixes move the same atoms"))
            case ["WARNING:", "Fix", "gcmc", "using", "full_energy", *_]:
                for fix in self.fixes.values():
                    fix.modified["full_energy"] = "yes"
            case ["restoring", "pair", "style", style, "from", "restart"]:
                self._pairs = Pairs(style, is_restored=True)
                self._restored = f"{style} ? ?"  # with its arguments unknown
            case [command, *arguments] if _MODEL.fullmatch(command):
                types = arguments[: {"pair_coeff": 2, "set": 3}.get(command, int(command.endswith("coeff")))]
                self._model[command, *types] = " ".join(arguments)
                if command == "pair_style" and arguments[:1] != [self._pairs.style]:
                    self._pairs = Pairs(*arguments[:1])
                self._pairs.take(command, arguments)
            case _:
                self._take_about_fixes(words)

    def _take_about_fixes(self, words: list[str]) -> None:
        if words[:3] in (["velocity", "all", "create"], ["velocity", "all", "scale"]):
            self._heat = number("".join(words[3:4]))
        match words:
            case ["fix", "style:", _, "fix", "ID:", name] if name in self.fixes:  # restored, with its piston
                self.fixes[name].first_temperature = math.nan
            case ["fix", name, group, style, *arguments] if name != "style:":
                self.fixes[name] = Fix(name, group, _ACCELERATED.sub("", style), arguments)
                self._repeats = 0
            case ["unfix", name]:
                self.fixes.pop(name, None)
            case ["fix_modify", name, *options] if name in self.fixes:
                self.fixes[name].modified.update(pairwise(options))
            case ["compute", name, group, style, *arguments]:
                self._computes[name] = Fix(name, group, _ACCELERATED.sub("", style), arguments)
            case ["compute_modify", name, *options]:
                compute = self._computes.setdefault(name, Fix(name, "", "temp", []))
                compute.modified.update(pairwise(word.removesuffix("/dof") for word in options))
            case [count, "atoms", "in", "group", name] if count.isdecimal():
                self._sizes[name] = int(count)
            case ["variable", name, style, *formula]:
                self._variables.pop(f"v_{name}", None)
                if style == "equal":
                    self._variables[f"v_{name}"] = re.sub("[\"']", "", "".join(formula))
                elif style == "index" and len(formula) == 1:  # constant, but the command line may override it
                    self._variables[f"v_{name}"] = f"abs({formula[0]})"
            case ["group", name, "dynamic", *_]:
                self._moving.add(f"dynamic {name}")
            case ["region", name, *arguments] if re.search(r"\b(move|rotate|v_)", " ".join(arguments)):
                self._moving.add(name)
            case ["velocity", group, "set", *speeds]:
                self._moving.discard(group)
                self._moving.update(group for word in speeds[:3] if word != "NULL" and number(word))
            case ["neigh_modify", *options] if "exclude" in options:
                self._model["exclude", *options] = ""
            case ["velocity", _, "create", T, *_] if any(
                number(T) in x.temperatures for x in self.fixes.values()
            ):
                pass  # as Andersen's thermostat does
            case ["velocity", _, "scale" | "ramp" | "create", *_] | ["displace_atoms" | "read_dump", *_]:
                self._repeats += 1
                self._jolts += self._repeats <= MOST_JOLTS

    def end_run(self, atoms: int) -> None:
        if self._may_lose_atoms and atoms < self.atoms and not self._is_open():
            self._reported.append(Departure(Effect.DRIFT, f"{self.atoms - atoms} atoms were lost"))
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

    def stage(self, first_temperature: float) -> Stage:
        """The conditions of the run that has just ended. Its first row's temperature may be NaN."""
        for fix in self.fixes.values():
            if fix.first_temperature is None and not self.minimizing:
                fix.first_temperature = first_temperature if first_temperature > 0 else self._heat
        fixes = [fix.with_constants(self._constant) for fix in self.fixes.values()]
        style, potentials = self.style or self._given, [fix.mu for fix in fixes if fix.mu is not None]
        ends = {T for fix in fixes for T in fix.temperatures}
        for is_ramp, first, second in _DPD.findall(self._model.get(("pair_style",), self._restored)):
            ends |= {number(first), number(second if is_ramp else first)}
        pressures = {end for fix in fixes for end in fix.pressures}
        pressure = 0.0 if re.search("[sm]", "".join(self._boundary)) else None  # it varies, but does no work
        if pressures:
            self._box = object()  # the next run at constant volume has another volume than the last
            pressure = min(pressures) * (STYLES[style][1] if style else math.nan)
        system: dict[Hashable, Hashable] = {key: _DPD.sub("", text) for key, text in self._model.items()}
        system["forces"] = frozenset(fix.force for fix in fixes) - {""}
        if self._box and not pressures:
            system["box"] = self._box
        T = min(ends) if len(ends) == 1 else math.nan
        self._heat = self._heat if self.minimizing else T
        return Stage(
            at(T),
            pressure,
            mu=None if not potentials else potentials[0] if len(potentials) == 1 else math.nan,
            particles=0 if self._is_open() else self.atoms,
            all_move=self.has_thermal_velocities and all(x.group == "all" for x in fixes if x.integrates),
            system=frozenset(system.items()),
            jolts=self._jolts,
            departures=(*self._departures(fixes, ends, pressures), *self._about_moves(fixes, T)),
        )

    def _is_open(self) -> bool:
        return any(fix.style == "gcmc" and fix.mu is not None for fix in self.fixes.values())

    def _flaw_of_thermometer(self, bath: Fix) -> str:
        """A thermostat that steers by a miscounted temperature prints T0, but holds another."""
        name = bath.modified.get("temp", f"{bath.name}_temp")
        compute = self._computes.get(name) or Fix(name, "", "temp", [])
        if not _THERMOMETERS.fullmatch(compute.style):
            return f"takes its temperature from compute {name} ({compute.style})"
        if not bath.is_("n[vp]t|temp/cs.."):
            return ""
        if self._is_open():
            is_recounted = is_yes(compute.modified.get("dynamic", "no"))
            return "" if is_recounted else "counts a changing number of atoms without dynamic/dof"
        group = compute.group or ("all" if bath.style == "npt" else bath.group)
        fixes, counted = self.fixes.values(), self._sizes.get(group, self.atoms)
        moved = sum(self._sizes.get(fix.group, self.atoms) for fix in fixes if fix.integrates)
        held = max((self._sizes.get(fix.group, 0) for fix in fixes if fix.freezes), default=0)
        still = max(counted - min(moved or self.atoms, self.atoms - held), 0)
        # The centre of mass may have its three momenta counted or not, and its rotation too.
        if compute.style == "temp" and abs(3 * still + 3 - number(compute.modified.get("extra", "3"))) > 3:
            return "steers by a temperature that " + (
                "counts atoms which stand still" if still else "leaves out momenta (extra/dof)"
            )
        return ""

    def _departures(self, fixes: list[Fix], ends: set[float], pressures: set[float]) -> Iterator[Departure]:
        if not (self.style or self._has_unit):
            yield Departure(Effect.NO_UNIT, "the log shows no `units` command, nor that the default holds")
        if self._run.startswith("temper"):
            yield Departure(Effect.SWAPS, f"the run is made by `{self._run}`")
        elif self._run != "run":
            yield Departure(Effect.UNKNOWN, f"the rows are made by `{self._run}`")
        own = [departure for fix in fixes for departure in fix.departures([x == "p" for x in self._boundary])]
        yield from (*own, *self._reported)
        styles = f"{self._model.get(('pair_style',), self._restored)} {self._model.get(('bond_style',))}"
        if friction := _DISSIPATES.search(styles):
            yield Departure(Effect.UNKNOWN, f"bond or pair_style {friction[0]} is active")
        for fix in fixes:
            if f"dynamic {fix.group}" in self._moving and fix.force:
                yield Departure(Effect.UNKNOWN, f"{fix} acts on a group whose members change")
            if fix.is_("setforce|wall/region.*") and self._moving & {fix.group, *fix.arguments[:1]}:
                yield Departure(Effect.DRIFT, f"the wall of {fix} moves")
            if fix.temperatures and (flaw := self._flaw_of_thermometer(fix)):
                yield Departure(Effect.UNKNOWN, f"{fix} {flaw}")
        if self._repeats > MOST_JOLTS:
            yield Departure(Effect.UNKNOWN, "a loop sets velocities or positions again and again")
        numbers = [T for T in ends if not math.isnan(T)]
        if len(numbers) > 1:
            span = f"{min(numbers):g} to {max(numbers):g}"
            yield Departure(Effect.DRIFT, f"the set temperature ranges from {span}")
        if len(pressures) > 1:
            yield Departure(Effect.DRIFT, "the set pressure is ramped, or differs between the axes")
        if fixes and not self._is_whole:
            yield Departure(Effect.UNSEEN, "the log lacks a part of the job's commands", is_slight=True)
        elif not (ends or any(not x.column for x in own)) and any(fix.integrates for fix in fixes):
            yield Departure(Effect.NO_BATH, "no fix is a thermostat")

    def _about_moves(self, fixes: list[Fix], T: float) -> Iterator[Departure]:
        """Whether every move, and every force, follows the printed energy at the temperature T."""
        yield from filter(None, (fix.piston_departure(T) for fix in fixes))
        for mover, other in product(fixes, fixes):
            if mover.ignores(other):
                also = f" and `full_energy` in fix {mover.name}" * (mover.style == "gcmc")
                cure = f"Run again with `fix_modify {other.name} energy yes`{also}."
                yield Departure(Effect.UNKNOWN, f"the moves of {mover} ignore {other}", cure=cure)
        # A Metropolis step feels a jump as it does any other energy.
        if any(fix.integrates for fix in fixes) and not any(fix.is_("hmc") for fix in fixes):
            style, density_varies = self.style or self._given or "lj", any(fix.pressures for fix in fixes)
            kT = STYLES[style][0].k_B * T if T > 0 else 0
            yield from self._pairs.departures(
                style, kT, density_varies or self._is_open(), "p" in self._boundary
            )


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(int(value) | float(value)):
            return float(value)
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return float(_OPERATORS[type(sign)](_value(left), _value(right)))
    raise ValueError("not plain arithmetic")
