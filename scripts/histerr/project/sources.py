"""The code that a rule runs. Snakemake notices an edit to a module only if it is an input of the rule."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from histerr.project.scaffold import PACKAGE, PROJECT


def _module_file(name: str) -> Path:
    return PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")


@cache
def _imported_by(source: Path) -> set[Path]:
    def names() -> Iterator[str]:
        for node in ast.walk(ast.parse(source.read_bytes(), source)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield node.module
                yield from (f"{node.module}.{alias.name}" for alias in node.names)

    return {
        path for name in names() if name.startswith("histerr.") and (path := _module_file(name)).is_file()
    }


def portable(path: Path) -> str:
    """Relative where possible, so that a checkout can be moved without its simulations being redone."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def code(script: str, *modules: str) -> list[str]:
    """A rule's script, any modules that it loads by name, and all of histerr that these import."""
    found = {PROJECT / "scripts" / script, *map(_module_file, modules)}
    while new := set().union(*map(_imported_by, found)) - found:
        found |= new
    return sorted(map(portable, found))
