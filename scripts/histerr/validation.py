"""Checks on the public functions' arguments. Each returns clean numbers, or names the fault and the fix."""

from collections.abc import Container
from typing import Any

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.spelling import option
from histerr.stats.timeseries import INDEPENDENT

FEWEST_SAMPLES = 10
MOST_SAMPLES = 2**53  # beyond this, a float cannot count


def numbers(name: str, given: Any) -> Floats:
    """One number or several, as a finite 1-D array. A table of one column passes as that column."""
    try:
        if np.iscomplexobj(given) or np.asarray(given).dtype.kind in "mM":
            raise TypeError("complex numbers and dates cannot be averaged")
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise HisterrError(f"{name} must hold real numbers only ({error}).") from None
    if np.ma.is_masked(given):
        raise HisterrError(f"{name} has masked entries. Remove those rows from every series.")
    if values.ndim > 1 and values.shape[1:] != (1,):
        raise HisterrError(
            f"{name} has shape {values.shape}, but must be one-dimensional. Pass one column or one run; "
            "join several runs end to end and give run_starts."
        )
    values = values.reshape(-1)
    bad = np.flatnonzero(~np.isfinite(values))
    if len(bad):
        raise HisterrError(
            f"{name} is {values[bad[0]]} at index {bad[0]} ({len(bad)} of {len(values)} values are not "
            "finite). Remove or mend those entries."
        )
    return values


def number(name: str, given: Any) -> float:
    values = numbers(name, given)
    if len(values) != 1:
        raise HisterrError(f"{name} must be one number, but {len(values)} were given.")
    return float(values[0])


def positive(name: str, given: Any) -> float:
    value = number(name, given)
    if value <= 0:
        raise HisterrError(f"{name} must be positive, not {value:g}.")
    return value


def targets(name: str, given: Any) -> Floats:
    values = numbers(name, given)
    if len(values) == 0:
        raise HisterrError(f"{name} is empty. Give at least one value, or leave it out.")
    return values


def temperatures(given: Any, name: str = "T") -> Floats:
    T = targets(name, given)
    if T.min() <= 0:
        raise HisterrError(f"{name} must be positive, not {T.min():g}. Give absolute temperatures.")
    return T


def temperature_range(name: str, given: Any) -> tuple[float, float]:
    """It may start at 0 and end at inf."""
    try:
        low, high = sorted(map(float, given))
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 <= low < high:
        raise OptionError(f"{name} takes two different temperatures, such as (2.2, 2.4).")
    return low, high


def run_temperatures(T0: Any, beta0: Any, k_B: Any) -> tuple[Any, Any]:
    """T0 and k_B, from either T0 or beta0. Whoever gives beta0 means no kelvin unless they give k_B."""
    if beta0 is None:
        return T0, k_B
    if T0 is not None:
        raise OptionError("Give either T0 or beta0, not both. With beta0, give the targets as T= or beta=.")
    k_B = 1.0 if k_B is None else positive("k_B", k_B)
    return 1 / (k_B * temperatures(beta0, "beta0")), k_B


def series(name: str, given: Any, rows: int) -> Floats:
    values = numbers(name, given)
    if len(values) != rows:
        raise HisterrError(
            f"{name} has {len(values)} values but energy has {rows}. Give one for each energy."
        )
    return values


def named_series(given: Any, rows: int) -> dict[str, Floats]:
    """Observables from a mapping, a DataFrame or one named Series."""
    if given is None:
        return {}
    if getattr(given, "ndim", None) == 1:
        given = {given.name: given} if getattr(given, "name", None) is not None else None
    if not hasattr(given, "items"):
        raise HisterrError("observables must have names: pass a dict such as {'m': m}, or a DataFrame.")
    found: dict[str, Floats] = {}
    for key, values in given.items():
        name = str(key)
        check_unused(name, found)
        found[name] = series(f"observable {name!r}", values, rows)
    return found


def check_unused(name: str, taken: Container[str]) -> None:
    if name in taken:
        raise HisterrError(f"The table already has an observable called {name!r}. Choose another name.")


def how_many(name: str, given: Any) -> int | None:
    """A number of sites or chains, if one is given."""
    if given is None:
        return None
    value = number(name, given)
    if isinstance(given, bool) or value < 1 or value != int(value):
        raise HisterrError(f"{name} must be a whole number, 1 or more, not {given!r}.")
    return int(value)


def row_count(name: str, given: Any) -> int:
    value = number(name, given)
    if isinstance(given, bool) or value < 0 or value != int(value):
        raise HisterrError(f"{name} must be a whole number of rows, 0 or more, not {given!r}.")
    return int(value)


def run_starts(given: Any, rows: int) -> list[int]:
    """The first row of each run. The first run starts at 0, listed or not."""
    listed = [] if given is None else numbers("run_starts", given).tolist()
    starts = [row_count("run_starts", start) for start in listed]
    starts = starts if starts[:1] == [0] else [0, *starts]
    if np.any(np.diff([*starts, rows]) <= 0):
        raise HisterrError(f"run_starts must be increasing indices below {rows}, the number of energies.")
    return starts


def counts(given: Any, rows: int) -> Floats:
    values = series("counts", given, rows)
    bad = np.flatnonzero((values < 0) | (values != np.round(values)))
    if len(bad):
        raise HisterrError(
            f"counts must be whole numbers of samples, 0 or more, but one is {values[bad[0]]:.10g}. The "
            "errors depend on the number of samples, so give the histogram before it was normalized."
        )
    if values.max(initial=0) > MOST_SAMPLES or values.sum() > MOST_SAMPLES:
        raise HisterrError(
            "counts add up to more samples than any run has. Give the number of samples at each energy, "
            "not a density of states."
        )
    return values


def correlation_time(given: Any) -> float:
    tau = number("tau", given)
    if tau < INDEPENDENT:
        raise OptionError(
            f"{option('tau')} must be at least 0.5, not {tau:g}. It is 1/2 + rho(1) + rho(2) + ..., in "
            "samples, so independent samples have 0.5. If your value leaves out the 1/2, add it."
        )
    return tau


def check_usable(energy: Floats, discarded: int = 0, counts: Floats | None = None) -> None:
    after = f" after {discarded} rows of transient are discarded" if discarded else ""
    samples = len(energy) if counts is None else int(counts.sum())
    if samples < FEWEST_SAMPLES:
        raise HisterrError(f"Too few samples: {samples}{after}. Reweighting needs at least {FEWEST_SAMPLES}.")
    if energy.min() == energy.max():
        raise HisterrError(
            f"The energy is constant ({energy[0]:g}){after}, so it says nothing of other temperatures. "
            "Check that this is the energy, and that the run is canonical and not frozen."
        )
