"""`make regenerate`: run the study that config.yaml asks for, and gather what GitHub shows and publishes.

The changes that were typed into GitHub's form come as INPUT_LATTICE, INPUT_SIZE, INPUT_N and INPUT_SETTINGS.
They are written into config.yaml, so that the results belong to it if both are committed.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from bisect import bisect_right
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

import yaml

from histerr.errors import HisterrError
from histerr.paper.tables import read_tables
from histerr.paper.writing.readme import results_in_markdown
from histerr.paper.writing.result_lines import SUMMARIZED
from histerr.pipeline import cost
from histerr.pipeline.config import layer, load_settings, merged
from histerr.pipeline.config_file import Layer, config_text, read_config
from histerr.pipeline.notices import duration
from histerr.pipeline.study import Study

CONFIG, RESULTS, PUBLISHED = Path("config.yaml"), Path("results"), Path("dist/results")
FORM = "the run's inputs"
KEYS = {"INPUT_LATTICE": "lattice", "INPUT_SIZE": "size", "INPUT_N": "n_samples"}
NOT_PUBLISHED = ("samples", "outdated", "regenerated")


class AsTyped(yaml.SafeDumper):
    """Values stay text, as `read_config` reads them, so 32 needs no quotes."""

    yaml_implicit_resolvers: ClassVar[dict] = {}  # type: ignore[misc]


def _parsed(text: str) -> Any:
    try:
        return yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        return text


def changes_in(environment: Mapping[str, str]) -> dict[str, Any]:
    typed = environment.get("INPUT_SETTINGS", "").strip()
    pairs = re.sub(r"(?:^|[,;\s]+)(\w+)=", r", \1: ", typed).lstrip(", ")  # as after --config
    changes = _parsed(pairs if pairs.startswith("{") else f"{{{pairs}}}")
    if not isinstance(changes, dict):
        raise HisterrError(f"{FORM}: settings is {typed!r}. Write it as `seed: 2, delta_u: {{n: 500}}`.")
    for name, key in KEYS.items():
        if text := environment.get(name, "").strip():
            several = key == "n_samples" and not text.startswith("[")
            changes[key] = re.findall(r"[^,;\s]+", text) if several else _parsed(text) or text
    if fixed := sorted({"outdir", "own_keys"} & changes.keys()):
        raise HisterrError(f"{FORM}: {fixed[0]} cannot be set here. Leave it out.")
    return changes


def write_changes(changes: dict[str, Any]) -> None:
    """Into config.yaml. Its other lines, and their comments, stay as they are."""
    text, values = config_text(CONFIG), merged(read_config(CONFIG)[0], changes)
    for key in changes:
        plain = json.loads(json.dumps(values[key]))
        line = yaml.dump({key: plain}, Dumper=AsTyped, default_flow_style=True, width=10**6, sort_keys=False)
        root, line = yaml.compose(text, yaml.BaseLoader), line.strip()[1:-1]
        if spans := [
            (k.start_mark.index, x.end_mark) for k, x in (root.value if root else ()) if k.value == key
        ]:
            start, end = spans[0]
            text = text[:start] + line + "\n" * (end.column == 0) + text[end.index :]
        else:
            text = f"{text.rstrip()}\n{line}\n"
    if changes:
        CONFIG.write_text(text, encoding="utf-8")


def check_time(layers: list[Layer], limit: float, cores: int) -> None:
    pace = cost.pace()

    def seconds(**edit: int) -> float:
        study = Study(load_settings([*layers, layer(edit, FORM)]))
        jobs = [*map(cost.batch_seconds, cost.missing_batches(study).values())]
        jobs += map(cost.analysis_seconds, study.family)
        return pace * cost.elapsed_seconds(jobs, cores)

    def seconds_at(size: int) -> float:
        try:
            return seconds(size=size)
        except HisterrError:  # the engine does not serve that size
            return float("inf")

    if (expected := seconds()) > limit:
        system = Study(load_settings(layers)).system
        sizes = range(max(4, system.cell.smallest_size), system.size)
        fitting = bisect_right(sizes, 0.8 * limit, key=seconds_at)  # the next machine may be slower
        cure = "Lower n_samples or n_seeds, or the sizes in compare."
        if fitting:
            size = sizes[fitting - 1]
            cure = f"`size: {size}` fits, and would take about {duration(seconds_at(size))}."
        raise HisterrError(
            f"This study would take about {duration(expected)} on {cores} cores, and the limit here is "
            f"{duration(limit)}. {cure}"
        )


def run_workflow(cores: int) -> None:
    command = [sys.executable, "-m", "snakemake", "--cores", str(cores), "--config", f"outdir={RESULTS}"]
    lines = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8") as run:
        for line in run.stdout or ():
            print(line, end="", flush=True)
            lines.append(line.rstrip())
    if run.returncode:
        errors = [line for line in lines if re.match(r"histerr.*: ERROR: ", line)]
        raise HisterrError("\n".join(errors or lines[-20:]))


def gather() -> None:
    shutil.rmtree(PUBLISHED, ignore_errors=True)
    shutil.copytree(RESULTS, PUBLISHED, ignore=lambda at, _: NOT_PUBLISHED if Path(at) == RESULTS else ())
    shutil.copy(RESULTS / "report.html", PUBLISHED / "index.html")
    shutil.copy(CONFIG, PUBLISHED)


def regenerate(environment: Mapping[str, str]) -> str:
    """The run's summary, in Markdown."""
    changes = changes_in(environment)
    layers = [read_config(CONFIG), layer(changes | {"outdir": str(RESULTS)}, FORM)]
    cores = int(x) if (x := environment.get("CORES", "")).isdigit() else os.cpu_count() or 1
    check_time(layers, 60 * float(environment.get("LIMIT_MINUTES") or "inf"), cores)
    write_changes(changes)
    run_workflow(cores)
    gather()
    study = Study(load_settings(layers))
    tables = read_tables(study.path(f"tables/{name}.csv") for name in SUMMARIZED)
    return (
        results_in_markdown(tables, study.select("subject", "cautions", "searches"))
        + "\nThe figures, the tables and `report.html` are in this run's artifact, `results`. To put them "
        "into the repository, run the workflow by hand and tick *commit*.\n"
    )


def main(environment: Mapping[str, str]) -> int:
    try:
        summary, status = regenerate(environment), 0
    except HisterrError as error:
        # Indented, so that neither Markdown nor GitHub's log takes any of it for a command
        lines = [
            f"    {line}".replace("::", ": :").replace("##[", "## [") for line in str(error).splitlines()
        ]
        summary, status = "\n".join(["## The study was not made", "", *lines, ""]), 1
        print(*lines, sep="\n", file=sys.stderr)
    if path := environment.get("GITHUB_STEP_SUMMARY"):
        with open(path, "a", encoding="utf-8") as file:
            file.write(summary)
    return status


if __name__ == "__main__":
    sys.exit(main(os.environ))
