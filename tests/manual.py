"""Run the examples on a page of the manual, in order and in one folder, as a reader would."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from glob import glob
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl

from example_files import write_files_named_in
from histerr.cli import main
from histerr.pipeline.config import load_settings
from histerr.pipeline.config_file import read_config
from projects import REPOSITORY, Project

# These need the network or a cluster, so `make test-conda`, `make test-slurm` and the wheel's test run them.
TESTED_APART = re.compile(r"(pip install|conda )|.*(--sdm conda|--profile)")


def blocks(page):
    """The language and the content of each block."""
    return re.findall(r"```(\w*)\n(.*?)```", (REPOSITORY / page).read_text(encoding="utf-8"), re.DOTALL)


def run_page(page, folder):
    """The Python names that the page leaves, and all that it printed.

    A block of text shows what the block before it prints. It may leave lines out.
    """
    mpl.use("agg")
    names, printed = {}, []
    with chdir(folder):
        write_files_named_in("\n".join(code for _, code in blocks(page)))
        for language, code in blocks(page):
            if language == "text" and printed and printed[-1]:
                lines = [line.rstrip() for line in printed[-1].splitlines()]
                missing = [line for line in code.splitlines() if line not in [*lines, "", "..."]]
                assert not missing, f"{page} shows {missing}, but it prints:\n{printed[-1]}"
            with redirect_stdout(io.StringIO()) as output:
                RUNNERS[language](code, names)
            printed.append(output.getvalue())
    return SimpleNamespace(names=names, printed="".join(printed))


def _shell(code, names):
    for line in code.replace("\\\n", " ").splitlines():
        for command in line.partition(" # ")[0].replace(".venv/bin/", "").split(" && "):
            words = shlex.split(command, comments=True)
            if words and not TESTED_APART.match(command):
                PROGRAMS[words[0]](words[1:])


def _histerr(arguments):
    arguments = [name for word in arguments for name in sorted(glob(word)) or [word]]
    assert main(arguments) == 0, arguments


def _plan(arguments):
    """The workflow's own tests run it for real."""
    project = Project(Path.cwd(), {"PYTHONPATH": str(REPOSITORY / "scripts")})
    Path("config.yaml").touch()  # not the repository's, which people edit
    for name in ("Snakefile", "workflow", "scripts"):
        if not Path(name).exists():
            (os.symlink if (REPOSITORY / name).is_dir() else shutil.copy)(REPOSITORY / name, name)
    project.run(*arguments, "--dry-run")


def _snakefile(code, names):
    Path("Snakefile").write_text(code)
    _plan(["--list-rules"])


def _config(code, names):
    Path("example.yaml").write_text(code, encoding="utf-8")
    load_settings([read_config(Path("example.yaml"))])


def _quietly(*command, **options):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **options)


PROGRAMS = {
    "histerr": _histerr,
    "snakemake": _plan,
    "cd": lambda arguments: os.chdir(*arguments),  # run_page goes back
    "python": lambda arguments: _quietly(sys.executable, *arguments),
    "make": lambda arguments: _quietly("make", "--dry-run", *arguments, cwd=REPOSITORY),
}
RUNNERS = {
    "python": exec,
    "sh": _shell,
    "yaml": _config,
    "snakemake": _snakefile,
    "text": lambda code, names: None,
    "math": lambda code, names: None,
}
