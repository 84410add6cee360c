"""The code that a job's results depend on.

Snakemake reruns a job when one of its parameters changes. A job is handed its settings and its runs as
parameters, so those cannot go stale. Its code is one more: a digest of each module that it can import.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from histerr.pipeline.scaffold import PACKAGE, PROJECT

# An exhibit's module imports these for `draw`. They load matplotlib only when something is drawn.
LOOKS = ("histerr.style", "histerr.paper.figures.parts")
IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(module: str) -> Path | None:
    top, *inner = module.split(".")
    if top != "histerr":
        return None
    place = PACKAGE.joinpath(*inner)
    return next((path for path in (place / "__init__.py", place.with_suffix(".py")) if path.is_file()), None)


def _imports(path: Path, package: str) -> Iterator[str]:
    """Every name that an import statement of the file may load, inside a function too."""
    for origin, names in IMPORT.findall(path.read_text(encoding="utf-8")):
        origin = resolve_name(origin, package)
        yield origin
        yield from (f"{origin}.{name}".lstrip(".") for name in re.findall(r"[\w.]+", names))


@cache
def _read(module: str) -> tuple[str, list[str]]:
    """A module's digest, and the modules that come with it."""
    path, parent = _source(module), module.rpartition(".")[0]
    assert path is not None
    # The package's front page loads each public name on first use, and no job goes through it.
    names = _imports(path, module if path.stem == "__init__" else parent) if parent else ()
    return hashlib.sha256(path.read_bytes()).hexdigest()[:8], list(filter(_source, {parent, *names}))


def code_digests(script: str, modules: Iterable[str] = (), draws: bool = False) -> dict[str, str]:
    """Of all that a script in scripts/ imports, and that these modules do, which it loads by name."""
    waiting = [*filter(_source, _imports(PROJECT / "scripts" / script, "")), *modules]
    found: dict[str, str] = {}
    while waiting:
        if (module := waiting.pop()) not in found:
            digest, imported = _read(module)
            found[module] = digest if draws or module not in LOOKS else "not used"
            waiting += imported
    return dict(sorted(found.items()))
