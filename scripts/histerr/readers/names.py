"""What the name of a column or a setting says about it. Every check asks `role`."""

import re
import unicodedata
from enum import Enum, auto
from functools import cache

from histerr.readers.units import UNIT_PATTERN

_BRACKETS = re.compile(r"\s*[(\[{].*[)\]}]\s*$")
_LAMMPS_PREFIX = re.compile(r"^[cvf]_(?:thermo_)?(?=\w\w|[THEUNV]$)")  # a compute, a variable or a fix
_WORD_BREAK = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_PER_SITE = re.compile(r"(?i)(?:per|/)[ _]*(?:site|spin|atom|particle|molecule|n)s?\b")
_KIND = "(?:pot|potential|tot|total|internal)"
_E = "(?:e|u|en|ene|eng|ener|energy|energies|energie|energia)"
_COUNT = "(?:n|no|nr|num|number|numberof|count|tot|total)"
_BODY = (
    "(?:atom|particle|part|mol|molec|molecule|ion|wat|water|ads|adsorbate|adsorbed|guest|solute|solvent|methane"
    "|argon|proton|monomer|bead|polymer|dis[ck]|sphere|rod|colloid|vac|vacancie|occ|occupied)s?"
)
_ELEMENT = (
    "A[cglmrstu]?|B[aeikr]?|C[adeflmorsu]?|Dy|E[ru]|F[er]?|G[ade]|H[efgo]?|I[nr]?|Kr?|L[aiu]|M[gno]|N[abdeip]?"
    "|Os?|P[abdmortu]?|R[abehnu]|S[bceimnr]?|T[abcehilm]|U|V|W|Xe|Yb?|Z[nr]"
)
_SPECIES = rf"(?:(?!HB)(?:(?:{_ELEMENT})\d*){{1,4}}|(?i:type|species|comp(?:onent)?)[ _]?\w{{1,2}})"
_AMOUNT = "(?i:num(?:ber)?|counts?|conc(?:entration)?|(?:mole?[ _]?)?frac(?:tion)?|occupa(?:ncy|tion))"
_AMOUNT_OF_SPECIES = re.compile(
    rf"(?:v_)?(?:(?:{_AMOUNT}|[nx]|N(?![A-Z]+$))[ _(\[{{]*{_SPECIES}[)\]}}]?|{_SPECIES}[ _]*{_AMOUNT})|N[AB]"
)


class Role(Enum):
    ENERGY = auto()
    ENTHALPY = auto()
    KINETIC = auto()
    CONSERVED = auto()
    STEP = auto()
    TIME = auto()
    REPLICA = auto()
    TEMPERATURE = auto()
    THERMAL_ENERGY = auto()  # kT
    BETA = auto()
    PRESSURE = auto()
    VOLUME = auto()
    PV = auto()
    LENGTH = auto()
    DENSITY = auto()
    PARTICLES = auto()
    SPECIES = auto()  # how many sites or particles are of one kind
    MU = auto()
    BIAS = auto()
    WEIGHT = auto()
    RUNG = auto()  # the place of a temperature in a ladder
    STATE = auto()  # any other setting that belongs to the weight
    COUNTS = auto()
    MAGNETIZATION = auto()


THERMOMETERS = (Role.TEMPERATURE, Role.THERMAL_ENERGY, Role.BETA)

