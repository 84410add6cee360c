"""What every rule's script starts with."""

import gc
import logging
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from histerr.errors import HisterrError

# Python searches for garbage after each 700 new objects, which slows a script's other imports by a fifth.
gc.set_threshold(200_000)

log = logging.getLogger("histerr")


def _check_declared(code: Collection[str]) -> None:
    if others := [name for name in sys.modules if name.split(".")[0] == "histerr" and name not in code]:
        raise HisterrError(
            f"This job loaded {others[0]}, but an edit to that module would not rerun it. Import it with a "
            "plain `from histerr.MODULE import ...`, or add it to the rule's `code`."
        )


@contextmanager
def current_job() -> Iterator[Any]:
    """Snakemake's description of the running job. Messages go to its log, and errors to the terminal too."""
    job = sys.modules["__main__"].snakemake
    del job.config  # a job may read only its parameters, since only a change in those reruns it
    logging.raiseExceptions = False  # a full disk must not bury its own message under the log's traceback
    log.setLevel(logging.INFO)
    name = Path(job.log[0]).stem.replace("%", "%%")
    terminal, file = logging.StreamHandler(), logging.FileHandler(job.log[0], "w", "utf-8", delay=True)
    terminal.setLevel(logging.ERROR)
    clear = "\x1b[K" if sys.stderr.isatty() else ""  # the progress bar is on this line
    for handler, start in ((terminal, clear), (file, "")):
        handler.setFormatter(logging.Formatter(f"{start}histerr {name}: %(levelname)s: %(message)s"))
        log.addHandler(handler)
    try:
        yield job
        if "code" in job.params.keys():  # noqa: SIM118, since `in` searches the values
            _check_declared(job.params.code)
    except HisterrError as error:
        log.error("%s", error)
        sys.exit(1)
    gc.freeze()  # Python's last search for garbage would take a sixth of a short job
