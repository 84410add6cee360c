"""Functions of averages, and their errors: the specific heat, the susceptibility and any of the user's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.estimate.target import Errors
from histerr.estimate.weighing import Average, Estimate

ENERGY, HEAT, FREE_ENERGY = "energy", "specific_heat", "free_energy"
ORDER, ORDER_2, ORDER_4 = "order_parameter", "order_parameter^2", "order_parameter^4"
ORDER_POWERS = ORDER, ORDER_2, ORDER_4
ENERGY_2, ENERGY_4 = "energy^2", "energy^4"
TIMES_ENERGY = {name: f"{name}*energy" for name in ORDER_POWERS}
LARGEST_ORDER = 1e70
PROBE = 3.0  # standard errors, out to which a function must be close to a parabola
SECOND_ORDER = 1.4  # 1.96 times this many standard deviations hold 95% of a squared normal


class Derived(NamedTuple):
    """`function(mean, T)`, which never leaves `bounds`."""

    function: Callable[[Mapping[str, float], float], Any]
    bounds: tuple[float, float] = (-np.inf, np.inf)


class Quantities(NamedTuple):
    """The names of the table's rows, and the functions behind the derived ones."""

    names: list[str]
    derived: dict[str, Derived]

    def check(self, name: str) -> None:
        if name not in self.names:
            raise OptionError(f"The table has no observable {name!r}. It has {', '.join(self.names)}.")


def order_series(order_parameter: Floats) -> dict[str, Floats]:
    if (largest := np.abs(order_parameter).max()) and not 1 / LARGEST_ORDER < largest < LARGEST_ORDER:
        raise HisterrError(
            f"order_parameter reaches {largest:g}, whose fourth power is out of range. Rescale it."
        )
    square = order_parameter**2
    return {ORDER: np.abs(order_parameter), ORDER_2: square, ORDER_4: square**2}


def scaling_series(energy: Floats, named: Mapping[str, Floats]) -> dict[str, Floats]:
    """The further series behind the rows of `scaling`. `named` has the order parameter's, if there is one."""
    products = {product: named[name] * energy for name, product in TIMES_ENERGY.items() if ORDER_4 in named}
    with np.errstate(over="ignore"):
        found = {ENERGY_2: energy**2, ENERGY_4: energy**4, **products}
    if not all(np.isfinite(series).all() for series in found.values()):
        raise HisterrError("scaling needs the energy's fourth power, which is out of range. Rescale it.")
    return found


def reserved_names(has_order: bool, scaling: bool = False) -> list[str]:
    names = [ENERGY, HEAT, *[*ORDER_POWERS, "susceptibility", "binder"] * has_order]
    return names + [ENERGY_2, ENERGY_4, *TIMES_ENERGY.values(), *_scaling_rows(has_order)] * scaling


def _susceptibility(k_B: float, mean: Mapping[str, float], T: float) -> float:
    return (mean[ORDER_2] - mean[ORDER] ** 2) / (k_B * T)


def _binder(mean: Mapping[str, float], T: float) -> float:
    return 1 - mean[ORDER_4] / (3 * mean[ORDER_2] ** 2)


def _log_slope(name: str, mean: Mapping[str, float], T: float) -> float:
    """The derivative of the logarithm of a mean by beta."""
    return mean[ENERGY] - mean[TIMES_ENERGY[name]] / mean[name]


def _binder_slope(mean: Mapping[str, float], T: float) -> float:
    return (_binder(mean, T) - 1) * (_log_slope(ORDER_4, mean, T) - 2 * _log_slope(ORDER_2, mean, T))


def _energy_cumulant(mean: Mapping[str, float], T: float) -> float:
    return 1 - mean[ENERGY_4] / (3 * mean[ENERGY_2] ** 2)


def _scaling_rows(has_order: bool) -> dict[str, Derived]:
    slopes = {
        "dlog_m": Derived(partial(_log_slope, ORDER)),
        "dlog_m2": Derived(partial(_log_slope, ORDER_2)),
        "dbinder": Derived(_binder_slope),
    }
    return (slopes if has_order else {}) | {"energy_cumulant": Derived(_energy_cumulant, (-np.inf, 2 / 3))}


def list_quantities(
    observables: Sequence[str],
    has_order: bool,
    derived: Any,
    k_B: float,
    last: Sequence[str] = (),
    scaling: bool = False,
) -> Quantities:
    functions = {}
    if has_order:
        functions = {
            "susceptibility": Derived(partial(_susceptibility, k_B), (0, np.inf)),
            "binder": Derived(_binder, (-np.inf, 2 / 3)),
        }
    functions |= _scaling_rows(has_order) if scaling else {}
    names = [ENERGY, HEAT, *[ORDER] * has_order, *functions, *observables]
    derived = {} if derived is None else derived
    if not isinstance(derived, Mapping) or not all(map(callable, derived.values())):
        raise HisterrError(
            "derived must be a dict of functions, such as {'r': lambda mean, T: mean['a'] / T}."
        )
    for key, function in derived.items():
        if (name := str(key)) in (*names, *reserved_names(has_order, scaling), *last):
            raise HisterrError(f"The table already has an observable called {name!r}. Choose another name.")
        names.append(name)
        functions[name] = Derived(function)
    return Quantities([*names, *last], functions)


class Means(Mapping[str, float]):
    """What a derived quantity's function is given. It notes which means are read."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self._values = values
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> float:
        value = self._values[name]
        self.read.add(name)
        return np.float64(value)  # which gives inf or nan where a float would raise

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


def evaluate(name: str, quantity: Derived, means: Means, T: float) -> float:
    """NaN where the function is not defined."""
    try:
        with np.errstate(all="ignore"):
            value = quantity.function(means, T)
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


def variance_estimate(errors: Errors, mean: Estimate, square: Average) -> Estimate:
    """What `propagate` gives for <x^2> - <x>^2, whose derivatives are known."""
    centre, curvature = mean.uncorrected, mean.error**2
    found = errors.estimate(Average(square.mean - centre**2, square.influence - 2 * centre * mean.influence))
    return found._replace(
        bias=found.bias - curvature, error=max(found.error, SECOND_ORDER * 2**0.5 * curvature)
    )


def propagate(
    errors: Errors, function: Callable[[Floats], float], averages: Sequence[Average], inefficiency: float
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
        return Estimate(value, 0.0, np.nan, 0.0, 0.0, inefficiency, np.zeros_like(patterns[0])), False

    scale = float(np.abs(gradient).max()) or 1.0  # divided out, since its square might overflow
    found = errors.estimate(Average(value, gradient / scale @ patterns / np.sqrt(inefficiency)))
    # Where the function is stationary, its curvature is all of the error.
    error = scale * max(found.error, SECOND_ORDER * float(np.linalg.norm(hessian / scale)) / np.sqrt(2))
    misfits = [
        function(centre + far * step) - value - far * slope - far**2 * bend / 2
        for step, slope, bend in zip(steps, gradient, np.diag(hessian), strict=True)
        for far in (-PROBE, PROBE)
    ]
    found = found._replace(
        bias=scale * found.bias + float(np.trace(hessian)) / 2, error=error, influence=scale * found.influence
    )
    return found, bool(np.all(np.abs(misfits) <= error + 1e-12 * abs(value)))
