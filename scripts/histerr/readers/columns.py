"""Which columns hold the energy, the observables and the step count."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError
from histerr.readers.names import fold, is_energy, is_step, is_time, stem, without_unit

_MOST_LISTED = 16
_RESULT_NAMES = ("energy", "specific_heat")


@dataclass(frozen=True)
class Choice:
    """Columns by index from 0."""

    energy: int
    observables: dict[str, int]
    counter: int | None

    @property
    def measured(self) -> list[int]:
        return list(dict.fromkeys([self.energy, *self.observables.values()]))

    @property
    def used(self) -> list[int]:
        counter = [] if self.counter is None else [self.counter]
        return list(dict.fromkeys(self.measured + counter))


@dataclass(frozen=True)
class Columns:
    names: list[str]  # "" where there is none
    sample: Floats  # the first rows, with NaN for text
    remark: str = ""  # added to messages

    def choose(self, energy: str | None, observables: Sequence[str]) -> Choice:
        chosen: dict[str, int] = {}
        for wanted in observables:
            index = self.find(wanted, "--observable")
            name = without_unit(self.names[index]) if wanted.isdecimal() else wanted
            taken = name in _RESULT_NAMES or chosen.get(name, index) != index
            chosen[name if name and not taken else f"column {index + 1}"] = index
        index = self._guess_energy(set(chosen.values())) if energy is None else self.find(energy, "--energy")
        if counts_evenly(self.sample[:, index]):
            raise self._error(f"{self.label(index)} rises in even steps, so it is no energy.", "--energy")
        return Choice(index, chosen, self._counter(index))

    def find(self, wanted: str, flag: str) -> int:
        """A number from 1, or a name. Case, the unit and later words may be left out if no doubt arises."""
        if wanted.isdecimal():
            if not 1 <= int(wanted) <= len(self.names):
                raise self._error(f"there is no column {wanted}; columns count from 1.", flag)
            return int(wanted) - 1
        for matches in (
            lambda name: name == wanted,
            lambda name: fold(name) == fold(wanted),
            lambda name: fold(without_unit(name)) == fold(wanted),
            lambda name: re.match(re.escape(fold(wanted).replace("_", " ")) + "( |$)", fold(name)),
        ):
            found = [index for index, name in enumerate(self.names) if name and matches(name)]
            if len(found) == 1:
                return found[0]
            if found:
                raise self._error(f"{wanted!r} is ambiguous: it fits {len(found)} columns.", flag, found)
        cause = "" if any(self.names) else ": the columns have no names"
        raise self._error(f"no column is called {wanted!r}{cause}.", flag)

    def label(self, index: int) -> str:
        return f"column {index + 1}" + (f" ({self.names[index]})" if self.names[index] else "")

    def varying(self, pattern: str) -> list[int]:
        """The columns with a name like `pattern` whose first rows are not all the same."""
        return [
            index
            for index, name in enumerate(self.names)
            if re.fullmatch(pattern, stem(name)) and len(np.unique(self.sample[:, index])) > 1
        ]

    def _guess_energy(self, observables: set[int]) -> int:
        named = [index for index, name in enumerate(self.names) if is_energy(name)]
        numbers = [index for index, values in enumerate(self.sample.T) if not np.isnan(values).all()]
        measured = [index for index in numbers if not self._counts(index)]
        candidates = named or [index for index in measured if index not in observables] or measured or numbers
        if len(self.names) == 1:
            return 0
        if len(candidates) == 1 and not self.remark:
            return candidates[0]
        cause = "several have the name of an energy" if named else "no column is named as one"
        raise self._error(f"the energy column is ambiguous: {cause}.", "--energy", named or None)

    def _counts(self, index: int) -> bool:
        values, name = self.sample[:, index], self.names[index]
        if is_step(name) or is_time(name):
            return len(values) > 1 and bool(np.mean(np.diff(values) > 0) >= 0.8)
        return counts_evenly(values)

    def _counter(self, energy: int) -> int | None:
        """A row index never restarts, so a column that is called a step or a time comes first."""
        counters = [index for index in range(len(self.names)) if index != energy and self._counts(index)]
        return min(
            counters,
            key=lambda index: (not is_step(self.names[index]), not is_time(self.names[index])),
            default=None,
        )

    def _error(self, cause: str, flag: str, among: list[int] | None = None) -> HisterrError:
        indices = among or range(len(self.names))
        lines = [" ".join(filter(None, [cause, self.remark, f"Choose with {flag} NAME or {flag} NUMBER:"]))]
        for index in indices[:_MOST_LISTED]:
            values = ", ".join("text" if np.isnan(x) else f"{x:.7g}" for x in self.sample[:3, index])
            lines.append(f"  {self.label(index)}: {values}, ...")
        if len(indices) > _MOST_LISTED:
            lines.append(f"  and {len(indices) - _MOST_LISTED} more")
        return HisterrError("\n".join(lines))


def counts_evenly(values: Floats) -> bool:
    """Whether `values` rise by one stride, but for a few restarts and for rounding."""
    strides = np.diff(values[np.isfinite(values)])
    if len(strides) < 3:
        return False
    stride = np.median(strides)
    return bool(stride > 0 and np.mean(np.abs(strides - stride) <= 0.05 * stride) >= 0.8)
