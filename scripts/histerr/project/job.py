"""What every rule's script starts with."""

import gc
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from histerr.errors import HisterrError

log = logging.getLogger("histerr")


@contextmanager
def current_job() -> Iterator[Any]:
    """Snakemake's description of the running job. Messages go to its log, and errors to the terminal too."""
    job = sys.modules["__main__"].snakemake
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
    except HisterrError as error:
        log.error("%s", error)
        sys.exit(1)
    gc.freeze()  # Python's last search for garbage would take a sixth of a short job
