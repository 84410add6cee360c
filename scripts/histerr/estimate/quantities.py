"""The quantities of the table: their names, the series behind them, and functions of averages."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.estimate import tuning
from histerr.estimate.target import Average, Estimate, Target

ENERGY, HEAT, FREE_ENERGY, ORDER = "energy", "specific_heat", "free_energy", "order_parameter"
ORDER_2, ORDER_4, ENERGY_2, ENERGY_4 = f"{ORDER}^2", f"{ORDER}^4", "energy^2", "energy^4"
# The series that are products of the energy and of |M|, with the power of each
PRODUCTS = {ORDER_2: (0, 2), ORDER_4: (0, 4)}
SCALING_PRODUCTS = {ENERGY_2: (2, 0), ENERGY_4: (4, 0)}
SCALING_PRODUCTS |= {f"{name}*energy": (1, power) for name, power in ((ORDER, 1), (ORDER_2, 2), (ORDER_4, 4))}
LARGEST_ORDER = 1e70
SECOND_ORDER = 1.4  # 1.96 times this many standard deviations hold 95% of a squared normal
UNBOUNDED = -np.inf, np.inf

Function = Callable[[Mapping[str, Any], float], Any]


def product_series(energy: Floats, order: Floats | None, scaling: bool) -> dict[str, Floats]:
    """|M|, and the products that the built-in rows are made from."""
    found, wanted = {}, PRODUCTS | (SCALING_PRODUCTS if scaling else {})
    if order is not None:
        found[ORDER] = np.abs(order)
        if (largest := found[ORDER].max()) and not 1 / LARGEST_ORDER < largest < LARGEST_ORDER:
            raise HisterrError(
                f"{ORDER} reaches {largest:g}, whose fourth power is out of range. Rescale it."
            )
    with np.errstate(over="ignore"):
        for name, powers in wanted.items():
            if order is not None or not powers[1]:
                found[name] = product(energy, found.get(ORDER, energy), *powers)
    if scaling and not all(np.isfinite(series).all() for series in found.values()):
        raise HisterrError("scaling needs the energy's fourth power, which is out of range. Rescale it.")
    return found


def product(energy: Floats, order: Floats, of_energy: int, of_order: int) -> Floats:
    def power(x: Floats, exponent: int) -> Floats:
        return (x**2) ** 2 if exponent == 4 else x**exponent  # squares are far quicker

    if not of_energy:
        return power(order, of_order)
    return power(energy, of_energy) * power(order, of_order)


def _susceptibility(mean: Mapping[str, Any], kT: float) -> Any:
    return (mean[ORDER_2] - mean[ORDER] ** 2) / kT


def _binder(mean: Mapping[str, Any], kT: float) -> Any:
    return 1 - mean[ORDER_4] / (3 * mean[ORDER_2] ** 2)


def _log_slope(name: str, mean: Mapping[str, Any], kT: float) -> Any:
    """The derivative of the logarithm of a mean by beta."""
    return mean[ENERGY] - mean[f"{name}*energy"] / mean[name]


def _binder_slope(mean: Mapping[str, Any], kT: float) -> Any:
    return (_binder(mean, kT) - 1) * (_log_slope(ORDER_4, mean, kT) - 2 * _log_slope(ORDER_2, mean, kT))


def _energy_cumulant(mean: Mapping[str, Any], kT: float) -> Any:
    return 1 - mean[ENERGY_4] / (3 * mean[ENERGY_2] ** 2)


BUILT_IN: dict[str, Function] = {
    "susceptibility": _susceptibility,
    "binder": _binder,
    "dlog_m": partial(_log_slope, ORDER),
    "dlog_m2": partial(_log_slope, ORDER_2),
    "dbinder": _binder_slope,
    "energy_cumulant": _energy_cumulant,
}
BOUNDS = {"susceptibility": (0.0, np.inf), "binder": (-np.inf, 2 / 3), "energy_cumulant": (-np.inf, 2 / 3)}


class Quantities(NamedTuple):
    """The rows of the table."""

    names: list[str]
    functions: dict[str, Function | None]  # of those that are functions of averages; None for a built-in one

    def check(self, name: str) -> None:
        if name not in self.names:
            raise OptionError(f"The table has no observable {name!r}. It has {', '.join(self.names)}.")


def list_quantities(
    observables: Sequence[str], has_order: bool, derived: Any, last: Sequence[str] = (), scaling: bool = False
) -> Quantities:
    built_in = ["susceptibility", "binder", *["dlog_m", "dlog_m2", "dbinder"] * scaling] * has_order
    built_in += ["energy_cumulant"] * scaling
    derived = {} if derived is None else derived
    if not isinstance(derived, Mapping) or not all(map(callable, derived.values())):
        raise HisterrError(
            "derived must be a dict of functions, such as {'r': lambda mean, T: mean['a'] / T}."
        )
    names = [ENERGY, HEAT, *[ORDER] * has_order, *built_in]
    hidden = [*PRODUCTS] * has_order + [*SCALING_PRODUCTS] * scaling
    for name in [*observables, *map(str, derived)]:
        if name in (*names, *hidden, *last):
            raise HisterrError(f"The table already has an observable called {name!r}. Choose another name.")
        names.append(name)
    return Quantities([*names, *last], dict.fromkeys(built_in) | {str(key): x for key, x in derived.items()})


class Means(Mapping[str, Any]):
    """What a function of averages is given. It notes which means are read."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = values
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        value = self._values[name]
        self.read.add(name)
        return np.float64(value)  # which gives inf or nan where a float would raise

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def evaluate(name: str, function: Function, means: Means, T: float) -> float:
    """NaN where the function is not defined."""
    try:
        with np.errstate(all="ignore"):
            value = function(means, T)
    except (ArithmeticError, ValueError):
        return np.nan
    except KeyError as error:
        raise HisterrError(
            f"The derived quantity {name!r} asks for the mean of {error}, but there are only "
            f"{', '.join(means)}. Add that series to observables."
        ) from None
    except TypeError as error:
        raise HisterrError(
            f"The derived quantity {name!r} must be a function of (mean, T): {error}"
        ) from error
    if np.ndim(value) or np.asarray(value).dtype.kind not in "fiub":
        raise HisterrError(f"The derived quantity {name!r} must return one real number, not {value!r}.")
    return float(value) if np.isfinite(value) else np.nan


