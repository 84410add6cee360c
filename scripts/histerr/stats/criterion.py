"""The paper's model of the finite-sample error (section II): a Gaussian histogram with its tails cut off.

`sigma` is the standard deviation of the total energy at T0. The constant `a` is the height of the ideal
histogram where it is cut, in samples per unit energy.
"""

import numpy as np
import scipy

from histerr.arrays import Array, Floats


def rule_of_thumb(T0: float, sigma: float) -> float:
    """The largest |T - T0| that Equation 9 allows. It is also the natural unit of T - T0."""
    return T0**2 / sigma


def largest_a(n: float, sigma: float) -> float:
    """The peak of the ideal histogram (Equation 13). Equation 11 has no solution for a larger a."""
    return n / (np.sqrt(2 * np.pi) * sigma)


def histogram_edge(n: Array | float, sigma: float, a: Array | float) -> Floats:
    """(E+ - U) / (sqrt(2) sigma) at T0: the first term of Equation 18."""
    return np.sqrt(np.log(np.asarray(n) * largest_a(1, sigma) / a))


def finite_sample_error(delta_T: Array, n: float, T0: float, sigma: float, a: Array | float) -> Floats:
    """True minus extrapolated U: Equations 17 and 18, in logarithms because 17 is 0/0 far from T0."""
    edge = np.sqrt(2) * histogram_edge(n, sigma, a)
    shift = np.abs(delta_T) / rule_of_thumb(T0, sigma)
    near, far = edge - shift, -edge - shift
    log_ndtr = scipy.special.log_ndtr  # loaded on first use
    log_mass = log_ndtr(near) + np.log(-np.expm1(log_ndtr(far) - log_ndtr(near)))
    density_gap = np.exp(-(near**2) / 2 - log_mass) * -np.expm1(-2 * edge * shift)
    return np.sign(delta_T) * sigma * density_gap / np.sqrt(2 * np.pi)


def criterion_range(n: Array | float, T0: float, sigma: float, a: Array | float, b: float) -> Floats:
    """|T - T0| at the end of the range: Equation 19, with b taking the sign of its branch."""
    return (histogram_edge(n, sigma, a) - b) * np.sqrt(2) * rule_of_thumb(T0, sigma)


def error_slope(n: Array | float, T0: float, sigma: float, a: Array | float) -> Floats:
    """The derivative of the finite-sample error with respect to T, at T0: Equation 21."""
    return 2 * a * sigma**3 / (np.asarray(n) * T0**2) * np.sqrt(2) * histogram_edge(n, sigma, a)


def implied_b(tolerance: float, sigma: float) -> float:
    """The b with which Equation 19 follows from Equation 17, where only the nearer cut matters."""
    x = np.linspace(-30, 8, 3801)
    log_error = -(x**2) / 2 - scipy.special.log_ndtr(x) - np.log(2 * np.pi) / 2
    return float(np.interp(-np.log(tolerance / sigma), -log_error, x, np.nan, np.nan) / np.sqrt(2))
