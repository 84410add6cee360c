"""What the name of a file, or of a folder above it, says about a run: "L=20T=2.40MC=1000", "beta_1.4"."""

import math
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from histerr.doubt import Doubt
from histerr.readers.names import means_something_else
from histerr.readers.source import STDIN
from histerr.readers.stages import LOOSEST, Stated

FOLDERS = 3  # above the file, whose names count
_SETTING = re.compile(r"(T0(?==)|[^\W\d_]*)( ?[=_: -] ?|)(\d+(?:[.,p]\d+)?|(?<==)\.\d+)(e[-+]\d+)?")
# A small t is as often a time. "dT" and "deltaT" are steps.
_TEMPERATURE = re.compile(r"(?:k[bB]?T|(?<![A-Z])(?<!^d)T0?|(?<!^d)(?i:temp(?:erature)?|beta|β))$")
_UNSURE = re.compile(r"[^\W\d_]+\d\d+|.*K")
_OTHER = re.compile(r"[^beEKtU]|(?i:mu|rho|field|seed|run|size|dt|t(c|min|max)|eps|alpha|lambda)")


class Setting(NamedTuple):
    label: str
    value: float
    text: str  # as it stands in the name
    decimals: int
    stated: Stated | None = None  # if the label is that of a temperature

    def doubts(self, T0: float, k_B: float) -> Iterator[Doubt]:
        """One, if T0 differs from this temperature by more than its rounding."""
        assert self.stated
        other = self.value * (T0 / self.stated.temperature(k_B)) ** (-1 if self.stated.is_beta else 1)
        if abs(other - self.value) > max(0.501 * 10.0**-self.decimals, LOOSEST * self.value):
            used = self.stated._replace(value=other).describe(k_B)
            yield Doubt(
                f"The name says {self.text}, but the run is taken at {used}.", "Check which is right."
            )


def temperature_in(path: str, in_kelvin: bool) -> Setting | None:
    """The labelled temperature nearest to the file.

    "100K" may count steps, and "T230" may have lost its point, so these hold only `in_kelvin`.
    """
    for level, name in enumerate(_names(path)):
        found = [x for x in _settings(name) if x.stated and (in_kelvin or not _UNSURE.fullmatch(x.text))]
        # A folder such as "my_beta2" is seldom named for a temperature.
        found = [x for x in found if not level or x.decimals or name.startswith(x.text) or "=" in x.text]
        if found := [x for x in found if x.stated and not x.stated.is_beta] or found:
            return found[0] if len({x.value for x in found}) == 1 else None
    return None


def bare_numbers(paths: Sequence[str]) -> Sequence[Setting]:
    """For each file, the one number with no label that can be its temperature. Empty if there is none."""
    for level in range(FOLDERS + 1):
        names = ["".join(_names(path)[level : level + 1]) for path in paths]
        rows = list(map(_candidates, names))
        places = list(zip(*rows, strict=True)) if len(set(map(len, rows))) == 1 else []
        decimal = [place for place in places if any(x.decimals for x in place)]
        varying = [place for place in places if len({x.value for x in place}) > 1]
        is_near = level == 0 or len(paths) == 1
        if found := [place for place in decimal if place in varying] or decimal * is_near or varying:
            return found[0] if len(found) == 1 else ()
    return ()


def _candidates(name: str) -> list[Setting]:
    settings = list(_settings(name))
    found = [x for x in settings if not (x.stated or _OTHER.fullmatch(x.label))]
    # Among several couplings, as in "B4.0_K0.55", a letter does not say which one is beta.
    is_crowded = sum(bool(x.decimals) for x in settings) > 1
    return [x for x in found if not (is_crowded and x.label in ("E", "K", "t", "U"))]


def setting_in(path: str, *labels: str) -> Setting | None:
    return next((x for name in _names(path) for x in _settings(name) if x.label in labels), None)


def sides_in(path: str) -> tuple[int, ...]:
    """The lattice's sides: (8, 8, 8) for "8x8x8", and (16,) for "L16"."""
    for name in _names(path):
        if found := re.search(r"(?<!\d)(?<!\d\.)[1-9]\d*(?:x[1-9]\d*){1,3}(?!\.?\d)", name):
            return tuple(map(int, found[0].split("x")))
        if found := re.search(r"(?<![A-Z])L[=_-]?0*([1-9]\d*)(?!\.?\d)", name):
            return (int(found[1]),)
    return ()


def _names(path: str) -> list[str]:
    return [] if path == STDIN else list(PurePath(os.path.abspath(path)).parts[: -FOLDERS - 2 : -1])


def _settings(name: str) -> Iterator[Setting]:
    for found in _SETTING.finditer(name):
        word, sign, digits, exponent = found.groups("")
        before, after, number = name[: found.start()], name[found.end() :], re.sub("[,p]", ".", digits)
        value, decimals = float(number + exponent), len(number.partition(".")[2]) - int(exponent[1:] or 0)
        # A piece of a range, a date or a version. "2_30" and "023" may have lost their points.
        is_piece = re.match(r"[-.:]\d|_?to_?\d" + r"|_\d" * (not decimals), after) or re.fullmatch(
            r"0\d+", number
        )
        is_piece = is_piece or re.search(r"\d{4}-?\d\d-?\d\dT$|\d[-.:]$", before + word + sign)
        qualifier = "".join(re.findall(r"([A-Za-z]+)[_ -]$", before)) + " " + _TEMPERATURE.sub("", word)
        if is_piece or not 0 < value < math.inf or means_something_else(qualifier) or "delta" in qualifier:
            continue
        if label := _TEMPERATURE.search(word):
            yield Setting(
                label[0], value, label[0] + found[0][len(word) :], decimals, Stated.named(label[0], value)
            )
        elif re.match(r"K(?![^\W_]|=)", after) and not _OTHER.fullmatch(word):
            yield Setting("", value, f"{digits}K", decimals, Stated(value))
        else:
            yield Setting(word, value, digits + exponent, decimals)
