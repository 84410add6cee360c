"""Runs in memory and on disk. docs/outputs.md describes the file format."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from histerr.arrays import Array
from histerr.errors import HisterrError
from histerr.files import written_aside
from histerr.simulation.plan import SamplingPlan


@dataclass(frozen=True, eq=False)
class Runs:
    """Independent runs. `energy` and `magnetization` are totals, with shape (runs, samples)."""

    plan: SamplingPlan
    purpose: str
    first_run: int
    broken: Array  # bonds between unequal neighbours
    aligned: Array  # up spins (Ising), or sites in the commonest colour (Potts)

    @cached_property
    def energy(self) -> Array:
        """The total energy of each sample."""
        return self.plan.system.energy(self.broken)

    @cached_property
    def magnetization(self) -> Array:
        """The total magnetization of each sample."""
        return self.plan.system.magnetization(self.aligned)

    @property
    def T(self) -> float:
        """The temperature of the runs."""
        return self.plan.T

    @property
    def stride(self) -> int:
        """The steps between samples."""
        return self.plan.stride

    @property
    def burn_in(self) -> int:
        """The steps before the first sample."""
        return self.plan.burn_in


def join_runs(blocks: Sequence[Runs], count: int | None = None) -> Runs:
    """The first `count` runs of consecutive blocks."""
    broken = np.concatenate([block.broken for block in blocks])[:count]
    aligned = np.concatenate([block.aligned for block in blocks])[:count]
    return Runs(blocks[0].plan, blocks[0].purpose, blocks[0].first_run, broken, aligned)


def save_runs(runs: Runs, path: str | Path) -> None:
    with written_aside(path) as aside:
        np.savez(
            aside,
            settings=runs.plan.to_json(),
            purpose=runs.purpose,
            first_run=runs.first_run,
            broken=runs.broken,
            aligned=runs.aligned,
        )


def unusable(path: str | Path, reason: str) -> HisterrError:
    return HisterrError(
        f"Cannot use {path}: {reason}. Move or delete it, and the workflow will make it again."
    )


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    try:
        yield
    except HisterrError as error:
        raise unusable(path, str(error).rstrip(".")) from error
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise HisterrError(f"Cannot read {path}: {error.strerror}.") from error
    except (
        OSError,
        EOFError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise unusable(path, "it is cut short, damaged or not histerr's") from error


def load_plan(path: str | Path) -> SamplingPlan:
    with reading(path):
        return SamplingPlan.from_json(Path(path).read_text(encoding="utf-8"))


def load_runs(path: str | Path) -> Runs:
    """Read the workflow's sample file at `path`, and return its runs as `simulate` does.

    Raises:
        HisterrError: If the file is damaged, or is in a later format than this version knows.

    >>> from pathlib import Path
    >>> runs = histerr.load_runs(min(Path("results/samples").rglob("block0.npz")))
    >>> runs.energy.shape == runs.magnetization.shape
    True
    """
    with reading(path), open(path, "rb") as file, np.lib.npyio.NpzFile(file) as stored:
        plan = SamplingPlan.from_json(str(stored["settings"]))
        return Runs(
            plan, str(stored["purpose"]), int(stored["first_run"]), stored["broken"], stored["aligned"]
        )
