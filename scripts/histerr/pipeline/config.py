"""Turn config files and --config into checked settings, before any job starts."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator

from histerr.critical.point import NoCriticalPoint, ladder
from histerr.errors import HisterrError
from histerr.pipeline.config_file import Items, Layer, Places
from histerr.pipeline.scaffold import PROJECT
from histerr.simulation.cells import CELL_KEYS, CellError, read_cell
from histerr.simulation.engines.choice import choose_engine, runs_per_block
from histerr.simulation.lattices import LATTICES
from histerr.simulation.models import LATTICE_CHOICES, System

Settings = dict[str, Any]

NUMBER = re.compile(r"[+-]?(\d+(_\d{3})*\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
MAX_TOTAL_SAMPLES = 10**10
PAPERS_SIZE, USUAL_SITES = 100, 100**2  # what `size: auto` aims at
PAPERS_SITES = 32**2  # in Figure 1. A cell of several sites gets twice as many.
SHARED_KEYS = ("outdir", "compare", "own_keys", "overlays", "layout")  # by the entries of `compare`
SYMBOLS = {"l": "size", "n": "n_samples", "q": "states", "t": "T0", "temperature": "T0"}  # the paper's names


def read_schema() -> Settings:
    text = (PROJECT / "workflow" / "config.schema.yaml").read_text(encoding="utf-8")
    schema = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))  # the first is ten times faster
    schema["properties"]["lattice"] |= {"enum": list(LATTICES), "description": LATTICE_CHOICES}
    return schema


def layer(values: Mapping[str, Any], place: str) -> Layer:
    """Settings that come from no file."""
    return values, dict.fromkeys(_dotted_keys(values), place)


def load_settings(layers: Iterable[Layer]) -> Settings:
    """Later layers override earlier ones. Every mistake is named in one error."""
    given: Settings = {}
    places: Places = {}
    for values, found in layers:
        given = merged(given, values)
        places |= found
    schema, problems = read_schema(), list[str]()
    for key in _coerce(given.get("own_keys", []), schema["properties"]["own_keys"]):
        if str(key) in schema["properties"]:
            problems.append(f"{places['own_keys']}: {key} is one of histerr's keys. Rename yours.")
        else:
            given.pop(str(key), None)
    settings = _settings(given | {"compare": given.get("compare") or []}, schema, places, problems)

    entries = []
    for number, changes in enumerate(settings["compare"], 1):
        listed, which = given["compare"], f", entry {number} of compare"
        place = (listed.places[number - 1] if isinstance(listed, Items) else places["compare"]) + which
        if shared := [key for key in SHARED_KEYS if key in changes]:
            raise HisterrError(f"{place}: {shared[0]} cannot differ between entries. Remove it there.")
        try:
            entry = _settings(
                merged(given | {"compare": []}, changes), schema, places | layer(changes, place)[1], []
            )
        except HisterrError as error:
            raise HisterrError(_in_entry(str(error), place, which)) from error
        entries.append({key: x for key, x in entry.items() if x != settings[key] and key not in SHARED_KEYS})
    return settings | {"compare": entries}


def _in_entry(message: str, place: str, which: str) -> str:
    """Name the entry of `compare`. A message that has a line of its own, such as a bond's, keeps it."""
    if which in message:
        return message
    named, count = re.subn(r"(, line \d+): ", rf"\1{which}: ", message, count=1)
    return named if count else f"{place}: {message}"


def _settings(given: Settings, schema: Settings, places: Places, problems: list[str]) -> Settings:
    settings = _checked_section(given, schema, "", places, problems)
    if problems:
        raise HisterrError("\n".join(problems))
    _resolve(settings, places)
    return settings