def evaluate_each(
    name: str, function: Function, fixed: Mapping[str, float], moved: Mapping[str, Floats], T: float
) -> Floats:
    """For arrays of means. A user's function need only take numbers, so arrays are tried and checked."""
    shape = next(iter(moved.values())).shape

    def one(index: tuple[int, ...]) -> float:
        return evaluate(name, function, Means({**fixed, **{key: x[index] for key, x in moved.items()}}), T)

    try:
        with np.errstate(all="ignore"):
            values = np.asarray(function({**fixed, **{key: x.copy() for key, x in moved.items()}}, T), float)
        probes = [] if function in BUILT_IN.values() else [(0, 0), (0, 1), (-1, -1)]
        if values.shape == shape and all(np.isclose(values[i], one(i), 1e-9, 0, True) for i in probes):
            return np.where(np.isfinite(values), values, np.nan)
    except Exception:  # whatever the function makes of arrays; a real mistake shows below
        pass
    return np.reshape([one(index) for index in np.ndindex(shape)], shape)


def variance_estimate(target: Target, mean: Estimate, square: Average) -> Estimate:
    """What `propagate` gives for <x^2> - <x>^2, whose derivatives are known."""
    centre, curvature = mean.uncorrected, mean.error**2
    found = target.estimate(square.mean - centre**2, square.influence - 2 * centre * mean.influence)
    return found._replace(
        bias=found.bias - curvature, error=max(found.error, SECOND_ORDER * 2**0.5 * curvature)
    )


def propagate(
    target: Target, function: Callable[[Floats], float], averages: Sequence[Average], inefficiency: float
) -> tuple[Estimate, bool]:
    """The estimate of a function of averages, and whether the function is smooth enough for its error.

    Derivatives are taken along the principal axes of the averages' joint error, one standard error each
    way. So the function only meets means that could have occurred together, however correlated they are.
    """
    centre = np.array([average.mean for average in averages])
    axes, lengths, patterns = np.linalg.svd([average.influence for average in averages], full_matrices=False)
    steps = (axes * lengths).T * np.sqrt(inefficiency)
    value = function(centre)
    up, down = (np.array([function(centre + side * step) for step in steps]) for side in (1, -1))
    gradient, hessian = (up - down) / 2, np.diag(up + down - 2 * value)
    for i, j in combinations(range(len(steps)), 2):
        hessian[i, j] = hessian[j, i] = function(centre + steps[i] + steps[j]) - up[i] - up[j] + value
    if not np.isfinite(hessian).all():
        return Estimate(value, 0.0, np.nan, inefficiency, np.zeros_like(patterns[0])), False

    scale = float(np.abs(gradient).max()) or 1.0  # divided out, since its square might overflow
    found = target.estimate(value, gradient / scale @ patterns / np.sqrt(inefficiency))
    # Where the function is stationary, its curvature is all of the error.
    error = scale * max(found.error, SECOND_ORDER * float(np.linalg.norm(hessian / scale)) / np.sqrt(2))
    misfits = [
        function(centre + far * step) - value - far * slope - far**2 * bend / 2
        for step, slope, bend in zip(steps, gradient, np.diag(hessian), strict=True)
        for far in (-tuning.SMOOTH_ERRORS, tuning.SMOOTH_ERRORS)
    ]
    found = found._replace(
        bias=scale * found.bias + float(np.trace(hessian)) / 2, error=error, influence=scale * found.influence
    )
    return found, bool(np.all(np.abs(misfits) <= error + 1e-12 * abs(value)))
