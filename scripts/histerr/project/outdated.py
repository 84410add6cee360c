"""Keep the results of earlier settings from passing for current ones."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

import yaml

from histerr.files import written_aside
from histerr.project.study import Study

RECORD = "settings.yaml"
HEADING = "# The settings that the results in this folder were made with. The workflow writes this file.\n"
NOT_RECORDED = ("outdir", "own_keys", "max_stride")  # they change no result


def set_aside_outdated(study: Study, patterns: Collection[str], current: Collection[str]) -> Iterator[str]:
    """If the settings have changed, move to outdated/ each result that is not known to be `current`.

    `patterns` are the rules' outputs. This happens before any job runs, so it also holds if the run fails.
    """
    for each in study.family:
        folder = Path(each.settings["outdir"])
        settings = {key: value for key, value in each.settings.items() if key not in NOT_RECORDED}
        before = {}
        with suppress(OSError, ValueError, TypeError, yaml.YAMLError):
            before = dict(yaml.safe_load((folder / RECORD).read_bytes()))
        changed = {key for key, value in settings.items() if before.get(key) != value}
        if not changed:
            continue
        names = [path.rpartition("}/")[2] for path in patterns if path.startswith("{out")]
        names = [name for name in names if not name.startswith("work/") and each.path(name) not in current]
        if changed == {"compare"}:
            names = [name for name in names if Path(name).stem in ("compare", "report")]
        moved = [name for name in names if (folder / name).is_file()]
        for name in moved:
            (folder / "outdated" / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).replace(folder / "outdated" / name)
        folder.mkdir(parents=True, exist_ok=True)
        with written_aside(folder / RECORD) as aside:
            aside.write_text(HEADING + yaml.safe_dump(settings, sort_keys=False, default_flow_style=None))
        if moved:
            yield f"{len(moved)} results of earlier settings were moved to {folder}/outdated."
