"""Equation 13 against the exact P(E), for the system of which the paper claims it."""

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from histerr.exact.kaufman import LEVEL_SPACING, log_density
from histerr.stats.density import Density

SIZE, T0 = 32, 2.269


def gaussian_table() -> pd.DataFrame:
    """Decimal logarithms over E <= 0. `gaussian` has the true mean and sigma; `parabola` is freely fitted."""
    density = Density(*log_density(SIZE, T0 / 3, np.inf))
    log_p = density.log_count - density.energy / T0
    kept = density.energy <= 0
    energy, exact = density.energy[kept], (log_p - logsumexp(log_p))[kept] / np.log(10)
    sigma = density.sigma(T0)
    z = (energy - density.mean(T0)) / sigma
    gaussian = (np.log(LEVEL_SPACING / (np.sqrt(2 * np.pi) * sigma)) - z**2 / 2) / np.log(10)
    parabola = np.polynomial.Polynomial.fit(z, exact, 2)(z)
    logs = {"exact": exact, "gaussian": gaussian, "parabola": parabola}
    return pd.DataFrame(
        {"E": energy, "sigmas": z, **{name: values.round(3) for name, values in logs.items()}}
    )
