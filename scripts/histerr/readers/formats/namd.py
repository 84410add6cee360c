"""NAMD's standard output: `Info:` lines with the settings, then `ETITLE:` and `ENERGY:` lines."""

import re

from histerr.readers.columns import Request
from histerr.readers.delimited.row_format import CUT
from histerr.readers.source import OpenFile
from histerr.readers.stages import Departure, Effect, Stage, at
from histerr.readers.table import Ledger, Table
from histerr.readers.units import BAR_IN_KCAL, KCAL_PER_MOL
from histerr.readers.whole_tables import MINIMIZATION, LogTable, from_log, number

_FEATURE = re.compile(
    r"Info: +(.+?)(?: IS)? (?:ACTIVE|REQUESTED|ON$)|Info: (VELOCITY RE\w+) FREQ"
    r"|Info: +(VELOCITY REASSIGNMENT INCR|MAXIMUM MOVEMENT|TARGET SURFACE TENSION|.* SET TO INCREASE)"
    r"|Info: USING (NAIVE .* MTS SCHEME)"
)
_THERMOSTATS = "LANGEVIN DYNAMICS|LOWE-ANDERSEN DYNAMICS|STOCHASTIC RESCALING|VELOCITY REASSIGNMENT"
_BAROSTATS = "LANGEVIN PISTON PRESSURE CONTROL|MONTE CARLO PRESSURE CONTROL"
# The features that keep the canonical weight of POTENTIAL. Any other departs.
_HARMLESS = re.compile(
    rf"{_THERMOSTATS}|{_BAROSTATS}|CONSTANT AREA PRESSURE CONTROL|PRESSURE PROFILE.*|CONJUGATE.*"
    r"|.*SWITCHING|PARTICLE MESH EWALD.*|MULTILEVEL SUMMATION.*|MSM.*|FMA|.*ELECTROSTATIC.*|GBIS.*|.*SASA.*"
    r"|.*TAIL CORRECTIONS?|TABULATED.*|FIXED ATOMS|EXTRA BONDS|SELECTED CARTESIAN.*|GROUP RESTRAINTS"
    r"|(SPHERICAL )?HARMONIC CONSTRAINTS|(SPHERICAL|CYLINDRICAL) BOUNDARY CONDITIONS|SOLUTE SCALING"
    r"|ALCHEMICAL FEP|THERMODYNAMIC INTEGRATION.*|(FEP|TI) (ELEC|VDW|BOND|REPULSIVE|ATTRACTIVE|WEEKS).*"
)
# Not needed to withhold trust, only to say more of the cause
_HARMFUL = {
    "TEMPERATURE COUPLING": Effect.THERMOSTAT,
    "VELOCITY RESCALE": Effect.THERMOSTAT,
    "BERENDSEN PRESSURE COUPLING": Effect.BAROSTAT,
    "ACCELERATED MD": Effect.BIAS,
    "COLLECTIVE VARIABLES CALCULATION": Effect.BIAS,
}
# The parameters with which a script turns a feature on or off
_SWITCHES = {
    "langevin": "LANGEVIN DYNAMICS",
    "stochrescale": "STOCHASTIC RESCALING",
    "reassignfreq": "VELOCITY REASSIGNMENT",
    "tcouple": "TEMPERATURE COUPLING",
    "rescalefreq": "VELOCITY RESCALE",
    "langevinpiston": "LANGEVIN PISTON PRESSURE CONTROL",
    "montecarlopressure": "MONTE CARLO PRESSURE CONTROL",
    "montecarlopressureon": "MONTE CARLO PRESSURE CONTROL",
    "surfacetensiontarget": "TARGET SURFACE TENSION",
    "alchlambdafreq": "LAMBDA SET TO INCREASE",
    "berendsenpressure": "BERENDSEN PRESSURE COUPLING",
    "fixedatoms": "FIXED ATOMS",
    "constraints": "HARMONIC CONSTRAINTS",
    "accelmd": "ACCELERATED MD",
}
_SETTING = re.compile(r"TCL: Setting parameter (\S+) to (.*\S)")
_OF_NO_EFFECT = re.compile(
    r"(output|(vel)?dcd|xst|restart|script).*|firsttimestep|numsteps|computeenergies|initialtemp|gpuresident"
    r"|cudasoaintegrate|usegrouppressure|langevin(damping|baoab|piston(period|decay))|montecarlo.*(freq|rate)"
)
# These may be "on" too. They change the system, but keep it canonical.
_OF_THE_SYSTEM = re.compile(r"use(flexiblecell|constant(area|ratio))|fixcelldim[sxyz]|alch")
_TEMPERATURE = re.compile(r"Info: +([A-Z -]+?) TEMP(?:ERATURE)? +(?:IS +)?(\S+)")
# The word by which the report names each bath's temperature, its parameter, and its feature
_BATHS = [
    ("LANGEVIN", "langevintemp", "LANGEVIN DYNAMICS"),
    ("LOWE-ANDERSEN", "loweandersentemp", "LOWE-ANDERSEN DYNAMICS"),
    ("STOCHASTIC RESCALING", "stochrescaletemp", "STOCHASTIC RESCALING"),
    ("VELOCITY REASSIGNMENT", "reassigntemp", "VELOCITY REASSIGNMENT"),
    ("PISTON", "langevinpistontemp", "LANGEVIN PISTON PRESSURE CONTROL"),
    ("IMPOSED", "montecarlotemp", "MONTE CARLO PRESSURE CONTROL"),
]
_BATH_OF = {key: feature for *keys, feature in _BATHS for key in keys}


