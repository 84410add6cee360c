"""What an exhibit measures from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from histerr.paper.deviations import Deviations
from histerr.paper.exhibits import DEVIATIONS, FITS, REFERENCE
from histerr.paper.reference import Reference
from histerr.paper.tables import read_table
from histerr.simulation.sample_files import Runs


@dataclass(frozen=True)
class Experiment:
    """`files` has only what the exhibit lists in `reads`, so it cannot use a file that the rule lacks."""

    settings: Mapping[str, Any]
    tolerance: float  # in the total energy
    read_runs: Callable[[], Runs]
    files: Mapping[str, str]

    @cached_property
    def runs(self) -> Runs:
        return self.read_runs()

    @cached_property
    def reference(self) -> Reference:
        return Reference.load(self.files[REFERENCE])

    @cached_property
    def deviations(self) -> Deviations:
        return Deviations.load(self.files[DEVIATIONS])

    @cached_property
    def fits(self) -> pd.DataFrame:
        return read_table(self.files[FITS])
