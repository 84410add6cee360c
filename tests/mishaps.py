"""Make a real job fail, or hold it still so that a signal cannot come too early or too late."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from types import SimpleNamespace

# Python runs this as it starts. Files are written aside and then renamed, which is where it steps in.
SITECUSTOMIZE = """
import errno, fnmatch, os, sys, time
action, pattern, marker = {arguments!r}

def hold(seconds):
    with open(marker + ".new", "w") as file:
        file.write(str(os.getpid()))
    os.rename(marker + ".new", marker)
    time.sleep(seconds)

def at_rename(event, arguments):
    if event == "os.rename" and fnmatch.fnmatch(str(arguments[1]), pattern):
        if action == "fail":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        hold(100)

if action == "start slowly" and fnmatch.fnmatch(sys.orig_argv[-1], pattern):
    hold(2)
elif sys.orig_argv[-1].endswith(".py"):
    sys.addaudithook(at_rename)
"""


@contextmanager
def mishap(project, action, pattern):
    """Jobs `fail` or `wait` as they write a file that fits the pattern, or such scripts `start slowly`."""
    folder, environment = project.folder / "mishap", project.environment
    folder.mkdir(exist_ok=True)
    (marker := folder / "held").unlink(missing_ok=True)
    (folder / "sitecustomize.py").write_text(SITECUSTOMIZE.format(arguments=(action, pattern, str(marker))))
    project.environment = environment | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    try:
        yield marker
    finally:
        project.environment = environment


@contextmanager
def held(project, pattern, *arguments, action="wait"):
    """Snakemake, in a process group of its own, and the `job` that is held: None if the run ended first."""
    with mishap(project, action, pattern) as marker:
        process = subprocess.Popen(
            project.command(*arguments),
            cwd=project.folder,
            env=project.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            process_group=0,
        )
    try:
        while not marker.exists() and process.poll() is None:
            time.sleep(0.02)
        yield SimpleNamespace(process=process, job=int(marker.read_text()) if marker.exists() else None)
    finally:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