# What the words of a name must spell when they are run together. The first that fits wins.
_WHOLE = {
    Role.ENERGY: rf"{_KIND}?{_E}{_KIND}?(?:series|history|list|kn)?|es|pe|pot|eptot|potential|hamiltonian",
    Role.ENTHALPY: "enthalpy|[eu](?:plus)?pv",
    Role.KINETIC: rf"(?:translational|tot|total)?(?:k(?:in|inetic)?{_E}?|{_E}kin(?:etic)?|ektot)"
    "(?:md|total)?",
    Role.CONSERVED: rf"e?(?:conserved?|consqty){_E}?",
    Role.STEP: "(?:mc|md|time|n)?(?:step|sweep|iter|iteration|cycle|frame|sample|trial)s?(?:nr)?|mcs",
    Role.TIME: "t|time(?:[fpn]s)?",
    Role.REPLICA: "(?:replica|rep|walker|chain|rank)(?:id|idx|index|no|number)?",
    Role.RUNG: "thermodynamicstate|rung|(?:t|temp|temperature|beta|state|ensemble)(?:id|idx|index)",
    Role.STATE: "window|lambda|λ|(?:ext|external|magnetic)?field",
    Role.BETA: "[1j]k?b?t|inv(?:erse)?(?:t|temp|temperature)s?",
    Role.TEMPERATURE: "t(?:0|k|set|target|bath|ref)|(?:set|target|bath|ref)t|ladder",
    Role.PRESSURE: "(?:set|target|ext|external)?press(?:ure)?|p(?:set|target|ext)",
    Role.PV: "pv",
    Role.LENGTH: "(?:sim)?box|l[xyz]|[xyz](?:lo|hi)|lattice(?:constant|parameter|[abc])[abc]?",
    Role.DENSITY: "(?:mass|num|number|particle|tot|total|system)*dens(?:ity)?(?:k?g(?:cc|c?m3|ml))?"
    "|(?:packing|volume)fraction",
    Role.PARTICLES: rf"(?:{_COUNT}{_BODY}|{_BODY}{_COUNT})(?:(?:of)?type)?(?:\d*|tot|total)"
    r"|(?:of)?(?:atom|particle|molecule|mol)s\d*|ntot(?:al)?|(?:absolute)?(?:loading|uptake)",
    Role.SPECIES: "(?:conc|concentration|composition|coverage|occupancy|(?:mole?|atom)frac(?:t|tion)?).{0,3}",
    Role.COUNTS: "counts?|freq(?:uency)?|hist(?:ogram)?|multiplicity|occurrences|visits|hits",
    Role.MAGNETIZATION: "(?:abs)?(?:m[xyz2]?|mag.*)",
}
# Words that give a name its role whatever stands beside them, except for one of _SOMETHING_ELSE
_ANYWHERE = {
    Role.BIAS: "[ervuw]?bias(?:ing|potential|energy)?|umb(?:rella)?|boost",
    Role.WEIGHT: "(?:log|ln|re)?weight(?:s|ing|factor)?|wgh?t|(?:log|ln) ?(?:w|g|dos)",
    Role.MU: r"(?:d|delta|beta)?(?:mu|μ)(?:\d| ?[abc])?|δμ|"
    r"chem(?:ical)? ?pot(?:ential)?s?|fugacity|activity|ln ?z",
    Role.VOLUME: r"(?:box|cell)?vol(?:umen?)?s?\d?",
    Role.LENGTH: r"(?:box|cell) ?(?:l?[xyz]|xx|yy|zz|[abchl]|abc|dim\w*|len|lengths?|size|side|edge|area)",
    Role.TEMPERATURE: "(?:set|target)?temp(?:eratur[ea]?)?s?[0k]?",
}
_SOMETHING_ELSE = re.compile(
    r"\b(?:acc|accept\w*|moves?|trials?|attempts?|steps?|rate|ratio|err(?:or)?|std|var|m(?:in|ax)(?:imum)?"
    r"|bias factor|cluster|excluded|free|cavity|pore|hull|voronoi|molecular|dipole|excess|ex|widom"
    r"|critical|melting|transition|reference|initial|start(?:ing)?|final|mean|av[eg]?|average|time|exponent"
    r"|spin|config\w*|electron\w*|drude)\b"
)
# What may stand beside a symbol and leave its meaning alone, as in "replica_T", "Vbox" and "kT/J"
_SAME = (
    "(?i:set|target|bath|ref|sim|ext|rep|replica|current|ladder|values?|vals?|list|array|grid|series|history"
    "|star|red|reduced|kin|inst|meas|box|cell|kn)"
)
_SYMBOL = rf"<?(?:[\w.]+\.|{_SAME}[ _]?)?(?:{{}})(?:[ _]?{_SAME}|_[ik]|s)?(?:\*|[*/]?J|[/_](?:A|Å|nm)\^?3)?>?"
_SYMBOLS = {"T": Role.TEMPERATURE, "Ek": Role.KINETIC}
_SYMBOLS |= {"(?i:k_?b?[ _]?t0?)": Role.THERMAL_ENERGY, "(?i:beta|β)": Role.BETA}
# These often mean other things, so a check must find them borne out by the numbers.
_LETTERS = {r"N_?(?:p|\d)?|n": Role.PARTICLES, "V": Role.VOLUME, "L": Role.LENGTH, "[Rr]ho|ρ": Role.DENSITY}
_LETTERS |= {"[Aa]rea": Role.LENGTH, "[wW]|wt|rw|sign|dt|(?:residence|dwell|waiting)_time": Role.WEIGHT}


