"""Equation 13 against the exact P(E), for the system of which the paper claims it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import logsumexp

from histerr.exact.kaufman import LEVEL_SPACING, log_density
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import labelled, legend_below, panels
from histerr.paper.grading import Check, claim
from histerr.paper.tables import Tables
from histerr.stats.density import Density
from histerr.style import BLACK, BLUE, VERMILION

TITLE = "The Gaussian approximation"
CAPTION = """The exact distribution of the energy for the system of the paper's Figure 1, whatever the
config says. The Gaussian with the true mean and width is good near the peak, which is the part that the
criterion relies on. Only a parabola with free parameters follows the far tail."""
SYSTEM = "Ising, 32×32 square, $T_0 = 2.269$"

SIZE, T0 = 32, 2.269
CURVES = {
    "exact": (BLACK, "-", "exact"),
    "gaussian": (VERMILION, "--", r"Eq. 13, with the true $U$ and $\sigma$"),
    "parabola": (BLUE, ":", "freely fitted parabola"),
}


def measure(experiment: Experiment) -> list[pd.DataFrame]:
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
    return [
        pd.DataFrame({"E": energy, "sigmas": z, **{name: values.round(3) for name, values in logs.items()}})
    ]


@claim("Eq. 13", "A Gaussian gives log H(E) within a few percent over a hundred orders of magnitude.")
def histogram_is_gaussian(tables: Tables) -> Iterator[Check]:
    table = tables["gaussian"]
    peak, close = table.exact.idxmax(), (table.gaussian / table.exact - 1).abs() <= 0.05
    stretch = table.exact[close & ((~close).cumsum() == (~close).cumsum()[peak])]
    orders = stretch.max() - stretch.min() if close[peak] else 0.0
    yield Check("orders of magnitude around the peak over which Eq. 13 is within 5%", orders, 0, 100, np.inf)
    miss = (table.parabola - table.exact).abs().max() / np.ptp(table.exact)
    yield Check("largest miss of a freely fitted parabola, over the whole span of log H", miss, 0, 0, 0.1)


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["gaussian"]
    figure, (whole, peak) = panels(2)
    near = table[table.sigmas.between(-5, 6)]
    for column, (colour, style, label) in CURVES.items():
        whole.plot(table.E, table[column], style, color=colour, label=label)
        peak.plot(near.sigmas, near[column], style, color=colour)
    whole.set(xlabel="$E$  $(J)$", ylabel=r"$\log_{10} P(E)$", title=r"all of $E \leq 0$")
    peak.set(xlabel=r"$(E - U)/\sigma$", title="near the peak")
    legend_below(figure, labelled(whole), 3)
    return figure
