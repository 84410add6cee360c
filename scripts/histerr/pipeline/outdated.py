"""Keep the results of earlier settings from passing for current ones."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from histerr.errors import HisterrError
from histerr.files import written_aside
from histerr.pipeline.config import Settings
from histerr.pipeline.study import Study

RECORD = "settings.yaml"
HEADING = "# The settings that the results in this folder were made with. The workflow writes this file.\n"
NOT_RECORDED = ("outdir", "own_keys", "max_stride")  # they change no result


class Reading:
    """A rule's parameter that follows from the study. Snakemake calls it with a job's wildcards."""

    def __init__(self, of_study: Callable[[Study], Any], studies: dict[str, Study]) -> None:
        self.of_study, self.studies = of_study, studies

    def __call__(self, wildcards: Any) -> Any:
        return self.of_study(self.studies[wildcards.out])


class Rule(NamedTuple):
    """Its files are named as they lie in a study's folder."""

    inputs: set[str]
    outputs: set[str]
    readings: list[Reading]


def _affected(rules: Collection[Rule], before: Settings, study: Study) -> set[str]:
    """The files that the change of settings reaches, through a rule that reads them or through its inputs."""
    try:
        earlier = Study(before | {key: study.settings[key] for key in NOT_RECORDED}, study.main.root)
        reached = [
            rule for rule in rules if any(x.of_study(earlier) != x.of_study(study) for x in rule.readings)
        ]
    except (HisterrError, LookupError, TypeError, ValueError, AttributeError):  # no record, or a damaged one
        reached = list(rules)
    files: set[str] = set()
    while reached:
        files.update(*(rule.outputs for rule in reached))
        reached = [rule for rule in rules if rule.inputs & files and not rule.outputs <= files]
    return files


def set_aside_outdated(study: Study, rules: Collection[Rule], current: Collection[str]) -> Iterator[str]:
    """Move to outdated/ each result that new settings affect, unless Snakemake finds it `current`.

    This happens before any job runs, so it also holds if the run fails.
    """
    for each in study.family:
        folder = Path(each.settings["outdir"])
        settings = {key: value for key, value in each.settings.items() if key not in NOT_RECORDED}
        before = {}
        with suppress(OSError, ValueError, TypeError, yaml.YAMLError):
            before = dict(yaml.safe_load((folder / RECORD).read_bytes()))
        if before == settings:
            continue
        names = [name for name in _affected(rules, before, each) if not name.startswith("work/")]
        moved = [name for name in names if each.path(name) not in current and (folder / name).is_file()]
        for name in moved:
            (folder / "outdated" / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).replace(folder / "outdated" / name)
        folder.mkdir(parents=True, exist_ok=True)
        with written_aside(folder / RECORD) as aside:
            aside.write_text(HEADING + yaml.safe_dump(settings, sort_keys=False, default_flow_style=None))
        if moved:
            yield f"{len(moved)} results of earlier settings were moved to {folder}/outdated."
