"""Make the jobs that Snakemake starts use this Python and this histerr."""

import os
import shlex
import sys
from pathlib import Path

from histerr.pipeline.scaffold import PACKAGE, PROJECT


def _prepend(variable: str, folder: Path) -> None:
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))


def prepare_job_environment() -> None:
    # In a checkout the package need not be installed, and another version may be.
    if PACKAGE.is_relative_to(PROJECT):
        _prepend("PYTHONPATH", PACKAGE.parent)
    # Snakemake puts sys.executable into shell commands unquoted, so a path with spaces must go by PATH.
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        _prepend("PATH", python.parent)
        sys.executable = python.name