def fold(name: str) -> str:
    """Equal for names that differ only in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", name) or name


def bare(name: str) -> str:
    """The name in its own case, without a unit or LAMMPS's prefix."""
    return _LAMMPS_PREFIX.sub("", without_unit(name))


def words(name: str) -> list[str]:
    """Those that name the quantity: "TotalEnergy (eV/atom)" gives ["total", "energy"]."""
    name = unicodedata.normalize("NFKD", _PER_SITE.sub("", UNIT_PATTERN.sub("", bare(name))))
    name = "".join(letter for letter in name if not unicodedata.combining(letter))
    return [word.casefold() for word in _WORD_BREAK.split(name) if word]


def stem(name: str) -> str:
    return "".join(words(name))


def leaf(name: str) -> str:
    """The end of a path such as "md.compute.Thermo.volume". "Kin.Energy" and "E/kT" are no paths."""
    *path, last = re.split(r"(?<=\w)[./](?=[^\W\d])", _PER_SITE.sub("", UNIT_PATTERN.sub("", bare(name))))
    is_qualified = len(path) == 1 and re.fullmatch(_E, stem(last))
    return last if path and (len(last) > 2 or len(path) > 1) and not is_qualified else name


@cache
def role(name: str) -> Role | None:
    if symbol := _symbol(name, _SYMBOLS):
        return symbol
    if re.fullmatch(r"[HN]\([EU]\)", name):
        return Role.COUNTS
    if _AMOUNT_OF_SPECIES.fullmatch(name):
        return Role.SPECIES
    for letters in (stem(name), stem(leaf(name))):
        for found, pattern in _WHOLE.items():
            if re.fullmatch(pattern, letters):
                return found
    # After a slash may come a unit, as in "Volume/nm3". Before a dot comes only a label.
    phrase = " ".join(words(name if name.count("/") == 1 else leaf(name)))
    fitting = (found for found, pattern in _ANYWHERE.items() if re.search(rf"\b(?:{pattern})\b", phrase))
    return None if means_something_else(phrase) else next(fitting, None)


def letter(name: str) -> Role | None:
    """What a name such as "N" or "V_box" may stand for."""
    return None if role(name) else _symbol(name, _LETTERS)


def _symbol(name: str, roles: dict[str, Role]) -> Role | None:
    return next((found for x, found in roles.items() if re.fullmatch(_SYMBOL.format(x), bare(name))), None)


def means_something_else(phrase: str) -> bool:
    """As "critical" does in "critical temperature", and "moves" in "volume moves"."""
    return bool(_SOMETHING_ELSE.search(phrase.lower()))


def is_energy(name: str) -> bool:
    """An energy that could set the Boltzmann weight: not a kinetic energy, nor one term of the potential."""
    return role(name) in (Role.ENERGY, Role.ENTHALPY)


def is_total(name: str) -> bool:
    """Potential plus kinetic energy, if the file has both."""
    return bool(re.fullmatch(rf"tot(?:al)?{_E}?|{_E}tot(?:al)?", stem(leaf(name))))


def is_step(name: str) -> bool:
    return role(name) is Role.STEP or name == "TS"


def is_time(name: str) -> bool:
    return role(name) is Role.TIME or bare(name) == "T"


def is_per_site(name: str) -> bool:
    return bool(_PER_SITE.search(name))
