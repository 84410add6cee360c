"""Writing files so that an interruption never leaves half of one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from histerr.errors import HisterrError


@contextmanager
def written_aside(path: str | Path) -> Iterator[Path]:
    """Yield a file to write beside `path`, with the same suffix, and rename it once it is whole."""
    path = Path(path)
    aside = path.with_name(f".{path.stem}.partial{path.suffix}")
    try:
        yield aside
        with open(aside, "rb+") as file:
            os.fsync(file.fileno())
        aside.replace(path)
    except OSError as error:
        raise HisterrError(
            f"Could not write {path}: {error.strerror or error}. Mend that and run the same command again; "
            "finished files are kept."
        ) from error
    finally:
        aside.unlink(missing_ok=True)
