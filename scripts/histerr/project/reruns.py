"""What each stage's results depend on. Snakemake reruns a job when one of its parameters changes."""

import hashlib
from functools import cache
from typing import Any

from histerr.project.config import Settings
from histerr.project.scaffold import PACKAGE

# From the last stage to the first: the settings and modules that it, and every earlier stage, never uses.
UNUSED = {
    "report": (
        ("own_keys", "max_stride"),
        ("cli/", "readers/", "simulation/engines/", "project/progress.py"),
    ),
    "draw": (("compare",), ("project/report.py", "project/closing.py", "project/notices.py")),
    "measure": (("overlays",), ("style.py", "paper/figures/parts.py")),
    "fit": ((), ("paper/claims/", "paper/figures/", "estimate/")),
    "reweight": (("tolerance",), ()),
}


def _unused(stage: str, kind: int) -> tuple[str, ...]:
    later = list(UNUSED)[: list(UNUSED).index(stage) + 1]
    return tuple(name for each in later for name in UNUSED[each][kind])


@cache
def _code_digest(stage: str) -> str:
    digest = hashlib.sha256()
    for source in sorted(PACKAGE.rglob("*.py")):
        if not source.relative_to(PACKAGE).as_posix().startswith(_unused(stage, 1)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def dependencies(settings: Settings, stage: str) -> dict[str, Any]:
    used = {key: value for key, value in settings.items() if key not in _unused(stage, 0)}
    return used | {"code": _code_digest(stage)}
