"""The sample store: which file holds which runs, and reading it back.

A file's path follows from its settings and from the revision of its engine's random streams, and from
nothing else. So a file that exists is the right one, and is never made again.
"""

import glob
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from histerr.critical.point import Search
from histerr.paper.grid import reference_temperature
from histerr.simulation.engines.choice import STREAM_REVISIONS, runs_per_block
from histerr.simulation.models import System
from histerr.simulation.plan import MAX_STRIDE, SamplingPlan
from histerr.simulation.sample_files import Runs, join_runs, load_plan, load_runs, unusable

# The paper's lesser claims are tested on no more samples than this, which bounds their memory.
CLAIM_SAMPLES, CLAIM_RUNS = 12_000_000, 4096


class Step(NamedTuple):
    """A reference temperature, by its place on the grid. Its value needs the pilot at T0."""

    span: float
    per_side: int
    place: int


def folder_name(system: System) -> str:
    return f"{system.family}-L{system.size}"


@dataclass(frozen=True)
class Simulation:
    """A system at one temperature, with one pilot. With a `step`, T is the T0 that the step starts from."""

    root: str
    system: System
    T: float | Search
    engine: str
    seed: int
    step: Step | None = None

    @property
    def folder(self) -> str:
        revision = STREAM_REVISIONS[self.engine]
        engine = self.engine if revision == 1 else f"{self.engine}{revision}"
        T = "critical" if isinstance(self.T, Search) else self.T
        return f"{self.root}/{folder_name(self.system)}/T{T}-{engine}-seed{self.seed}"

    @property
    def path(self) -> str:
        """The pilot's file."""
        name = "reference-span{}-side{}-step{}".format(*self.step) if self.step else "calibration"
        return f"{self.folder}/{name}.json"

    @property
    def at_T0(self) -> "Simulation":
        return replace(self, step=None)

    @property
    def T0_files(self) -> list[str]:
        return [self.T.path] if isinstance(self.T, Search) else []

    @property
    def pilots(self) -> list["Simulation"]:
        """The stored pilots that its own is made from."""
        return [self.at_T0] if self.step else []

    @property
    def width(self) -> int:
        return runs_per_block(self.system, self.engine)

    def temperature(self) -> float:
        if self.step is None:
            return float(self.T)
        return reference_temperature(self.at_T0.plan(), self.step.span, self.step.place, self.step.per_side)

    def identity(self) -> dict[str, object]:
        return {"system": self.system, "T": self.temperature(), "engine": self.engine, "seed": self.seed}

    def stride_limit(self, max_stride: int) -> int:
        """The user chose T0, not the reference temperatures, so those get more room."""
        return 4 * max_stride if self.step else max_stride

    def plan(self) -> SamplingPlan:
        """What the stored pilot found."""
        plan = self.relabelled(load_plan(self.path))
        _check(self.path, vars(plan), self.identity())
        return plan

    def relabelled(self, plan: SamplingPlan) -> SamplingPlan:
        """A stored cell may have had another name."""
        same = folder_name(plan.system) == folder_name(self.system)
        return replace(plan, system=self.system) if same else plan

    def holds_runs(self) -> bool:
        return any(Path(self.folder).glob("n*/block*.npz"))

    def blocks(self, runs: int) -> list[range]:
        """The run numbers of as many whole blocks as it takes."""
        return [range(first, first + self.width) for first in range(0, runs, self.width)]

    def file_for(self, name: str, n: int) -> str:
        """`name` with its * replaced by n, or by a larger n if that file is stored."""
        before, after = map(len, name.split("*"))
        found = (path[before:-after] for path in glob.glob(name, root_dir=self.folder))
        longer = [int(digits) for digits in found if re.fullmatch(r"[1-9]\d*", digits) and int(digits) >= n]
        return f"{self.folder}/{name.replace('*', str(min(longer, default=n)))}"