def idle_keys(settings: Settings) -> Iterator[str]:
    """A warning for each key that was changed to no effect."""
    defaults, entries = read_schema()["properties"], [merged(settings, each) for each in settings["compare"]]
    ising = [each for each in entries if each["model"] == "ising" and each["states"] != settings["states"]]
    if all(each["model"] == "ising" for each in [settings, *entries]):
        ising.append(settings)
    for states in {each["states"] for each in ising} - {defaults["states"]["default"]}:
        yield f"states: {states} has no effect on the Ising model. Set model: potts to use it."
    window, span = settings["delta_u"]["fit_window"], settings["delta_u"]["span"]
    if window > max(span, defaults["delta_u"]["properties"]["fit_window"]["default"]):
        yield f"delta_u.fit_window: {window:g} has no effect beyond delta_u.span, which is {span:g}."
    for number, changes in enumerate(settings["compare"], 1):
        if not changes or changes in settings["compare"][: number - 1]:
            yield f"Entry {number} of compare has no effect: it repeats another system's settings."


def suggestion(key: object, known: Iterable[str]) -> str | None:
    """The known key that `key` is likely a slip for."""
    spelling = {name.lower(): name for name in known}
    spelling |= {symbol: name for symbol, name in SYMBOLS.items() if name in spelling.values()}
    close = get_close_matches(str(key).lower(), spelling, n=1, cutoff=0.7)
    return spelling[close[0]] if close else None


def system_of(settings: Settings) -> System:
    return System(*(settings[key] for key in ("model", "lattice", "size", "states")))


