"""What the name of a column says about it."""

import re
import unicodedata

from histerr.readers.units import UNIT_PATTERN

_BRACKETS = re.compile(r"\s*[(\[].*[)\]]\s*$")
_PER_SITE = r"(?:per|/)[ _]*(?:site|spin|atom|particle|molecule|n)s?\b"
_KIND = "(?:pot|potential|tot|total|internal)"
_ENERGY = re.compile(
    rf"{_KIND}?(?:e|u|en|ene|eng|ener|energy|energies|energie|energia){_KIND}?"
    r"|pe|potential|enthalpy|hamiltonian"
)
_STEP = re.compile(r"(?:mc|md|time|n)?(?:step|sweep|iter|iteration|cycle|frame|sample)s?|mcs")
_TIME = re.compile(r"t|time(?:[fpn]s)?")


def fold(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", name) or name


def stem(name: str) -> str:
    """The letters and digits that name the quantity: "Total Energy (eV/atom)" gives "totalenergy"."""
    name = fold(UNIT_PATTERN.sub("", without_unit(name)))
    plain = unicodedata.normalize("NFKD", re.sub(_PER_SITE, "", name))
    return re.sub(r"[\W_]", "", plain)


def is_energy(name: str) -> bool:
    """An energy that could set the Boltzmann weight: not a kinetic energy, nor one term of the potential."""
    return bool(_ENERGY.fullmatch(stem(name)))


def is_step(name: str) -> bool:
    return bool(_STEP.fullmatch(stem(name)))


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(stem(name)))


def is_per_site(name: str) -> bool:
    return bool(re.search(_PER_SITE, fold(name)))
