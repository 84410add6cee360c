"""Leave in `outdir` only the results that belong to the config. No file but the workflow's own is touched."""

import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

import yaml

from histerr.files import writing, written_aside
from histerr.pipeline.checksums import LIST, RECEIPTS, is_users_page, listing
from histerr.pipeline.recipes import Recipes
from histerr.pipeline.study import Study

SETTINGS = "settings.yaml"
HEADING = "# The settings that the results in this folder were made with. The workflow writes this file.\n"
NOT_RECORDED = ("outdir", "own_keys", "max_stride")  # they change no result
ENTRY = re.compile(r"(ising|potts)[\w-]+-L\d+(-\d+)?")  # the folder of an entry of `compare`


def _present(recipes: Recipes) -> list[str]:
    return [path for path in recipes.makers if Path(path).is_file() and not is_users_page(path)]


def outdated_files(recipes: Recipes) -> list[str]:
    return [each.path for each in recipes.products(_present(recipes)) if not each.is_current()]


def check_writable(study: Study) -> None:
    folder = Path(study.settings["outdir"])
    with writing(f"into {folder}, the outdir"):
        (folder / RECEIPTS).mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()


def _move_aside(path: Path, folder: Path) -> bool:
    """Into the folder's outdated/. Whether it was a result, and not just a work file."""
    aside = folder / "outdated" / path.relative_to(folder)
    with writing(aside), suppress(FileNotFoundError):  # another run may have moved it
        if path.parent.name in ("work", "logs"):
            path.unlink()
            return False
        aside.parent.mkdir(parents=True, exist_ok=True)
        path.replace(aside)
    return True


def _clear_former_entries(recipes: Recipes) -> Iterator[bool]:
    out = Path(recipes.study.settings["outdir"])
    names = {path.removeprefix(f"{step.folder}/") for path, step in recipes.makers.items()}
    for folder in out.glob("compare/*/"):
        is_former = folder not in map(Path, recipes.studies) and ENTRY.fullmatch(folder.name)
        if is_former and not (folder / "samples").exists():  # with samples, it is a study in its own right
            ours = [*names, *(f"outdated/{name}" for name in names), SETTINGS, LIST]
            for path in [*(folder / name for name in ours), *folder.glob("logs/*.log")]:
                yield path.is_file() and not is_users_page(path) and _move_aside(path, out)
            shutil.rmtree(folder / RECEIPTS, ignore_errors=True)
            for inner in [*sorted(folder.glob("**/"), reverse=True), folder.parent]:
                with suppress(OSError):  # it holds a file of the user's
                    inner.rmdir()


def _update(path: Path, text: str) -> None:
    if not (path.is_file() and path.read_bytes() == text.encode()):
        with written_aside(path) as aside:
            aside.write_bytes(text.encode())


def tidy(recipes: Recipes) -> Iterator[str]:
    """Set aside what is outdated, and only then record the settings and the checksums of what is left."""
    moved = sum(_move_aside(Path(x), Path(recipes.makers[x].folder)) for x in outdated_files(recipes))
    moved += sum(_clear_former_entries(recipes))
    left = recipes.products(_present(recipes))
    for folder, study in recipes.studies.items():
        if not Path(folder).is_dir():
            continue
        settings = {key: value for key, value in study.settings.items() if key not in NOT_RECORDED}
        settings["compare"] = [  # `engine: auto` may have chosen another for an entry
            changes | {"engine": each.main.engine} if each.main.engine != study.main.engine else changes
            for changes, each in zip(settings["compare"], study.compared, strict=True)
        ]
        text = yaml.safe_dump(settings, sort_keys=False, default_flow_style=None)
        _update(Path(folder, SETTINGS), HEADING + text)
        _update(Path(folder, LIST), listing(each for each in left if each.folder == folder))
    if moved:
        were = "1 result was" if moved == 1 else f"{moved} results were"
        yield f"{were} not made by this config and code, and went to {recipes.study.path('outdated')}."
