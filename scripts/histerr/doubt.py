"""A reason to think that a result is wrong, kept as data until it is shown."""

from collections.abc import Sequence
from typing import Any, NamedTuple

# Options by their names in Python, with a tuple for a list. As changes to others, None leaves one out.
Options = tuple[tuple[str, Any], ...]


class Doubt(NamedTuple):
    cause: str  # whole sentences, as is the cure
    cure: str = ""  # names options with `spelling.option`; never wrapped, so that they can be copied
    fatal: bool = False  # it withholds trust
    runs: tuple[int, ...] = ()  # those that it touches, counted from 1; none if it touches all
    spares_T0: bool = False  # the averages of a single run at its own temperature are right all the same
    retry: Options = ()  # the cure as options of `read` to change, if all their values are known
    vouch: str = ""  # a sentence that offers assume_boltzmann. It is dropped while another fault is open.
    asks_scale: bool = False  # the factor between the column and the energy would settle it

    @property
    def waits_for_scale(self) -> bool:
        """It withholds trust until that factor is known."""
        return self.fatal and self.asks_scale

    @property
    def finding(self) -> str:
        """The cause, and the runs that have it."""
        return f"{named_runs(self.runs)}: {self.cause}" if self.runs else self.cause

    @property
    def advice(self) -> str:
        return f"{self.cure} {self.vouch}".strip()

    @property
    def text(self) -> str:
        return f"{self.finding} {self.advice}".rstrip()


def fault(cause: str, cure: str = "", **retry: Any) -> Doubt:
    """A doubt that withholds trust. `retry` are the options of `read` that cure it."""
    return Doubt(cause, cure, fatal=True, retry=options(**retry))


def options(**given: Any) -> Options:
    return tuple((name, tuple(x) if isinstance(x, list) else x) for name, x in given.items())


def named_runs(numbers: Sequence[int]) -> str:
    return f"{'Run' if len(numbers) == 1 else 'Runs'} {listed(numbers)}"


def listed(numbers: Sequence[int]) -> str:
    """Such as "2", "1-3" or "1, 4"."""
    in_a_row = len(numbers) > 1 and numbers[-1] - numbers[0] == len(numbers) - 1
    return f"{numbers[0]}-{numbers[-1]}" if in_a_row else ", ".join(map(str, numbers))
