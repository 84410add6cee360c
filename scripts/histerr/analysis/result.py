"""What `reweight` returns."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from histerr.analysis import inputs
from histerr.analysis.run import Run
from histerr.analysis.tails import ENERGY_MARGIN


class Advice(NamedTuple):
    """Two ways to bring a temperature within the trusted range."""

    samples: float  # rows that a run at the same T0 would need in all; inf if no run could be that long
    T0: float  # where a new run, as long as this one, should reach it


@dataclass(frozen=True, eq=False)
class Result:
    """The averages of one run at other temperatures, and how far they hold. See docs/error-bars.md.

    Every range is (lowest T, highest T). It is (nan, nan) if empty, and may end at inf.
    """

    table: pd.DataFrame = field(repr=False)
    T0: float
    samples: int  # rows used
    discarded: int  # rows dropped as transients
    transients: list[tuple[int, int]]  # the dropped rows: (start, stop) indices of the input, stop excluded
    tau: float  # integrated correlation time of the energy, in rows; 1/2 for independent samples
    sigma: float  # standard deviation of the energy
    trusted: tuple[float, float]  # for the energy; the table judges each observable
    rule_of_thumb: tuple[float, float]  # Equation 9
    criterion: tuple[float, float]  # Equation 19 with a = 1 / sigma and b = 0
    warnings: list[str]
    _run: Run = field(repr=False)

    def range(self, tolerance: float) -> tuple[float, float]:
        """The temperatures at which the systematic error of the energy is within `tolerance`."""
        allowed = inputs.positive("tolerance", tolerance) / self.sigma
        ends = []
        for sign, tail in ((-1, self._run.below), (1, self._run.above)):
            low, high = 0.0, 64.0
            for _ in range(30):
                middle = (low + high) / 2
                low, high = (
                    (middle, high) if tail.likely.errors(middle)[0].shortfall < allowed else (low, middle)
                )
            ends.append(self._run.temperature(sign * low))
        return ends[0], ends[1]

    def advice(self, T: float) -> Advice:
        """What it would take to trust the energy at `T`."""
        shift = float(self._run.shift(inputs.positive("T", T)))
        tail = self._run.above if shift >= 0 else self._run.below
        rows = self.samples * 1.2 ** np.arange(150)
        samples = next(
            (np.ceil(n) for n in rows if replace(tail, rows=n).reach(ENERGY_MARGIN) >= abs(shift)), np.inf
        )
        step = min(tail.cautious.reach(ENERGY_MARGIN) / 2, abs(shift))
        return Advice(float(samples), self._run.temperature(shift - np.sign(shift) * step))