def recognizes(file: OpenFile) -> bool:
    return bool(file.shows(r"Info: NAMD \d|ETITLE:\s+TS\s"))


def read(file: OpenFile, request: Request) -> Table:
    tables: list[LogTable] = []
    ledger, names = Ledger(), list[str]()
    job, stage = _Job(), Stage()
    for line_number, line in file.lines():
        if line.startswith("ENERGY:"):
            fields = line.split()[1:]
            if len(fields) != len(names) or (not line.endswith("\n") and _lost_digits(fields)):
                ledger.add(CUT, line_number)
            elif "KINETIC" in names and number(fields[names.index("KINETIC")]) == 0:
                ledger.add(MINIMIZATION, line_number)
            else:
                if not tables or (tables[-1].names, tables[-1].stage) != (names, stage):
                    tables.append(LogTable(names, stage))
                tables[-1].add(line_number, fields)
        elif line.startswith("ETITLE:"):
            names = line.split()[1:]
        elif re.match(r"Info: NAMD \d", line):  # the log of a later job follows
            job, stage = _Job(), Stage()
        elif line.startswith(("Info:", "TCL:")):
            job.take(line.rstrip())
            stage = job.stage()
    table = from_log(tables, ledger, request, usual=("POTENTIAL", "TOTAL"))
    table.unit = KCAL_PER_MOL
    return table


class _Job:
    def __init__(self) -> None:
        self.features: dict[str, bool] = {}
        self.temperatures: dict[str, float] = {}  # by feature
        self.pressure: float | None = None
        self.changed: dict[str, str] = {}  # the other parameters that a script has set
        self.shows_settings = False

    def take(self, line: str) -> None:
        self.shows_settings |= line.startswith(("Info: SIMULATION PARAMETERS", "Info: TIMESTEP"))
        if (match := _TEMPERATURE.match(line)) and match[1] in _BATH_OF:
            self.temperatures[_BATH_OF[match[1]]] = number(match[2])
        elif match := re.match(r"Info: +TARGET PRESSURE IS\s+(\S+)", line):
            self.pressure = number(match[1]) * BAR_IN_KCAL
        elif match := _FEATURE.match(line):
            self.features[match[match.lastindex or 0]] = not re.search(r"TENSION IS 0(\.0*)? ", line)
        elif match := _SETTING.match(line):
            self._set(match[1].lower(), match[2].lower())

    def _set(self, name: str, value: str) -> None:
        if name in _BATH_OF:
            self.temperatures[_BATH_OF[name]] = number(value)
        elif name.endswith(("pistontarget", "pressuretarget")):
            self.pressure = number(value) * BAR_IN_KCAL
        elif _OF_NO_EFFECT.fullmatch(name):
            return
        elif name in (_SWITCHES | self.features) or (
            value in ("on", "yes", "true") and not _OF_THE_SYSTEM.fullmatch(name)
        ):
            self.features[_SWITCHES.get(name, name)] = (
                value not in ("off", "no", "false") and number(value) != 0
            )
        else:
            self.changed[name] = value

    def stage(self) -> Stage:
        active = [name for name, is_on in self.features.items() if is_on]
        departures = [
            Departure(_HARMFUL.get(name, Effect.UNKNOWN), f"the log reports {name}")
            for name in active
            if not _HARMLESS.fullmatch(name)
        ]
        barostats = [is_on for name, is_on in self.features.items() if re.search("PRESSURE CO[NU]", name)]
        baths = {bath: T for bath, T in self.temperatures.items() if self.features.get(bath, True)}
        thermostats = {T for bath, T in baths.items() if re.fullmatch(_THERMOSTATS, bath)}
        if len(set(baths.values())) > 1:
            sign = " and ".join(f"{bath} is at {T:g} K" for bath, T in baths.items())
            departures.append(Departure(Effect.UNKNOWN, sign, cure="Run again with one temperature for all."))
        elif not (thermostats or departures) and (self.shows_settings or self.temperatures):
            departures.append(Departure(Effect.NO_BATH, "no thermostat is active"))
        forces = frozenset(name for name in active if not re.fullmatch(_THERMOSTATS, name))
        return Stage(
            at(min(thermostats)) if len(thermostats) == 1 else (),
            self.pressure if any(barostats) or not barostats else None,
            system=frozenset([("forces", forces), *self.changed.items()]),
            departures=tuple(departures),
        )


def _lost_digits(fields: list[str]) -> bool:
    return not re.search(r"\.\d{4}$", fields[-1])
