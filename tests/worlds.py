"""The pipeline's own analysis, run in this process on samples drawn from a known density of states."""

from functools import cache, cached_property
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from histerr.exact.kaufman import log_density
from histerr.paper.cut_off_fit import CutOff
from histerr.paper.deviations import measure_deviations
from histerr.paper.ensemble import RESAMPLES
from histerr.paper.exhibits import EXHIBITS
from histerr.paper.fitting import fit_curves_table, fits_table
from histerr.paper.grading import CLEAR, Claim, verdict
from histerr.paper.reference import Reference
from histerr.paper.tables import read_table, write_table
from histerr.paper.writing.range_notes import range_table
from histerr.simulation.models import System
from histerr.stats.density import Density

CLAIMS = {name: x for each in EXHIBITS for name, x in vars(each.module).items() if isinstance(x, Claim)}


@cache
def ising(size):
    return Density(*log_density(size, 2.1, 2.5)) if size > 32 else Density(*log_density(size, 1.0, 9.0))


def shaped(log_p, T0=2.269, sigma=350, reach=14):
    """A density whose P(E) at T0 is exp(log_p(E / sigma))."""
    energy = np.arange(-reach * sigma, reach * sigma + 1, 10)
    return Density(energy, log_p(energy / sigma) + energy / T0)


class World(dict):
    """Stands in for an Experiment, and makes each table when a claim first asks for it.

    `memory` is the correlation of successive samples, and `frozen` the part of it that never decays.
    """

    def __init__(
        self, density, T0=2.269, *, n=(10, 30, 100, 400), seeds=400, tolerance=0.284, span=7, window=3.5,
        memory=0.0, frozen=0.0, size=100, order=lambda z: 50 - z, exact=False, shown=100,
    ):  # fmt: skip
        self.density, self.T0, self.span, self.window, self.order = density, T0, span, window, order
        self.sigma = float(density.sigma(T0))
        self.tolerance = tolerance * self.sigma
        self.settings = {"n_samples": list(n), "delta_u": {"n": shown if shown in n else n[0]}}
        self.settings["munger_novotny"] = {"n_samples": list(n)}
        self.settings["total_tolerance"] = self.tolerance
        rng = np.random.default_rng(1)
        noise = rng.normal(size=(seeds, 500 + max(n)))
        normal = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 500:]
        normal = np.sqrt(1 - frozen) * normal + np.sqrt(frozen) * rng.normal(size=(seeds, 1))
        energy = density.energy[np.searchsorted(density.distribution(T0).cumsum(), ndtr(normal))]
        # No exact solution is known of the cubic lattice, so the analysis takes the density that it is given.
        self.system = self.settings["system"] = System(
            "ising", "square" if exact else "cubic", size if exact else 20, 2
        )
        plan = SimpleNamespace(seed=1, system=System("ising", "square", size, 2))
        self.runs = SimpleNamespace(energy=energy, magnetization=self.M(energy), plan=plan, T=T0, first_run=0)

    def M(self, energy):
        return self.order((energy - self.density.mean(self.T0)) / self.sigma)

    @cached_property
    def reference(self):
        delta_T = np.linspace(-1, 1, 57) * min(self.span * self.T0**2 / self.sigma, self.T0 / 2)
        T, exact = self.T0 + delta_T, self.density
        curves = exact.mean(T), exact.specific_heat(T), exact.distribution(T) @ np.abs(self.M(exact.energy))
        replicates = (np.tile(curve, (1 + RESAMPLES, 1)) for curve in curves)
        return Reference(self.T0, delta_T.round(12), *replicates, exact.energy, exact.log_count)

    @cached_property
    def deviations(self):
        return measure_deviations(self.runs.energy, self.settings["n_samples"], self.reference, 1)

    @cached_property
    def model(self):
        return CutOff(self.density, self.deviations)

    @property
    def fits(self):
        return self["fits"]

    def __missing__(self, name):
        makers = {
            "delta_u": lambda: self.deviations.table(),
            "range": lambda: range_table(self.deviations, self.tolerance, self.system, self.density),
            "fits": lambda: fits_table(
                self.model, self.settings["delta_u"]["n"], self.window, self.tolerance
            ),
            "cut_off": lambda: self.model.table(self.window, self.tolerance),
            "fit_curves": lambda: fit_curves_table(self.fits, self.deviations),
        }
        if name in makers:
            made = {name: makers[name]()}
        else:
            exhibit = next(each for each in EXHIBITS if name in each.makes)
            made = dict(zip(exhibit.makes, exhibit.module.measure(self), strict=True))
        with TemporaryDirectory() as folder:
            for key, table in made.items():
                write_table(table, f"{folder}/{key}.csv")
                self[key] = read_table(f"{folder}/{key}.csv")
        return self[name]

    def checks(self, claim):
        return CLAIMS[claim].checks(self)

    def verdict(self, claim):
        return verdict(self.checks(claim), CLEAR)
