"""Systems with known answers, and runs of them at several temperatures, for `join_coverage.py`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter
from scipy.special import gammaln, logsumexp, ndtr

import histerr
from histerr.arrays import Floats
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density

SEED = 1989
Draw = tuple[list[Floats], list[Floats] | None]  # each run's energies, and its order parameter


class Sampler(Protocol):
    @property
    def density(self) -> Density: ...

    def draws(self, T0: Sequence[float], rows: Sequence[int], count: int) -> Iterator[Draw]: ...

    def order_moments(self, T: Floats) -> Floats | None:
        """The means of |M|, M^2 and M^4, with shape (3, T)."""


@dataclass(frozen=True)
class States:
    """Draws from a known list of states, through a Gaussian chain with correlation `phi` from row to row."""

    density: Density
    order: Floats | None = None
    phi: float | Sequence[float] = 0.0  # for all runs or for each

    def draws(self, T0: Sequence[float], rows: Sequence[int], count: int) -> Iterator[Draw]:
        rng = np.random.default_rng([SEED, *rows])
        cumulative = np.cumsum(self.density.distribution(np.array(T0)), axis=1)[:, :-1]
        for _ in range(count):
            states = []
            for edges, n, phi in zip(cumulative, rows, np.broadcast_to(self.phi, len(T0)), strict=True):
                noise = rng.normal(size=n)
                noise[1:] *= np.sqrt(1 - phi**2)
                states.append(np.searchsorted(edges, ndtr(lfilter([1], [1, -phi], noise))))
            order = None if self.order is None else [self.order[i] for i in states]
            yield [self.density.energy[i] for i in states], order

    def order_moments(self, T: Floats) -> Floats | None:
        if self.order is None:
            return None
        return np.abs(self.order) ** np.array([[1], [2], [4]]) @ self.density.distribution(T).T


def gamma_density(shape: float) -> Density:
    """U = shape * T, for T from 1/2 to 4."""
    energy = shape * np.geomspace(0.5 * np.exp(-15 / np.sqrt(shape)), 4 + 60 / np.sqrt(shape), 40_000)
    return Density(energy, shape * np.log(energy))


def blume_capel(spins: int, D: float, phi: float = 0.0) -> States:
    """Spins of -1, 0 and 1 with E = -M^2 / 2N + D sum s^2. The transition is of first order for D > 0.462."""
    up, down = np.indices((spins + 1, spins + 1)).reshape(2, -1)
    up, down = up[up + down <= spins], down[up + down <= spins]
    energy = -((up - down) ** 2) / (2 * spins) + D * (up + down)
    log_count = -gammaln(up + 1) - gammaln(down + 1) - gammaln(spins - up - down + 1)
    rank = np.argsort(energy, kind="stable")
    return States(Density(energy[rank], log_count[rank]), (up - down)[rank].astype(float), phi)


@dataclass(frozen=True)
class Ising:
    """Simulated runs, one step apart. The moments of M come from long direct runs."""

    size: int

    @property
    def density(self) -> Density:
        return Density(*log_density(self.size, 1.5, 4.0))

    def draws(self, T0: Sequence[float], rows: Sequence[int], count: int) -> Iterator[Draw]:
        runs = [
            histerr.simulate(size=self.size, T=T, n_samples=n, n_seeds=count, seed=SEED + k, stride=1)
            for k, (T, n) in enumerate(zip(T0, rows, strict=True))
        ]
        for i in range(count):
            yield [run.energy[i] for run in runs], [run.magnetization[i] for run in runs]

    def order_moments(self, T: Floats) -> Floats:
        direct = (histerr.simulate(size=self.size, T=t, n_samples=2000, seed=SEED - 1, stride=4) for t in T)
        return np.transpose(
            [[np.mean(np.abs(run.magnetization) ** p) for p in (1.0, 2.0, 4.0)] for run in direct]
        )


@dataclass(frozen=True)
class Tempering:
    """Parallel tempering of Gamma energies. A step keeps about the fraction `phi` of a replica's energy."""

    shape: float
    phi: float

    @property
    def density(self) -> Density:
        return gamma_density(self.shape)

    def draws(self, T0: Sequence[float], rows: Sequence[int], count: int) -> Iterator[Draw]:
        rng, T = np.random.default_rng(SEED), np.array(T0)[:, None]
        kept, fresh = self.shape * self.phi, self.shape * (1 - self.phi)
        energy, history = T * rng.gamma(self.shape, size=(len(T), count)), []
        for step in range(rows[0]):
            energy = energy * rng.beta(kept, fresh, energy.shape) + T * rng.gamma(fresh, size=energy.shape)
            for k in range(step % 2, len(T) - 1, 2):
                gain = (1 / T[k] - 1 / T[k + 1]) * (energy[k] - energy[k + 1])
                swap = np.log(rng.random(count)) < gain
                energy[k : k + 2, swap] = energy[k : k + 2, swap][::-1]
            history.append(energy)
        return ((list(runs), None) for runs in np.transpose(history))

    def order_moments(self, T: Floats) -> None:
        return None


def truths(sampler: Sampler, origin: float, T: Floats) -> dict[str, Floats]:
    density = sampler.density
    log_Z = logsumexp(density.log_count - density.energy / np.append(origin, T)[:, None], axis=1)
    found = {
        "energy": density.mean(T),
        "specific_heat": density.specific_heat(T),
        "free_energy": log_Z[0] - log_Z[1:],
    }
    if (moments := sampler.order_moments(T)) is not None:
        first, second, fourth = moments
        found |= {"susceptibility": (second - first**2) / T, "binder": 1 - fourth / (3 * second**2)}
    return found


def true_peak(density: Density, low: float, high: float) -> float:
    """The temperature at which the specific heat is highest; NaN if it has no peak from `low` to `high`."""
    grid = np.linspace(low, high, 60)
    heat = density.specific_heat(grid)
    i = int(np.argmax(heat))
    if heat[i] < 1.001 * max(heat[0], heat[-1]):
        return np.nan
    bounds = grid[i - 1], grid[i + 1]
    return float(
        minimize_scalar(lambda T: -density.specific_heat(T), bounds=bounds, options={"xatol": 1e-9}).x
    )
