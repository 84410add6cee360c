"""Arrays that pass between rules at full precision. They are remade at will, so they have no version."""

import zipfile
from pathlib import Path
from typing import Self

import numpy as np

from histerr.files import written_aside
from histerr.simulation.sample_files import unusable


class Stored:
    """A base for dataclasses of numbers and arrays."""

    def save(self, path: str | Path) -> None:
        with written_aside(path) as aside:
            np.savez(aside, **vars(self))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        try:
            with open(path, "rb") as file, np.lib.npyio.NpzFile(file) as stored:
                return cls(**{name: stored[name][()] for name in stored})
        except (zipfile.BadZipFile, TypeError, ValueError) as error:
            raise unusable(path, "it is damaged") from error
