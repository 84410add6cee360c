"""Copies of the project in which the tests run Snakemake, on a small config."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd
import yaml

import warm_python
from histerr.pipeline.config import layer, load_settings
from histerr.pipeline.study import Study

REPOSITORY = Path(__file__).parents[1]
SMALL_CONFIG = (REPOSITORY / "tests" / "data" / "small.yaml").read_text()
TINY_CONFIG = {
    "size": 4,
    "engine": "scalar",
    "n_samples": [10, 20, 30],
    "n_seeds": 32,
    "tolerance": 0.02,
    "weights": {"size": 4, "n_samples": 100},
    "reference": {"per_side": 1, "n_samples": 100},
    "delta_u": {"span": 2},
}


def study_of(**settings):
    return Study(load_settings([layer(settings, "--config")]))


def store(*items):
    """Stand-ins for sample files, which planning only looks for."""
    for item in items:
        Path(item.path).parent.mkdir(parents=True, exist_ok=True)
        Path(item.path).touch()


class Project:
    """With `real`, Snakemake and its jobs start as a user's do, even where the warm Python is wanted."""

    def __init__(self, folder, environment=None, python=sys.executable, real=False):
        self.folder, self.python, self.real = Path(folder), python, real or python != sys.executable
        self.results = self.folder / "results"
        self.environment = os.environ | (environment or {})

    @classmethod
    def checkout(cls, folder, config=SMALL_CONFIG, real=False):
        """It links to the repository's code, since compiled kernels serve only the path that made them."""
        for name in ("scripts", "workflow"):
            (folder / name).symlink_to(REPOSITORY / name)
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(REPOSITORY / name, folder)
        (folder / "config.yaml").write_text(config)
        return cls(folder, real=real)

    def copy(self, folder, editable=False, real=False):
        caches = shutil.ignore_patterns("__pycache__")  # other tests write there meanwhile
        return Project(shutil.copytree(self.folder, folder, symlinks=not editable, ignore=caches), real=real)

    def command(self, *arguments, cores=2):
        return [self.python, "-m", "snakemake", "--cores", str(cores), *arguments]

    def run(self, *arguments, cores=2, succeeds=True, crashes=False):
        """Snakemake's output."""
        command = self.command(*arguments, cores=cores)
        with tempfile.NamedTemporaryFile("w+", encoding="utf-8") as file:
            if not self.real:
                status = warm_python.call(command[1:], self.folder, self.environment, file, file)
            else:
                status = subprocess.call(
                    command, cwd=self.folder, env=self.environment, stdout=file, stderr=file
                )
            output = Path(file.name).read_text(encoding="utf-8")
        assert (status == 0) == succeeds, output[-6000:]
        assert crashes or "Traceback" not in output, output[-6000:]
        assert "Warning:" not in output, output[-6000:]
        return output

    def configure(self, config):
        (self.folder / "config.yaml").write_text(yaml.safe_dump(config))

    def planned(self, *arguments):
        """The rules that a dry run would execute, with their numbers of jobs."""
        output = self.run("--dry-run", *arguments)
        return {
            rule: int(count) for rule, count in re.findall(r"^(?!total)(\w+) +(\d+)$", output, re.MULTILINE)
        }

    def simulations(self, *arguments):
        """The files that a dry run would simulate: the numbers of pilots, and of blocks."""
        outputs = re.findall(
            r"^ +output: (.*)", self.run(*arguments, "--dry-run", "--printshellcmds"), re.MULTILINE
        )
        files = re.findall(r"/samples/[^,]*\.(json|npz)", ", ".join(outputs))
        return dict(Counter("pilots" if suffix == "json" else "blocks" for suffix in files))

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


def assert_tables_are_documented(project, absent):
    page = (REPOSITORY / "docs" / "outputs.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \| (.*)", page.split("## Tables")[1].split("## ")[0], re.MULTILINE))
    made = [path.stem for path in (project.results / "tables").iterdir()]
    assert set(rows) == {*made, *absent}
    for name in made:
        columns = set(project.table(name))
        documented = set(re.findall(r"`(\w+)`", re.sub(r"\(.*?\)", "", rows[name])))
        assert documented <= columns, name
        assert all(column == "note" or column.endswith("_err") for column in columns - documented), name
