"""Read config.yaml however it was saved, keeping every value as text and the line it stands on."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from histerr.errors import HisterrError
from histerr.text import decode

# What word processors and web pages put in place of plain characters
TYPOGRAPHIC = str.maketrans("\u00a0\u202f\u2212\u201c\u201d\u2018\u2019", "  -\"\"''", "\u200b")
KEY_FORM = "Write `key: value`, and indent only within a section, whose own line ends at the colon."
LIST_FORM = "Start each item of a list with `- `. Close every bracket, and use commas only inside them."

Places = dict[str, str]  # a dotted key, and where it was set
Layer = tuple[Mapping[str, Any], Places]


class Items(list[Any]):
    """A list that knows where its items stand, so that a mistake in a bond gets the bond's own line."""

    places: list[str]


def read_config(path: Path) -> Layer:
    """Values stay text, because YAML takes 1e3 for a word, 010 for eight and `no` for false."""
    try:
        root = yaml.compose(config_text(path), yaml.BaseLoader)
    except OSError as error:
        raise HisterrError(f"Cannot read {path}: {error.strerror}.") from error
    except yaml.MarkedYAMLError as error:
        # An unclosed quote or bracket is noticed late; the context says where it opened.
        unclosed = error.context and "parsing a block" not in error.context
        mark = error.context_mark if unclosed and error.context_mark else error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        in_list = mark and (mark.get_snippet(max_length=10**6) or "").lstrip().startswith(("-", "["))
        raise HisterrError(f"{path}{line}: {error.problem}. {LIST_FORM if in_list else KEY_FORM}") from error
    except yaml.YAMLError as error:
        raise HisterrError(f"{path} holds characters that are not text. Save it as plain text.") from error

    places: Places = {}
    if root is not None and not isinstance(root, yaml.MappingNode):
        raise HisterrError(f"{path}, line {root.start_mark.line + 1}: write each setting as `key: value`.")
    return (_convert(root, "", path, places) if root else {}), places


def typed_values(path: Path) -> dict[str, Any]:
    """A file that `read_config` accepts, with YAML's own types, as a user's rules expect of their keys."""
    try:
        return yaml.safe_load(config_text(path)) or {}
    except (yaml.YAMLError, ValueError):  # a tag or a date that YAML cannot build
        return dict(read_config(path)[0])


def config_text(path: Path) -> str:
    return decode(path.read_bytes()).translate(TYPOGRAPHIC).expandtabs(2)


def _convert(node: yaml.Node, prefix: str, path: Path, places: Places, depth: int = 0) -> Any:
    if depth > 12:
        raise HisterrError(f"{path}, line {node.start_mark.line + 1}: settings do not nest this deep.")
    if isinstance(node, yaml.SequenceNode):
        items = Items(_convert(item, prefix, path, places, depth + 1) for item in node.value)
        items.places = [f"{path}, line {item.start_mark.line + 1}" for item in node.value]
        return items
    if not isinstance(node, yaml.MappingNode):
        return node.value
    section = {}
    for key, value in node.value:
        name, place = str(key.value).strip(), f"{path}, line {key.start_mark.line + 1}"
        if name in section:
            raise HisterrError(
                f"{place}: {prefix}{name} is already set at {places[prefix + name]}. Keep one."
            )
        places[prefix + name] = place
        section[name] = _convert(value, f"{prefix}{name}.", path, places, depth + 1)
    return section
