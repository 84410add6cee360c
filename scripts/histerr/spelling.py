"""An option in a message, as its reader would type it: `sites=N` in Python, `--sites N` in a shell."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

FROM_NAME = "from-name"  # in place of the temperatures

# For a user of the command, its options that are not those of `read`. None for a user of Python.
_COMMAND = ContextVar[Mapping[str, Any] | None]("command", default=None)
_FLAGS = {"terms": "term", "observables": "observable", "T": "to", "beta": "to-beta", "peaks": "peak"}
# The command takes these flags once for each value.
_REPEATED = ("terms", "observables", "bias", "energy", "order_parameter", "peaks")
_REPLACES = {"T0": ["beta0"], "beta0": ["T0"], "energy": ["terms"], "terms": ["energy", "sites"]}


class Blank(str):
    """A value that the reader must fill in, such as the N of `--sites N`."""


def try_again(given: Iterable[tuple[str, Any]], changes: Iterable[tuple[str, Any]]) -> str:
    """The line with every option of the next command, or of the next call of `read`."""
    new = dict(changes)
    replaced = [old for name, value in new.items() if value is not None for old in _REPLACES.get(name, [])]
    merged = {name: value for name, value in given if name not in replaced} | new | dict(_COMMAND.get() or {})
    return f"Try again with: {spelled(merged.items())}".rstrip()


def spelled(options: Iterable[tuple[str, Any]]) -> str:
    """Several options. Those that are None are left out, and a tuple stands for a list."""
    words = [option(name, list(x) if isinstance(x, tuple) else x) for name, x in options if x is not None]
    return (", " if _COMMAND.get() is None else " ").join(words)


def targets_are_beta() -> bool:
    """Whether the command has --to-beta, so that its user thinks in beta."""
    return bool((_COMMAND.get() or {}).get("beta"))


def option(name: str, value: Any = None) -> str:
    """`name` is Python's. Call this as the message is made, never at import.

    option("sites")                         sites=                   --sites
    option("sites", Blank("N"))             sites=N                  --sites N
    option("energy", "PotEng")              energy="PotEng"          --energy PotEng
    option("T0", [1.0, 1.1])                T0=[1, 1.1]              --T0 1 1.1
    option("terms", [(1, "E"), (4, 3)])     terms=[(1, "E"), (4, 3)] --term 1 E --term 4 3
    option("assume_boltzmann", True)        assume_boltzmann=True    --assume-boltzmann
    """
    if _COMMAND.get() is None:
        return f"{name}={'' if value is None else _in_python(value)}"
    flag = "--" + _FLAGS.get(name, name).replace("_", "-")
    if value is None or value is True:
        return flag
    values = value if name in _REPEATED and isinstance(value, list) else [value]
    # A name that begins with a dash would pass for a flag.
    return " ".join(f"{flag}{'=' if type(x) is str and x[:1] == '-' else ' '}{_in_shell(x)}" for x in values)


@contextmanager
def spelled_as_flags(**others: Any) -> Iterator[None]:
    """Messages made in this block are for a user of the command, who gave `others` beside `read`'s."""
    token = _COMMAND.set(others)
    try:
        yield
    finally:
        _COMMAND.reset(token)


def _in_python(value: Any) -> str:
    if isinstance(value, list | tuple):
        items = ", ".join(map(_in_python, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, str) and not isinstance(value, Blank):
        return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
    return _plain(value)


def _in_shell(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_in_shell, value))
    return shlex.quote(value) if isinstance(value, str) and not isinstance(value, Blank) else _plain(value)


def _plain(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
