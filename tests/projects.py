"""Copies of the project in which the tests run Snakemake, on a small config."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from histerr.project.config import layer, load_settings
from histerr.project.study import Study

REPOSITORY = Path(__file__).parents[1]
SMALL_CONFIG = (REPOSITORY / "tests" / "data" / "small.yaml").read_text()
FIRST_RELEASE = "d2027b1"


def study_of(**settings):
    return Study(load_settings([layer(settings, "--config")]))


def store(*items):
    """Stand-ins for sample files, which planning only looks for."""
    for item in items:
        Path(item.path).parent.mkdir(parents=True, exist_ok=True)
        Path(item.path).touch()


def first_release(folder):
    """The first release's files, from the repository's history."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=REPOSITORY, capture_output=True)
    if archive.returncode:
        pytest.skip("needs the repository's whole history")
    subprocess.run(["tar", "-x"], input=archive.stdout, cwd=folder, check=True)
    return folder


class Project:
    def __init__(self, folder, environment=None, python=sys.executable):
        self.folder, self.python = Path(folder), python
        self.results = self.folder / "results"
        self.environment = os.environ | (environment or {})

    @classmethod
    def checkout(cls, folder):
        """It links to the repository's code, since compiled kernels serve only the path that made them."""
        for name in ("scripts", "workflow"):
            (folder / name).symlink_to(REPOSITORY / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(REPOSITORY / name, folder)
        (folder / "config.yaml").write_text(SMALL_CONFIG)
        return cls(folder)

    def copy(self, folder, editable=False):
        caches = shutil.ignore_patterns("__pycache__")  # other tests write there meanwhile
        return Project(shutil.copytree(self.folder, folder, symlinks=not editable, ignore=caches))

    def command(self, *arguments, cores=2):
        return [self.python, "-m", "snakemake", "--cores", str(cores), *arguments]

    def run(self, *arguments, cores=2, succeeds=True):
        """Snakemake's output."""
        done = subprocess.run(
            self.command(*arguments, cores=cores), cwd=self.folder, env=self.environment, text=True,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        )  # fmt: skip
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        assert "Traceback" not in done.stdout, done.stdout[-6000:]
        assert "Warning:" not in done.stdout, done.stdout[-6000:]
        return done.stdout

    def planned(self, *arguments):
        """The rules that a dry run would execute, with their numbers of jobs."""
        output = self.run("--dry-run", *arguments)
        return {
            rule: int(count) for rule, count in re.findall(r"^(?!total)(\w+) +(\d+)$", output, re.MULTILINE)
        }

    def simulations(self, *arguments):
        planned = self.planned(*arguments)
        return {rule: count for rule, count in planned.items() if rule.startswith(("simulate", "calibrate"))}

    def sample_files(self):
        """Each stored file's identity, time and content."""
        return {
            str(path.relative_to(self.results)): (
                path.stat().st_ino,
                path.stat().st_mtime_ns,
                path.read_bytes(),
            )
            for path in self.results.glob("samples/**/*")
            if path.is_file()
        }

    def append(self, name, text):
        assert not (self.folder / name).resolve().is_relative_to(REPOSITORY / "scripts")
        with open(self.folder / name, "a") as file:
            file.write(text)

    def table(self, name):
        return pd.read_csv(self.results / "tables" / f"{name}.csv")

    def outputs(self):
        return {
            path.name: path.read_bytes()
            for part in ("tables", "figures")
            for path in (self.results / part).iterdir()
        }

    def blocks(self):
        return sorted(self.results.glob("samples/*/*/n*/block*.npz"))


def assert_same_outputs(project, other, at_least=15):
    found, expected = project.outputs(), other.outputs()
    assert len(found) >= at_least
    assert [name for name in found if found[name] != expected[name]] == []
