"""Whether the kinetic energy K fluctuates as it must in the canonical ensemble.

There K is a sum of squares of normal momenta, however many constraints have removed. So its variance is
mean(K) kT, and it is independent of the potential energy. A poor thermostat or averaged rows break both.
"""

import math
from typing import NamedTuple

import numpy as np

from histerr.arrays import Floats
from histerr.estimate.trust import shortest_run
from histerr.stats.timeseries import autocorrelation, correlation_time

SIGNIFICANT = 4.0  # standard errors
# A finite time step alone changes the variance by several percent, and correlates K with the potential.
TOLERATED_RATIO, TOLERATED_CORRELATION = 1.25, 0.25
FEWEST_ROWS, ENOUGH_ROWS = 20, 100_000
# Over so many rows no slow mode excuses such a ratio, since the run has not sampled that mode.
GROSS_RATIO, LONG_RUN = 2.5, 1000


class Variance(NamedTuple):
    ratio: float  # to the canonical one
    error: float  # of its logarithm, were the run canonical

    @property
    def is_wrong(self) -> bool:
        return abs(math.log(self.ratio)) > max(SIGNIFICANT * self.error, math.log(TOLERATED_RATIO))

    @property
    def is_right(self) -> bool:
        """Surely enough to rule out that each row averages even two independent values."""
        return not self.is_wrong and math.log(self.ratio) - 2 * self.error > math.log(0.7)


def variance(kinetic: Floats, kT: float) -> Variance | None:
    """None if the series cannot tell."""
    # The momenta may settle later than the energy does, and each restart may bring one wild row.
    kinetic = _thinned(kinetic[np.isfinite(kinetic)][len(kinetic) // 20 :])
    if len(kinetic) < FEWEST_ROWS or not (kinetic.mean() > 0 and np.ptp(kinetic) > 0):
        return None
    wild = np.abs(kinetic - kinetic.mean()) > 6 * math.sqrt(kinetic.mean() * kT) + 12 * kT
    kinetic = kinetic[~wild] if wild.mean() < 0.02 and np.ptp(kinetic[~wild]) > 0 else kinetic
    squares = (kinetic - kinetic.mean()) ** 2
    ratio, tau = float(squares.mean() / (kinetic.mean() * kT)), _slowest(kinetic, squares)
    if len(kinetic) < shortest_run(tau):  # then tau comes out too small, and so does the variance
        return Variance(ratio, 0) if ratio > GROSS_RATIO and len(kinetic) >= LONG_RUN else None
    kurtosis = 6 * kT / kinetic.mean()  # in excess, of a Gamma distribution
    error = math.sqrt((2 + min(kurtosis, 12)) * 2 * tau / len(kinetic))
    # The logarithm of a variance from few samples has a long lower tail.
    return Variance(ratio, error * (1 + error))


def variance_within(total: Floats, measured: Floats, kT: float) -> Variance | None:
    """The same ratio from a total energy and the measured temperature, for any number of momenta.

    The temperature is proportional to K, and the rest of the total is independent of it.
    """
    finite = np.isfinite(measured)
    total, measured = (_thinned(x[finite][len(x) // 20 :]) for x in (total, measured))
    if len(total) < FEWEST_ROWS or not (measured.mean() > 0 and np.ptp(measured) > 0):
        return None
    x, y = (total - total.mean()) / kT, measured / measured.mean() - 1
    tau = max(_slowest(y, x * y), correlation_time(x))
    margin = SIGNIFICANT * math.sqrt((x.var() * y.var() + 1 + 6 * y.var()) * 2 * tau / len(x))
    if margin >= 1 or len(x) < shortest_run(tau):
        return None
    return Variance(max(float(np.mean(x * y)), 0.01), -math.log(1 - margin) / SIGNIFICANT)


def correlation(first: Floats, second: Floats) -> float:
    """That of two series if it is beyond chance, or else 0."""
    finite = np.isfinite(first) & np.isfinite(second)
    first, second = _thinned(first[finite]), _thinned(second[finite])
    if len(first) < FEWEST_ROWS or not (np.ptp(first) > 0 and np.ptp(second) > 0):
        return 0.0
    product = (first - first.mean()) * (second - second.mean())
    found = float(product.mean() / (first.std() * second.std()))
    tau = max(correlation_time(product), min(correlation_time(first), correlation_time(second)))
    return found if abs(found) > min(SIGNIFICANT * math.sqrt(2 * tau / len(first)), 0.98) else 0.0


def _slowest(heat: Floats, products: Floats) -> float:
    """A slow mode shows best in K itself, and the ringing of a thermostat in its squared autocorrelation."""
    ringing = np.sum(autocorrelation(heat)[: len(heat) // 2] ** 2) - 0.8
    return max(correlation_time(heat), correlation_time(products), float(ringing))


def _thinned(values: Floats) -> Floats:
    return values[:: 1 + len(values) // ENOUGH_ROWS]
