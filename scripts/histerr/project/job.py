"""What every rule's script starts with."""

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
    """Snakemake's description of the running job. Messages go to the terminal and to the job's log."""
    job = sys.modules["__main__"].snakemake
    logging.raiseExceptions = False  # a full disk must not bury its own message under the log's traceback
    log.setLevel(logging.INFO)
    name = Path(job.log[0]).stem.replace("%", "%%")
    for handler in (logging.StreamHandler(), logging.FileHandler(job.log[0], "w", "utf-8", delay=True)):
        handler.setFormatter(logging.Formatter(f"histerr {name}: %(levelname)s: %(message)s"))
        log.addHandler(handler)
    try:
        yield job
    except HisterrError as error:
        log.error("%s", error)
        sys.exit(1)
