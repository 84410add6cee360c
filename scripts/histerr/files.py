"""Writing files so that an interruption never leaves half of one."""

import glob
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from histerr.errors import HisterrError

ABANDONED = 3600  # seconds after which half a file is that of a writer that was killed

# Each is called with a file's path and its whole content's, just before that is renamed. It may refuse.
inspectors: list[Callable[[Path, Path], None]] = []


@contextmanager
def writing(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HisterrError(
            f"Could not write {path}: {error.strerror or error}. Mend that and run the same command again; "
            "finished files are kept."
        ) from error


@contextmanager
def written_aside(path: str | Path) -> Iterator[Path]:
    """Yield a file to write beside `path`, with the same suffix, and rename it once it is whole."""
    path = Path(path)
    # Two runs may write one file at once, so each has its own.
    aside = path.with_name(f".{path.stem}.{os.urandom(4).hex()}.partial{path.suffix}")
    try:
        with writing(path):
            yield aside
            with open(aside, "rb+") as file:
                os.fsync(file.fileno())
            for inspect in inspectors:
                inspect(path, aside)
            aside.replace(path)
    finally:
        with suppress(OSError):
            for half in path.parent.glob(f".{glob.escape(path.stem)}.*partial{path.suffix}"):
                if half == aside or time.time() - half.stat().st_mtime > ABANDONED:
                    half.unlink()
