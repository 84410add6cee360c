"""The plain type in which runs travel from a file, an array or a simulation to the analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.doubt import Doubt, Options, named_runs, options
from histerr.readers.units import REDUCED, Unit

if TYPE_CHECKING:
    from histerr.readers.table import Skipped

OWN_UNIT = "as given"  # the name of a unit that is known only by its k_B


class Origin(NamedTuple):
    """Where some rows came from, in words. A result keeps this, and lets the rows go."""

    description: str = "Energies as given"
    file: str | None = None
    energy: str = "the energy given"  # what E stands for in the weight
    bias: str = ""  # what V stands for
    states_T0: bool = False  # T0 was taken from the file
    line_word: str = "row"
    skipped: tuple["Skipped", ...] = ()
    T0_label: str = ""  # the part of the file's name that states a temperature, such as "T=2.3"
    T0_from_name: str = ""  # the part that T0 was taken from, if it was
    order_parameter: str = ""  # what M stands for, if it is read from a file
    options: Options = ()  # those given to `read`
    may_be_npt: bool = False  # it shows a pressure, or is from molecular dynamics, and hides its volume
    simulated: bool = False  # by histerr, so that the weight is known


@dataclass(frozen=True, eq=False)
class Record:
    """The rows of one origin at one temperature: a run, or several end to end. Energies are totals."""

    energy: Floats
    T0: float
    stated_unit: Unit | None = None  # by the user or by the file
    observables: dict[str, Floats] = field(default_factory=dict)
    order_parameter: Floats | None = None
    magnetization: Floats | None = None  # what a field couples to
    log_p: Floats | None = None  # the log weight with which each row was drawn, if not Boltzmann's
    counts: Floats | None = None  # the samples that each row stands for, if the rows are a histogram
    tau: float | None = None  # of a histogram's samples
    run_starts: Sequence[int] = (0,)
    discard: int | None = None  # rows from the start of each run; None to look for a transient
    sites: int | None = None  # the factor that made totals of the values given
    chains: int | None = None  # that took turns, before their rows were sorted into runs
    assume_boltzmann: bool = False
    column: str | int | None = None  # of a file, if the energy is a multiple of that one
    column_factor: float = 1.0  # that multiple, with the sites
    has_one_term: bool = True  # else no one factor can be changed
    includes_kinetic: bool = False  # a program's file had no potential energy, so its total was read
    origin: Origin = field(default_factory=Origin)
    lines: Array | None = None  # the place of each row in its origin, from 1; None if they are in order
    conditions: Mapping[str, float] = field(default_factory=dict)  # that a file shows, such as a set pressure
    system: Mapping[Any, Any] = field(default_factory=dict)  # a log's account of its box, atoms and forces
    format: str = ""  # of its file
    notes: Sequence[Doubt] = ()  # that came up in reading
    # A file's own signs against the weight. It takes this record, the rows kept, and their sigma if untested.
    check_file: "Callable[[Record, Array | slice, float | None, Sequence[Record]], list[Doubt]] | None" = None

    @property
    def unit(self) -> Unit:
        return self.stated_unit or REDUCED

    @property
    def kT(self) -> float:
        return self.unit.k_B * self.T0

    @property
    def bounds(self) -> list[tuple[int, int]]:
        """The first row of each run, and the row after its last."""
        return list(pairwise([*self.run_starts, len(self.energy)]))

    def scaled_by(self, factor: int) -> Options:
        """The options that make the energy `factor` times its column."""
        if factor > 0:
            return options(energy=self.column, sites=factor if factor > 1 else None)
        if self.order_parameter is not None and factor < -1:  # which is per site too
            return options(terms=[(-1, self.column)], sites=-factor)
        return options(terms=[(factor, self.column)])


class Samples:
    """Runs with their temperatures, as `read` returns them and `reweight` takes them."""

    def __init__(self, records: tuple[Record, ...], in_beta: bool = False) -> None:
        """For histerr's own use. With `in_beta`, the temperatures were given as 1 / kT, and are shown so."""
        self._records, self._in_beta = records, in_beta

    def to_frame(self) -> pd.DataFrame:
        """Returns a DataFrame with a row for each sample, in the order of `result.weights`.

        It has the `run`, counted from 1, its `T0`, the total `energy` and the observables, and any
        `order_parameter`, `counts` or `log_p`. `help(histerr.read)` has an example.
        """
        frames = []
        for record, numbers in zip(self._records, run_numbers(self._records), strict=True):
            run = np.repeat(numbers, np.diff(record.bounds).ravel())
            columns = {"run": run, "T0": record.T0, "energy": record.energy}
            for name in ("order_parameter", "counts", "log_p"):
                if (values := getattr(record, name)) is not None:
                    columns[name] = values
            for name, values in record.observables.items():
                columns[f"{name} (observable)" if name in columns else name] = values
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    def __repr__(self) -> str:
        return "\n".join(
            f"{named_runs(numbers)}: {len(record.energy)} rows at T0 = {record.T0:.10g}, "
            f"from {record.origin.file or record.origin.description!r}"
            for record, numbers in zip(self._records, run_numbers(self._records), strict=True)
        )


def run_numbers(records: Sequence[Record]) -> list[range]:
    """The numbers of each record's runs, as messages count them."""
    ends = accumulate((len(record.run_starts) for record in records), initial=1)
    return [range(start, stop) for start, stop in pairwise(ends)]
