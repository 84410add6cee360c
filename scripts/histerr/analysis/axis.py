"""The scale on which temperatures are given and shown."""

from typing import Any, NamedTuple

import numpy as np

from histerr import validation
from histerr.arrays import Floats
from histerr.errors import OptionError
from histerr.estimate.ranges import Range
from histerr.readers.units import REDUCED, Unit, heat_capacity_unit
from histerr.samples import OWN_UNIT


class Axis(NamedTuple):
    """Whether results are shown against T or against beta = 1 / (k_B T), and in what unit."""

    is_beta: bool
    unit: Unit

    @property
    def name(self) -> str:
        return "beta" if self.is_beta else "T"

    @property
    def units(self) -> dict[str, str]:
        """Of the axis and the observables, where they have one."""
        if self.unit == REDUCED or self.unit.name == OWN_UNIT:
            return {}
        energy, heat = self.unit.name, heat_capacity_unit(self.unit)
        return {"T": "K", "beta": f"per {energy}", "energy": energy, "specific_heat": heat}

    def convert(self, values: Any) -> Any:
        """From T to the axis, and equally back."""
        with np.errstate(divide="ignore"):
            return np.divide(1 / self.unit.k_B, values) if self.is_beta else values

    def span(self, ends: Range) -> Range:
        low, high = map(float, map(self.convert, ends))
        return (high, low) if self.is_beta else (low, high)

    def targets(self, T: Any, beta: Any) -> Floats | None:
        """The temperatures that the caller asks for, if any."""
        if beta is None:
            return None if T is None else validation.temperatures(T)
        if T is not None:
            raise OptionError("Give the targets as T or as beta, not both.")
        return self.convert(validation.temperatures(beta, "beta"))
