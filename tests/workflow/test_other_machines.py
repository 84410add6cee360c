"""Other Snakemakes, and machines that lack what ours have."""

import os
import shutil
import subprocess
import sys

import pytest

from histerr.pipeline.scaffold import create_project
from histerr.pipeline.snakemake_internals import WORKING_VERSION
from projects import REPOSITORY, TINY_CONFIG, Project

WITH_OWN_RULES = """
import histerr
{change}
include: histerr.snakefile()

rule works:
    output: "made.txt"
    shell: "touch {{output}}"

rule fails:
    input: "made.txt"
    output: "never.txt"
    shell: "echo the true cause >&2; touch {{output}}; false"
"""
# Only histerr sees the altered workflow, since Snakemake itself needs what is taken away.
WITHOUT = """
from histerr.pipeline import supervisor
class Without:
    def __getattr__(self, name):
        return getattr(object() if name == "{}" else workflow, name)
    def __setattr__(self, name, value):
        setattr(workflow, name, value)
start = supervisor.start
supervisor.start = lambda _, *others: start(Without(), *others)
"""
ALTERED_LOG = """
def alter(record):
    record.msg = f"> {record.msg}"
    vars(record).pop("job_id", None)
    return True
logger.addFilter(alter)
"""
# What PuLP does on Apple silicon without Rosetta
NO_SOLVER = """
import pulp
def solve(*_, **__):
    raise OSError(86, "Bad CPU type in executable")
pulp.LpProblem.solve = solve
"""


def project_in(folder, change=""):
    (folder / "Snakefile").write_text(WITH_OWN_RULES.format(change=change))
    project = Project(folder, {"PYTHONPATH": str(REPOSITORY / "scripts")}, real=True)
    project.configure(TINY_CONFIG | {"states": 4})
    return project


@pytest.mark.parametrize("name", ["modifier", "_build_dag", "dag_settings", "dag", "rules", "persistence"])
def test_a_missing_internal_stops_the_run_and_names_a_version_that_works(tmp_path, name):
    output = project_in(tmp_path, WITHOUT.format(name)).run("made.txt", succeeds=False)
    assert f"lacks {name}," in output and f"pip install snakemake=={WORKING_VERSION}" in output
    assert f"snakemake=={WORKING_VERSION}" in (REPOSITORY / "constraints.txt").read_text().split()
    assert not (tmp_path / "made.txt").exists()


def test_a_users_own_rules_fail_as_snakemake_has_them_fail(tmp_path):
    output = project_in(tmp_path, ALTERED_LOG).run("never.txt", succeeds=False)
    assert (tmp_path / "made.txt").exists() and not (tmp_path / "never.txt").exists()
    assert "the true cause" in output and "Error in rule fails" in output
    assert output.count("states: 4 has no effect") == 1


def test_touch_promises_no_figures(tmp_path):
    output = project_in(tmp_path).run("--touch", "results/figures/gaussian.png")
    assert "The figures are in" not in output and "Expected time" not in output


@pytest.mark.parametrize("kind", ["clone", "from histerr init"])
def test_no_solver_is_needed_unless_it_is_asked_for(tiny, kind):
    if kind == "from histerr init":
        create_project(tiny.folder / "new")
        shutil.copy(tiny.folder / "new/Snakefile", tiny.folder)
    (tiny.folder / "Snakefile").write_text(NO_SOLVER + (tiny.folder / "Snakefile").read_text())
    both = ["results/tables/weights.csv", "results/tables/reference.csv", "--force"]
    tiny.run(*both)
    assert "Bad CPU type" in tiny.run(*both, "--scheduler", "ilp", succeeds=False, crashes=True)


def test_make_says_what_debians_python_lacks_and_then_recovers(tmp_path):
    """That Python leaves a .venv without pip, and fails."""
    shutil.copy(REPOSITORY / "Makefile", tmp_path)
    (tmp_path / "constraints.txt").touch()
    (debians := tmp_path / "python3").write_text(
        f'#!/bin/sh\n[ "$2" = venv ] || exec "{sys.executable}" "$@"\n'
        f'"{sys.executable}" "$@" --without-pip\nexit 1\n'
    )
    debians.chmod(0o755)

    def make(python):
        environment = os.environ | {"PIP_NO_INDEX": "1", "MAKEFLAGS": ""}
        command = ["make", ".venv/is-whole", f"PYTHON={python}"]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    for _ in range(2):
        assert "apt install python3-venv" in make(debians).stderr and (tmp_path / ".venv/bin/python").exists()
    assert make(sys.executable).returncode == 0 and (tmp_path / ".venv/bin/pip").exists()


def test_scripts_keep_their_line_ends_under_autocrlf(tmp_path):
    names = [".gitattributes", "Makefile", ".ci/run", "tests/conda/run.sh", "results/settings.yaml"]
    for name in names:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(REPOSITORY / name, tmp_path / name)
    for words in ("init --quiet", "add .", "checkout-index --all --prefix=windows/"):
        subprocess.run(["git", "-c", "core.autocrlf=true", *words.split()], cwd=tmp_path, check=True)
    assert [name for name in names if b"\r" in (tmp_path / "windows" / name).read_bytes()] == []
