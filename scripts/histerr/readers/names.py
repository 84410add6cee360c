"""What the name of a column says about it."""

import re
import unicodedata
from enum import Enum
from functools import cache

from histerr.readers.units import UNIT_PATTERN

_BRACKETS = re.compile(r"\s*[(\[].*[)\]]\s*$")
_LAMMPS_PREFIX = re.compile(r"^[cvf]_(?:thermo_)?(?=\w\w|[THEU]$)")  # a compute, a variable or a fix
_PER_SITE = r"(?:per|/)[ _]*(?:site|spin|atom|particle|molecule|n)s?\b"
_KIND = "(?:pot|potential|tot|total|internal)"
_E = "(?:e|u|en|ene|eng|ener|energy|energies|energie|energia)"


class Role(Enum):
    """Each value is the pattern of the stems that have the role. The first that fits wins."""

    ENERGY = rf"{_KIND}?{_E}{_KIND}?|pe|pot|eptot|potential|hamiltonian"
    ENTHALPY = "enthalpy"
    KINETIC = rf"k(?:in|inetic)?{_E}?|ekin|ektot|{_E}kinetic"
    CONSERVED = rf"e?(?:conserved?|consqty){_E}?"
    STEP = "(?:mc|md|time|n)?(?:step|sweep|iter|iteration|cycle|frame|sample)s?(?:nr)?|mcs"
    TIME = "t|time(?:[fpn]s)?"
    TEMPERATURE = "(?:set|target)?temp(?:erature)?[0k]?|t(?:0|k|set|target)"
    BETA = "beta|β"
    PRESSURE = "press(?:ure)?"
    VOLUME = "(?:box)?vol(?:ume)?|pv"
    LENGTH = "box(?:[xyz]|len|length|size)|l[xyz]|cell[abc]"
    DENSITY = "(?:mass|number)?density|totdens(?:ity)?"
    PARTICLES = r"(?:n|num|number|numberof|tot)?(?:mols|atoms|particles|molecules)\d*|(?:n|tot)mol|npart"
    BIAS = "bias(?:potential|energy)?"
    STATE = "thermodynamicstate"
    COUNTS = "counts?|freq(?:uency)?|hist(?:ogram)?|multiplicity|occurrences|visits|hits"
    MAGNETIZATION = "(?:abs)?(?:m[xyz2]?|mag.*)"


def fold(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", name) or name


def bare(name: str) -> str:
    """The name in its own case, without a unit or LAMMPS's prefix."""
    return _LAMMPS_PREFIX.sub("", without_unit(name))


def stem(name: str) -> str:
    """The letters and digits that name the quantity: "Total Energy (eV/atom)" gives "totalenergy"."""
    name = fold(UNIT_PATTERN.sub("", bare(name)))
    plain = unicodedata.normalize("NFKD", re.sub(_PER_SITE, "", name))
    return re.sub(r"[\W_]", "", plain)


@cache
def role(name: str) -> Role | None:
    if name.endswith(".bias"):  # PLUMED's LABEL.bias
        return Role.BIAS
    if bare(name) == "T":
        return Role.TEMPERATURE
    if re.fullmatch(r"[HN]\([EU]\)", name):
        return Role.COUNTS
    letters = stem(name)
    return next((role for role in Role if re.fullmatch(role.value, letters)), None)


def is_energy(name: str) -> bool:
    """An energy that could set the Boltzmann weight: not a kinetic energy, nor one term of the potential."""
    return role(name) in (Role.ENERGY, Role.ENTHALPY)


def is_total(name: str) -> bool:
    """Potential plus kinetic energy, if the file has both."""
    return bool(re.fullmatch(rf"tot(?:al)?{_E}?|{_E}tot(?:al)?", stem(name)))


def is_step(name: str) -> bool:
    return role(name) is Role.STEP or name == "TS"


def is_time(name: str) -> bool:
    return role(name) is Role.TIME or bare(name) == "T"


def is_per_site(name: str) -> bool:
    return bool(re.search(_PER_SITE, fold(name)))
