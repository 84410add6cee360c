"""Settings that the text around a table states, such as "# L = 32, T = 2.27"."""

import math
import re
from dataclasses import replace
from itertools import pairwise

from histerr.arrays import Array
from histerr.doubt import Doubt
from histerr.readers.delimited.fields import is_comment, to_number
from histerr.readers.names import THERMOMETERS, Role, is_energy, means_something_else, role
from histerr.readers.stages import Departure, Effect, Stage, Stated

_NAME = r"(?:([^\W\d]+) )?\b([^\W\d]\w*(?:/k?T|[*/]J|\*)?|1/k?T)(?: ?[(\[{][^)\]}]*[)\]}])?[\"']?"
# But not the 1 of beta = 1/T
_NUMBER = r"([-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eE][-+]?\d+)?)(?![\d.]*\s*[*/](?!\s*J))"
# With no sign between them, a whole number after a name may just count the columns.
_STATEMENT = re.compile(
    rf"{_NAME}(?:\s*(?:[=:≈]+>?|->)\s*|(?: of | is |[,;]|\s+)(?=-?\d+\.\d|\d+ ?K\b)){_NUMBER}"
)
_LONE_STATEMENT = re.compile(rf"\s*[#%!]+\s*{_NAME}\s+{_NUMBER}(?: K)?\s*")
_PROGRESS = re.compile(r"(?i)\b(step|time)\b")
# Words for the kind of run, and the words that overrule them since they may describe another part of the work
_PHRASE = r"(?i)(?<![\w./-])(?<!not )(?<!no )(?<!after )(?:{})(?![\w/-]|\.\w)"
_NVT = "NVT|(?<!grand )canonical"
_NPT, _OPEN = "NPT|(?:isothermal.)?isobaric", "(?:mu|μ|u)VT|S?GCMC|(?:semi.?)?grand.canonical"
_BATH = "Nos[eé](?:.Hoover)?|Langevin|Bussi|Andersen|v.rescale"
_METHODS = {
    Effect.NO_BATH: ("NVE|micro.?canonical", f"{_NVT}|{_NPT}|{_BATH}"),
    Effect.UNKNOWN: ("Berendsen", _BATH),
    Effect.NAMED_BIAS: ("multi.?canonical|Wang.Landau|umbrella.sampling|metadynamics", "unbiased"),
    Effect.MAYBE_AVERAGES: (
        r"block.(?:averages|means|size|length)|binned (?:averages|means)|(?:averaged?|mean)s? o(?:ver|f) \d+",
        "instantaneous",
    ),
}


class Remarks:
    def __init__(self) -> None:
        self._stated: dict[int, tuple[Stated, ...]] = {}  # by the first line of each stretch of text
        self._reported: set[Stated] = set()
        self._opening: Stage | None = None  # what the text above the table says besides the temperature

    def note(self, lines: dict[int, str]) -> None:
        """Take the lines, by number, that stand together above, between or below the rows."""
        settings = _listed_settings(list(lines.values()))
        for line in lines.values():
            # A message such as "step 100: T = 297.3" gives a measured value, which is no new stage.
            if self._opening is None or not _PROGRESS.search(line):
                settings += _settings(line)
            elif is_comment(line):
                self._reported.update(stated_temperatures(_settings(line)))
        self._opening = self._opening or conditions(settings, " ".join(lines.values()))
        if found := stated_temperatures(settings):
            self._stated[min(lines)] = found

    def stages(self, rows: Array) -> dict[int, Stage]:
        """`rows` are the lines of the table. Remarks hold for the rows below, unless all come afterwards."""
        lines, opening = list(self._stated), self._opening or Stage()
        if lines and len(rows) and lines[0] > rows[0] and lines[-1] > rows[-1]:
            lines = [0, *lines[:-1]]
        stages = [replace(opening, temperatures=stated) for stated in self._stated.values()]
        return {0: opening} | dict(zip(lines, stages, strict=True))

    def doubts(self) -> list[Doubt]:
        values = [stated.value for stated in self._reported]
        if len(values) < 2:
            return []
        span = f"{min(values):g} to {max(values):g}"
        return [
            Doubt(f"Comments between the rows give temperatures from {span}. All rows are taken to be at T0.")
        ]


def _settings(line: str) -> list[tuple[str, float]]:
    lone = _LONE_STATEMENT.fullmatch(line)
    return [
        (f"{before} {name}" if before and role(f"{before} {name}") else name, float(number.replace(",", ".")))
        for before, name, number in ([lone.groups("")] if lone else _STATEMENT.findall(line))
        if not (means_something_else(before) or (before == "delta" and role(name) in THERMOMETERS))
    ]


def _listed_settings(lines: list[str]) -> list[tuple[str, float]]:
    """A line of names, with their values on the next."""
    found: list[tuple[str, float]] = []
    for names, fields in pairwise(re.findall(r"[^\s#,;]+", line) for line in lines):
        values = [value for field in fields if (value := to_number(field)) is not None]
        if len(names) == len(fields) == len(values) and not any(map(is_energy, names)):
            found += zip(names, values, strict=True)
    return found


def stated_temperatures(settings: list[tuple[str, float]]) -> tuple[Stated, ...]:
    """A beta counts only where no T is given."""
    is_other_beta = {"alpha", "gamma"} & {name.lower() for name, _ in settings}  # angles or exponents
    found = [
        Stated.named(name, value)
        for name, value in settings
        if role(name) in THERMOMETERS
        and 0 < value < math.inf
        and not (is_other_beta and role(name) is Role.BETA)
    ]
    return tuple(dict.fromkeys([stated for stated in found if not stated.is_beta] or found))


def conditions(settings: list[tuple[str, float]], text: str = "") -> Stage:
    """The method, and whether a pressure or a chemical potential was set. Their units are not known."""

    def says(phrases: str) -> re.Match[str] | None:
        return re.search(_PHRASE.format(phrases), prose)

    prose = re.sub(r" -\w+ \S+", "", text)  # the argument of a command's option is the name of a file
    methods = tuple(
        Departure(effect, f"the header says {found[0].lower()!r}")
        for effect, (phrases, unless) in _METHODS.items()
        if (found := says(phrases)) and not says(unless)
    )
    nonzero = {Role.PRESSURE if name == "P" else role(name) for name, value in settings if value}
    if says("NVT"):  # any other may have prepared it
        return Stage(departures=methods)
    is_moment = {"h", "H", "B"} & {name for name, _ in settings}  # beside a field, mu is a magnetic moment
    has_pressure = Role.PRESSURE in nonzero or says(_NPT)
    has_mu = (Role.MU in nonzero and not is_moment) or says(_OPEN)
    species = {value for name, value in dict(settings).items() if value and role(name) is Role.MU}
    return Stage(
        pressure=math.nan if has_pressure else None,
        mu=math.nan if has_mu else None,
        potentials=(math.nan,) * len(species) if has_mu and len(species) > 1 else (),
        departures=methods,
    )
