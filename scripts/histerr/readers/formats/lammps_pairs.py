"""Pair energies that jump at their cut-off. No force feels the jump, so dynamics samples another energy."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

from histerr.readers.formats.lammps_fixes import is_yes
from histerr.readers.stages import Departure, Effect
from histerr.readers.whole_tables import number

# Jumps, over the larger of kT and the well's depth, that earn a note and a fault. At constant density they
# put the specific heat off by up to 2% and 10%. A density that varies makes that some four times worse.
NOTED, WRONG, AT_VARYING_DENSITY = 0.02, 0.08, 4


def _mie(r: float, depth: float, sigma: float, n: float = 12, m: float = 6) -> float:
    return depth * n / (n - m) * math.pow(n / m, m / (n - m)) * ((sigma / r) ** n - (sigma / r) ** m)


# For each style, the number of coefficients before the cut-off, and the pair energy and the well's depth.
# `more` is the style's own first argument.
_ENERGIES: dict[str, tuple[int, Callable[..., tuple[float, float]]]] = {
    "lj/cut": (2, lambda r, more, e, s: (_mie(r, e, s), e)),
    "lj/expand": (3, lambda r, more, e, s, delta: (_mie(r, e, s), e)),
    "lj96/cut": (2, lambda r, more, e, s: (_mie(r, e, s, 9), e)),
    "lj/class2": (2, lambda r, more, e, s: (_mie(r, e, s / 1.5 ** (1 / 3), 9), e)),
    "mie/cut": (4, lambda r, more, e, s, n, m: (_mie(r, e, s, n, m), e)),
    "morse": (3, lambda r, more, e, a, r0: (e * ((1 - math.exp(a * (r0 - r))) ** 2 - 1), e)),
    "buck": (3, lambda r, more, a, rho, c: (a * math.exp(-r / rho) - c / r**6, 0)),
    "yukawa": (1, lambda r, more, a: (a * math.exp(-more * r) / r, 0)),
}
_ADDITIONS = re.compile(r"/(coul|tip4p|dipole)/\w+|/(omp|gpu|intel|opt|kk(/\w+)?)$")


class Pairs:
    def __init__(self, style: str = "", is_restored: bool = False) -> None:
        self.style, self.is_restored = style, is_restored  # from a restart file, which hides `pair_modify`
        self._arguments: dict[str, list[str]] = {}  # by style, of which a hybrid has several
        self._twice: set[str] = set()  # a hybrid numbers the styles that it has more than once
        self._coefficients: dict[tuple[str, ...], list[float]] = {}  # by style and types
        self._modified: dict[tuple[str, str], bool] = {}  # by style and keyword

    def take(self, command: str, words: list[str]) -> None:
        if command == "pair_style":
            self._twice = {word for word in words if words.count(word) > 1}
            found = re.findall(r"([a-z]\S*)((?: [-+.\d]\S*)*)", " ".join(words))
            self._arguments = {style: numbers.split() for style, numbers in found}
            for key, numbers in self._coefficients.items():  # the same style again resets their cut-offs
                del numbers[_ENERGIES.get(_ADDITIONS.sub("", key[0]), (0,))[0] :]
        elif command == "pair_modify":
            styles = words[1:2] if words[:1] == ["pair"] else self._arguments or [self.style]
            self._modified |= {(x, key): is_yes(value) for x in styles for key, value in pairwise(words)}
        elif command == "pair_coeff" and len(words) > 2:
            style, *values = words[2:] if self.style.startswith("hybrid") else [self.style, *words[2:]]
            if words[:2] == ["*", "*"] and not re.match("hybrid/(overlay|scaled)", self.style):
                self._coefficients.clear()
            self._coefficients[style, *words[:2]] = list(map(number, values[style in self._twice :]))

    def departures(self, units: str, kT: float, density_varies: bool, wraps: bool) -> Iterator[Departure]:
        """`wraps` if the box is periodic, so that some pairs surely cross the cut-off."""
        for style in filter(re.compile("(coul|tip4p|dipole)/cut").search, self._arguments if wraps else ()):
            cure = "Run again with a style whose charges fade or are summed, such as coul/dsf or coul/long."
            yield Departure(Effect.JUMP, f"pair_style {style} cuts off its charges", cure=cure)
        jumps = [(0.0, "")]
        sigma = {"lj": 1, "real": 3, "metal": 3}.get(units, 0)  # a usual one, if only a data file has it
        for style, arguments in self._arguments.items():
            if (name := _ADDITIONS.sub("", style)) not in _ENERGIES or self._modified.get((style, "shift")):
                continue
            (count, energy), given = _ENERGIES[name], list(map(number, arguments))
            place = 5 if "tip4p" in style else int(bool(re.search("debye|dsf|wolf|yukawa", style)))
            # The tail correction to the pressure stands in for the jump's.
            factor = AT_VARYING_DENSITY if density_varies and not self._modified.get((style, "tail")) else 1
            rows = [numbers for key, numbers in self._coefficients.items() if key[0] == style]
            for row in rows or [[kT or 1, sigma]] * (count == 2):
                with suppress(ArithmeticError, IndexError, TypeError, ValueError):  # such as a garbled line
                    cutoff = (row[count:] or given[place:])[0]
                    jump, depth = energy(cutoff, (given or [0])[0], *row[:count])
                    size = f"by {abs(jump):.2g}" if rows else f"(if sigma is near {sigma:g})"
                    sign = f"pair_style {style} jumps {size} at its cut-off of {cutoff:g}"
                    jumps.append((factor * abs(jump) / max(abs(depth), kT), sign))
        jump, sign = max(jumps)
        if jump > NOTED:
            cure = "Run again with `pair_modify shift yes`, and without `tail yes`."
            yield Departure(Effect.JUMP, sign, cure=cure, is_slight=jump < WRONG or self.is_restored)
