"""All that goes into each file: the settings, runs and code of its rule, and what went into its inputs."""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from histerr.critical.point import Search
from histerr.paper.exhibits import Exhibit
from histerr.pipeline.checksums import Product, Task
from histerr.pipeline.scaffold import PACKAGE, PROJECT
from histerr.pipeline.store import StoredRuns, is_stored
from histerr.pipeline.study import Study

# An exhibit's module imports these for `draw`. They load matplotlib only when something is drawn.
LOOKS = ("histerr.style", "histerr.paper.figures.parts")
IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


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
    return _digest(path.read_text(encoding="utf-8")), list(filter(_source, {parent, *names}))


_version = cache(version)


def _plain(value: Any) -> Any:
    """Without the place of the sample store, which changes no result."""
    if isinstance(value, Search):
        return value.system, is_stored(value) and Path(value.path).read_text("utf-8", "replace")
    if isinstance(value, StoredRuns):
        return _plain(value.identity())
    if isinstance(value, Mapping):
        return {key: _plain(value[key]) for key in sorted(value)}
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True, eq=False)
class Recipe:
    """A rule's parameter `task`. Snakemake calls it with a job's wildcards."""

    book: "Recipes"
    script: str
    settings: Sequence[str]  # by their names in `Study.select`
    runs: Sequence[str]  # purposes
    exhibits: Sequence[Exhibit]
    draws: bool

    @cached_property
    def code(self) -> dict[str, str]:
        """A digest of the script, of all that it and the exhibits import, and of the libraries."""
        script = PROJECT / "scripts" / self.script
        waiting = [*filter(_source, _imports(script, "")), *(each.module_name for each in self.exhibits)]
        found = {self.script: _digest(script.read_text(encoding="utf-8"))}
        while waiting:
            if (module := waiting.pop()) not in found:
                digest, imported = _read(module)
                found[module] = digest if self.draws or module not in LOOKS else "not used"
                waiting += imported
        libraries = ["numpy", "scipy", "pandas", *["matplotlib"] * self.draws]
        return found | {name: _version(name) for name in libraries}

    def given(self, study: Study) -> tuple[dict[str, Any], dict[str, StoredRuns]]:
        return study.select(*self.settings), {purpose: study.runs(purpose) for purpose in self.runs}

    def __call__(self, wildcards: Any) -> Task:
        study = self.book.studies[wildcards.out]
        step = self.book.steps[self, wildcards.out]
        inputs, outputs = self.book.products(step.inputs), self.book.products(step.outputs)
        return Task(*self.given(study), list(self.exhibits), list(self.code), inputs, outputs)


class RuleUse(NamedTuple):
    """A rule, for the study in one folder."""

    recipe: Recipe
    folder: str
    inputs: list[str]  # those that other steps make
    outputs: list[str]


class Recipes:
    """The recipes of a study and of its entries of `compare`.

    `read_rules` gives the parameters, inputs and outputs of every rule, once the Snakefile has been read.
    """

    def __init__(
        self, study: Study, read_rules: Callable[[], list[tuple[Any, list[str], list[str]]]]
    ) -> None:
        self.study, self._read_rules = study, read_rules
        self.studies = {each.settings["outdir"]: each for each in study.family}

    def add(
        self,
        script: str,
        settings: Sequence[str] = (),
        runs: Sequence[str] = (),
        exhibits: Sequence[Exhibit] = (),
        draws: bool = False,
    ) -> Recipe:
        return Recipe(self, script, settings, runs, exhibits, draws)

    @cached_property
    def steps(self) -> dict[tuple[Recipe, str], RuleUse]:
        def placed(paths: list[str], folder: str) -> list[str]:
            """Snakemake has added its constraint to the wildcard {out}."""
            return [folder + path.rpartition("}")[2] if path.startswith("{out") else path for path in paths]

        return {
            (task, folder): RuleUse(task, folder, placed(inputs, folder), placed(outputs, folder))
            for task, inputs, outputs in self._read_rules()
            if isinstance(task, Recipe) and task.book is self
            for folder in self.studies
        }

    @cached_property
    def makers(self) -> dict[str, RuleUse]:
        return {path: step for step in self.steps.values() for path in step.outputs}

    def products(self, paths: Sequence[str]) -> list[Product]:
        """Never stored, since a T0 that has to be found enters the recipes once it has been."""

        @cache
        def digest(recipe: Recipe, folder: str) -> str:
            inputs = [
                product(path).recipe for path in self.steps[recipe, folder].inputs if path in self.makers
            ]
            return _digest(repr(_plain([recipe.given(self.studies[folder]), recipe.code, inputs])))

        def product(path: str) -> Product:
            step = self.makers[path]
            name = path.removeprefix(f"{step.folder}/")
            return Product(step.folder, name, _digest(name + digest(step.recipe, step.folder)))

        return [product(path) for path in paths if path in self.makers]
