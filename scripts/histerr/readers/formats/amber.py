"""AMBER's mdout files, from sander and pmemd: settings, then a block of `name = value` for each step."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from histerr.readers.columns import Request
from histerr.readers.delimited.row_format import CUT
from histerr.readers.source import OpenFile
from histerr.readers.stages import Departure, Effect, Stage, at
from histerr.readers.table import Ledger, Table
from histerr.readers.units import BAR_IN_KCAL, KCAL_PER_MOL
from histerr.readers.whole_tables import MINIMIZATION, LogTable, from_log, number

SUMMARY, SECOND_REGION = "averages or fluctuations, not a sample", "same step for the second TI region"
SOFT_CORE = "SC_EPtot"  # the column in which we sum that of the TI regions

_BANNER = re.compile(r"\s*Amber\s+\d+\s+(PMEMD|SANDER)")
_STEP = re.compile(r"\s*NSTEP\s*=.*TIME\(PS\)")
_FIELD = re.compile(r"(\S[^=]*?)\s*=\s*(\S+)")
_SETTING = re.compile(r"(\w+)\s*=\s*([-+.\d]+)")
_NAMELIST = re.compile(r"(?is)[&$](cntrl|wt)\b(.*?)(?=/|[&$]\w|-{20}|$)")
# The flags of &cntrl that keep the canonical weight of EPtot whatever their value. Any other must be 0.
_HARMLESS = re.compile(
    # Input and output, and speed
    r"imin|irest|nt(x|xo|rx|pr|ave|w\w+)|ioutfm|iwrap|idecomp|rbornstat|ionstepvelocities|ene_avg_sampling"
    r"|md(info|out)_flush_interval|timlim|last[ri]st|nsnb|maxcyc|ncyc|ntmin|dx0|drms"
    # Integration, and the baths, whose kind is judged apart
    r"|nstlim|nscm|ndfmin|t|dt|nrespai?|ig|vlimit|tol|ntc|jfastw|ibelly|no_ntt3_sync|ischeme|ithermostat"
    r"|ntt|temp[0i]|tautp|gamma_ln|vrand|therm_par|nt[bp]|pres0|comp|taup|barostat|baro_stochastic|mcbarint"
    r"|baroscalingdir|npscal"
    # The model, and restraints, all of which are in EPtot
    r"|ntf|(es_|vdw_)?cut(off|_inner)?|fswitch|(int|ext)diel|dielc|sc(ee|nb)|ipol|ips|lj1264|ifqnt|igb|gbsa"
    r"|alpb|arad|saltcon|rgbmax|offset|surften|ntr|restraint_wt|nmropt|pencut|ivcap|fcap|cutcap|[xyz]cap"
    # One alchemical state
    r"|icfe|ifsc|[ck]lambda|sc(alpha|beta|eeorder)|logdvdl|ifmbar|m?bar_\w+|tishake|gti_\w+|aces26"
    # Parameters of methods that another flag turns on
    r"|(ethresh|alpha)[dp](_w)?|scaledmd_lambda|solv(ph|e)|ntcnst(ph|e)|ntrelaxe?|gamma_ten|ninterface|tgt\w+"
)
# AMBER cuts long lines when it echoes the input. These flags show in its own report too.
_REPORTED = {"csurften", "icnstph", "icnste", "numexchg", "dynlmb", "tgtmdfrc", "isgld", "jar"}
_REPORTED |= {"ifvari", "vsolv"}  # of other namelists: restraints that move, and QM solvent that is exchanged
_RATES: dict[float | None, str] = {None: "therm_par", 2: "vrand", 3: "gamma_ln"}  # by thermostat
_LARGEST = {"imin": 1, "ntp": 3}  # beyond these, a stored trajectory is read or the box is driven to a size
_BIASES = {"iamd", "igamd", "w_amd", "scaledmd", "plumed"}
_SUMMARY = re.compile(r"A V E R A G E S|R M S  F L U C|AVERAGES OVER")


def recognizes(file: OpenFile) -> bool:
    return bool(file.shows(f"{_BANNER.pattern}|{_STEP.pattern}"))


def read(file: OpenFile, request: Request) -> Table:
    tables: list[LogTable] = []
    ledger, preamble = Ledger(), list[str]()
    stages: tuple[float, Stage, Stage] | None = None  # None while the settings are being read
    block: dict[str, str] = {}
    start, is_summary, previous = 0, False, ("", "")
    soft_cores: dict[int, list[float]] = {}  # of each region, by the line of the step
    regions: list[float] = []  # those of the block that has just ended
    for line_number, line in file.lines():
        if block and ("=" not in line or _STEP.match(line)):
            step = block["NSTEP"], block.get("TIME(PS)", "")
            if is_summary or step != previous:
                regions = []
            if is_summary or step == previous:
                ledger.add(SUMMARY if is_summary else SECOND_REGION, start)
            elif "EPtot" not in block or not (line.lstrip().startswith("--") or "RESTRAINT" in block):
                ledger.add(CUT, start)
            else:
                stages = stages or _stages("".join(preamble))
                stage = stages[1] if number(block["NSTEP"]) <= stages[0] else stages[2]
                if not tables or (tables[-1].names, tables[-1].stage) != (list(block), stage):
                    tables.append(LogTable(list(block), stage))
                tables[-1].add(start, list(block.values()))
                soft_cores[start] = regions
            block, is_summary, previous = {}, False, step
        if _STEP.match(line):
            block, start = {"NSTEP": ""} | dict(_FIELD.findall(line)), line_number
        elif block:
            block |= _FIELD.findall(line)
        elif match := re.search(rf"{SOFT_CORE}\s*=\s*(\S+)\s*\n", line):
            regions.append(number(match[1]))
        elif _SUMMARY.search(line):
            is_summary = True
        elif _BANNER.match(line):
            preamble, stages, previous = [], None, ("", "")
        elif re.match(r"\s*NSTEP\s+ENERGY\s+RMS", line):
            ledger.add(MINIMIZATION, line_number + 1)
        elif stages is None:
            preamble.append(line.partition("!")[0].rstrip() + "\n")
    if block:
        ledger.add(CUT, start)
    tables = [_with_soft_core(table, soft_cores, ledger) for table in tables]
    table = from_log(tables, ledger, request, usual=("EPtot",))
    table.unit = KCAL_PER_MOL
    return table


def _with_soft_core(table: LogTable, soft_cores: dict[int, list[float]], ledger: Ledger) -> LogTable:
    lines = np.concatenate(table.lines)
    counts = np.array([len(soft_cores[line]) for line in lines])
    if not counts.any():
        return table
    is_whole, whole = counts == counts.max(), LogTable([*table.names, SOFT_CORE], table.stage)
    rows = np.column_stack([np.concatenate(table.rows), [sum(soft_cores[line]) for line in lines]])
    whole.extend(lines[is_whole], rows[is_whole])
    ledger.add(CUT, lines[~is_whole])
    return whole


def _settings(text: str) -> dict[str, float]:
    return {name.lower(): number(value) for name, value in _SETTING.findall(text)}


def _stages(preamble: str) -> tuple[float, Stage, Stage]:
    """The last step at which a &wt card changes anything, and the conditions up to it and after it.

    The input is echoed first. The program's own list comes later, and so wins.
    """
    unquoted = re.sub(r"(?i)(mask\d?|file)\s*=\s*(['\"]).*?(\2|\n)", "", preamble)
    namelists = [(kind.lower(), text) for kind, text in _NAMELIST.findall(unquoted)]
    given = _settings(" ".join(text for kind, text in namelists if kind == "cntrl"))
    settings = _settings(preamble)
    if "Monte-Carlo Barostat" in preamble:
        settings["barostat"] = 2
    if "PLUMED is on" in preamble:
        settings["plumed"] = 1
    schedules: dict[str, set[float]] = {}  # a &wt card sets a weight, or TEMP0, for a range of steps
    settled = 0.0
    for kind, text in namelists if settings.get("nmropt") else []:
        if kind == "wt" and (card := re.search(r"(?i)type\s*=\s*['\"](\w+)", text)):
            own = _settings(text)
            values = {value for name, value in own.items() if name.startswith("value")}
            schedules.setdefault(card[1].upper(), set()).update(values)
            last = own.get("istep2") or math.inf if len(values) > 1 else own.get("istep1", 0)
            settled = max(settled, last if values else 0)
    departures = [
        Departure(Effect.BIAS if name in _BIASES else Effect.UNKNOWN, f"{name} = {value:g} is set")
        for name, value in settings.items()
        if value > _LARGEST.get(name, math.inf)
        or (value and (name in _REPORTED | _BIASES or (name in given and not _HARMLESS.fullmatch(name))))
    ]
    for kind in filter(re.compile("(DIS|ANG|TOR)AV[EI]").fullmatch, schedules):
        departures.append(Departure(Effect.UNKNOWN, f"the &wt card {kind} averages restraints over time"))
    if settings.get("ifsc"):
        departures.append(Departure(Effect.APART, "the soft-core atoms (ifsc)", SOFT_CORE))
    ramps = [Departure(Effect.DRIFT, f"a &wt card changes {x}") for x in schedules if len(schedules[x]) > 1]
    departures += _about_baths(settings)
    # With a schedule, the measured temperature must decide.
    has_none = "TEMP0" in schedules or any(x.effect is Effect.NO_BATH for x in departures)
    stage = Stage(
        at(None if has_none else settings.get("temp0")),
        settings.get("pres0", 1.0) * BAR_IN_KCAL if settings.get("ntp") else None,
        system=frozenset((name, settings.get(name)) for name in ("natom", "clambda", "restraint_wt")),
        departures=tuple(departures),
    )
    return settled, replace(stage, departures=(*departures, *ramps)), stage


def _about_baths(settings: dict[str, float]) -> Iterator[Departure]:
    thermostat = settings.get("ntt")
    if settings.get("ischeme") and settings.get("ithermostat"):  # the "middle" scheme has its own
        thermostat = None
    if thermostat == 0:
        yield Departure(Effect.NO_BATH, "ntt is 0")
    elif settings.get(rate := _RATES.get(thermostat, "")) == 0:
        yield Departure(Effect.NO_BATH, f"{rate} is 0")
    elif thermostat == 1:
        yield Departure(Effect.THERMOSTAT, "ntt = 1 chooses Berendsen's")
    elif thermostat not in (None, 2, 3, 11):  # Andersen, Langevin and Bussi
        yield Departure(Effect.UNKNOWN, f"ntt = {thermostat:g} is set")
    if settings.get("ntp") and settings.get("barostat", 1) == 1 and not settings.get("baro_stochastic"):
        yield Departure(Effect.BAROSTAT, "barostat = 1 without baro_stochastic = 1 chooses Berendsen's")
