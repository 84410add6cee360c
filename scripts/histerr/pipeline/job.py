"""What every rule's script starts with."""

import gc
import logging
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from histerr import files
from histerr.errors import HisterrError
from histerr.pipeline.checksums import Task

# Python searches for garbage after each 700 new objects, which slows a script's other imports by a fifth.
gc.set_threshold(200_000)
# Ctrl-C ends a job at once and in silence. It was held back while Python started.
signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})

log = logging.getLogger("histerr")


def _check(task: Task) -> None:
    if others := [
        name for name in sys.modules if name.split(".")[0] == "histerr" and name not in task.modules
    ]:
        raise HisterrError(
            f"This job loaded {others[0]}, but an edit to that module would not rerun it. Import it with a "
            "plain `from histerr.MODULE import ...`, or add it to the rule's recipe."
        )
    if changed := [each.path for each in task.inputs if not each.is_current()]:
        raise HisterrError(
            f"{changed[0]} does not belong to this config. If a run with other settings is using this "
            "outdir, let it end or give it its own. Then run the same command again."
        )


def _vouch(task: Task, path: Path, content: Path) -> None:
    _check(task)
    {Path(each.path): each for each in task.outputs}[path].leave_receipt(content)


def _start_log(path: str) -> None:
    logging.raiseExceptions = False  # a full disk must not bury its own message under the log's traceback
    log.setLevel(logging.INFO)
    name = Path(path).stem.replace("%", "%%")
    terminal, file = logging.StreamHandler(), logging.FileHandler(path, "w", "utf-8", delay=True)
    terminal.setLevel(logging.ERROR)
    clear = "\x1b[K" if sys.stderr.isatty() else ""  # the progress bar is on this line
    for handler, start in ((terminal, clear), (file, "")):
        handler.setFormatter(logging.Formatter(f"{start}histerr {name}: %(levelname)s: %(message)s"))
        log.addHandler(handler)


@contextmanager
def current_job() -> Iterator[Any]:
    """Snakemake's description of the running job. Messages go to its log, and errors to the terminal too."""
    job = sys.modules["__main__"].snakemake
    del job.config  # a job may read only its task
    _start_log(job.log[0])
    try:
        if task := job.params.get("task"):  # those that simulate have a batch
            _check(task)
            files.inspectors.append(partial(_vouch, task))
            signal.signal(signal.SIGINT, lambda *_: sys.exit(128 + signal.SIGINT))  # leaves no half file
        yield job
    except HisterrError as error:
        log.error("%s", error)
        sys.exit(1)
    gc.freeze()  # Python's last search for garbage would take a sixth of a short job