def merged(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> Settings:
    """A copy with the changes made. A section keeps the keys that they leave out, but a cell is one value."""
    result = dict(settings)
    for key, value in changes.items():
        both = key != "lattice" and isinstance(value, Mapping) and isinstance(settings.get(key), Mapping)
        result[key] = (
            merged(settings[key], value) if both else dict(value) if isinstance(value, Mapping) else value
        )
    return result


def _dotted_keys(section: Mapping[str, Any]) -> Iterator[str]:
    for key, value in section.items():
        yield key
        if isinstance(value, Mapping):
            yield from (f"{key}.{inner}" for inner in value)


def _checked_section(
    given: Settings, schema: Settings, prefix: str, places: Places, problems: list[str]
) -> Settings:
    known = schema["properties"]
    for key in given:
        if key not in known:
            meant = suggestion(key, known)
            section = next((name for name, rule in known.items() if key in _inner_keys(name, rule)), None)
            hint = f"Indent it under {section}." if section else f"Allowed: {', '.join(known)}."
            hint = f"Did you mean {meant}?" if meant else hint
            own = "" if prefix else " If it is a key of your own, list it in own_keys."
            problems.append(f"{places[f'{prefix}{key}']}: {prefix}{key} is not a setting. {hint}{own}")

    settings = {}
    for key, rule in known.items():
        name, raw = prefix + key, given.get(key, rule.get("default", {}))
        if "properties" in rule:
            if isinstance(raw, dict) or raw in ("", None):
                settings[key] = _checked_section(raw or {}, rule, f"{name}.", places, problems)
            else:
                problems.append(
                    f"{places[name]}: {name} is a section. Indent {', '.join(rule['properties'])} under it."
                )
            continue
        if name == "lattice" and isinstance(raw, list) and raw and isinstance(raw[0], list):
            problems.append(f"{places[name]}: lattice is a list. A cell lists its bonds under `bonds:`.")
            continue
        if name == "lattice" and isinstance(raw, Mapping):
            try:
                settings[key] = read_cell(raw).as_mapping()
            except CellError as error:
                problems.append(f"{_place_in_cell(error, raw, places)}: {error}")
            continue
        if name in ("size", "lattice") and isinstance(raw, list) and raw:
            problems.append(f"{places[name]}: {name} takes one value. {_as_comparison(name, raw)}")
            continue
        settings[key] = _coerce(raw, rule)
        if not Draft202012Validator(rule).is_valid(settings[key]):
            allowed = rule.get("description") or f"one of {', '.join(rule['enum'])}"
            shown = (
                f"[{', '.join(map(str, raw))}]"
                if isinstance(raw, list)
                else repr(raw)
                if raw != ""
                else "empty"
            )
            comma = (
                " Use a point for decimals, and [ ] around a list."
                if isinstance(raw, str) and "," in raw
                else ""
            )
            problems.append(f"{places[name]}: {name} is {shown}. It must be {allowed}.{comma}")
    return settings


def _as_comparison(key: str, values: list[Any]) -> str:
    first, *others = (json.dumps(x) if isinstance(x, Mapping) else x for x in values)
    lines = [f"{key}: {first}", *["compare:"] * bool(others), *(f"  - {{{key}: {x}}}" for x in others)]
    return "\n".join(["To compare several, write:" if others else "Write:", *lines])


def _inner_keys(name: str, rule: Settings) -> Iterable[str]:
    return CELL_KEYS if name == "lattice" else rule.get("properties", ())


def _place_in_cell(error: CellError, cell: Mapping[str, Any], places: Places) -> str:
    if error.key not in cell:
        return places["lattice"]
    if error.index is not None and isinstance(cell["bonds"], Items):
        return cell["bonds"].places[error.index]
    return places[f"lattice.{error.key}"]


def _coerce(value: Any, rule: Settings) -> Any:
    """The value in the type that the rule asks for, or as it came if it cannot be."""
    for option in rule.get("anyOf", ()):
        if Draft202012Validator(option).is_valid(coerced := _coerce(value, option)):
            return coerced
    kind = rule.get("type")
    if kind == "array":
        items = [_coerce(item, rule["items"]) for item in (value if isinstance(value, list) else [value])]
        return sorted(set(items)) if all(type(item) in (int, float) for item in items) else items
    if isinstance(value, list | dict) or value is None:
        return value
    if kind == "string":
        return str(value).strip()
    word = str(value).strip().lower().replace("é", "e")  # as in kagomé
    if kind == "boolean":
        return BOOLEANS.get(word, word)
    if kind in ("integer", "number") and NUMBER.fullmatch(word) and math.isfinite(number := float(word)):
        if kind == "integer" and number.is_integer():
            return int(word) if word.isdigit() else int(number)
        return number
    return word


def _resolve(settings: Settings, places: Places) -> None:
    """Replace `auto` and a known `critical` by their values, and check the keys against each other."""
    if settings["size"] == "auto":
        named = isinstance(settings["lattice"], str)
        cell = LATTICES[settings["lattice"]].cell if named else read_cell(settings["lattice"])
        settings["size"] = PAPERS_SIZE if named and cell.dimension == 2 else cell.size_with(USUAL_SITES)
    system = _sized(settings, settings["size"], "", places)
    if settings["T0"] == "critical":
        settings["T0"] = system.critical_temperature or "critical"
    if settings["T0"] == "critical":
        try:
            ladder(system)
        except NoCriticalPoint as error:
            raise HisterrError(f"{error} Set T0 to a number.") from error
    engine = choose_engine(system, settings["engine"])
    settings["outdir"] = Path(settings["outdir"]).expanduser().as_posix()
    if blocking := [
        path for path in (Path(settings["outdir"]), *Path(settings["outdir"]).parents) if path.is_file()
    ]:
        raise HisterrError(f"outdir must be a folder, but {blocking[0]} is a file.")

    longest = max(settings["n_samples"])
    if longest * max(settings["n_seeds"], runs_per_block(system, engine)) > MAX_TOTAL_SAMPLES:
        raise HisterrError(f"n_seeds times the largest of n_samples must be at most {MAX_TOTAL_SAMPLES:.0e}.")

    wanted = settings["delta_u"]["n"]
    settings["delta_u"]["n"] = min(settings["n_samples"], key=lambda n: abs(math.log(n / wanted)))
    weights = settings["weights"]
    if weights["size"] == "auto":
        usual = system.cell.size_with(PAPERS_SITES * min(system.cell.basis, 2))
        # At a first-order transition, a lattice larger than the user's own may never equilibrate.
        weights["size"] = min(usual, system.size) if system.first_order else usual
    _sized(settings, weights["size"], "weights.", places)


def _sized(settings: Settings, size: int, section: str, places: Places) -> System:
    try:
        return system_of(settings | {"size": size})
    except HisterrError as error:
        place = places.get(f"{section}size") or places["lattice"]
        raise HisterrError(f"{place}: {section}{error}") from error