@dataclass(frozen=True)
class Block:
    """One sample file. For the purpose `correlated`, `length` counts strides, and every step is kept."""

    simulation: Simulation
    path: str
    purpose: str
    runs: range
    length: int
    shares_pilot: bool = True  # a reference temperature's only block saves a job by running the pilot itself

    @property
    def pilots(self) -> list[Simulation]:
        """The stored pilots that it is made from."""
        own = self.simulation
        return [own.at_T0, own] if own.step and self.shares_pilot else [own.at_T0]

    def sampling(self, pilot: SamplingPlan) -> tuple[SamplingPlan, int]:
        """How its runs are sampled, and how many samples each has."""
        if self.purpose == "correlated":
            return replace(pilot, stride=1), self.length * pilot.stride
        if self.purpose == "reference":
            # Errors come from whole runs, so these samples may be correlated, and are cheaper for it.
            return replace(pilot, stride=max(1, round(1.5 * pilot.tau))), self.length
        return pilot, self.length

    def read(self) -> Runs:
        """The first `length` samples of its runs, checked to be the ones that the path promises."""
        runs, own = load_runs(self.path), self.simulation
        runs = replace(runs, plan=own.relabelled(runs.plan))
        if own.step:
            wanted, length = own.identity(), self.length
        else:
            plan, length = self.sampling(own.plan())
            wanted = vars(plan)
        count, stored = runs.broken.shape
        found = {"purpose": runs.purpose, "first run": runs.first_run, "number of runs": count}
        promised = {"purpose": self.purpose, "first run": self.runs.start, "number of runs": len(self.runs)}
        _check(
            self.path,
            vars(runs.plan) | found | {"length": min(stored, length)},
            wanted | promised | {"length": length},
        )
        return replace(runs, broken=runs.broken[:, :length], aligned=runs.aligned[:, :length])


Item = Search | Simulation | Block  # what is stored in one file


@dataclass(frozen=True)
class StoredRuns:
    """The runs of one purpose. Those at T0 come in whole blocks, and are cut to `count`."""

    blocks: tuple[Block, ...]
    count: int | None = None

    @property
    def at_T0(self) -> Simulation:
        return self.blocks[0].simulation.at_T0

    @property
    def files(self) -> list[str]:
        return [*self.at_T0.T0_files, self.at_T0.path, *(block.path for block in self.blocks)]

    def identity(self) -> list[object]:
        """What decides its samples, whichever files hold them."""
        own = self.at_T0
        blocks = [(x.simulation.step, x.purpose, x.runs, x.length) for x in self.blocks]
        return [own.system, own.T, own.folder.removeprefix(own.root), blocks, self.count]

    def each_block(self) -> Iterator[Runs]:
        for block in self.blocks:
            yield join_runs([block.read()], self.count and self.count - block.runs.start)

    @property
    def count_at_once(self) -> int:
        """As many runs as `read` gives: within the limits above."""
        if self.count is None:
            return self.blocks[-1].runs.stop
        return min(self.count, CLAIM_RUNS, max(8, CLAIM_SAMPLES // self.blocks[0].length))

    def read(self) -> Runs:
        count = self.count_at_once
        return join_runs([block.read() for block in self.blocks if block.runs.start < count], count)


class Batch(NamedTuple):
    """What one job simulates."""

    items: tuple[Item, ...]  # in the order of their making
    max_stride: int = MAX_STRIDE

    @property
    def needs(self) -> list[str]:
        """The files that other jobs make: pilots, and a T0 that has to be found."""
        paths = []
        for item in self.items:
            if not isinstance(item, Search):
                paths += (item.simulation if isinstance(item, Block) else item).T0_files
                paths += [pilot.path for pilot in item.pilots if pilot not in self.items]
        return list(dict.fromkeys(paths))


def is_stored(item: Item) -> bool:
    return Path(item.path).exists()


def _check(path: str, found: dict[str, object], wanted: dict[str, object]) -> None:
    for key, value in wanted.items():
        if found[key] != value:
            raise unusable(path, f"its {key} is {found[key]}, where this run needs {value}")
