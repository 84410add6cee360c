"""Join runs at several temperatures into one density of states.

After A. M. Ferrenberg and R. H. Swendsen, Phys. Rev. Lett. 63, 1195 (1989).
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.stats.density import Density
from histerr.stats.weights import normalize_with_total

MIN_SHARED_SAMPLES = 20
TOLERANCE = 1e-14  # on the gain that a further step promises, for each sample
RIDGE = 1e-15
SAFE_STEP = 0.5  # so short a step always descends, though rounding may hide it
MAX_ITERATIONS = 500
BAND, NO_SHARE = 2048, 45.0  # energies taken together, and the log odds at which a run is left out there


def check_overlap(T: Array, counts: Array) -> None:
    """Refuse histograms, in order of temperature, whose neighbours barely meet."""
    for (low, high), (colder, hotter) in zip(pairwise(T), pairwise(counts), strict=True):
        if np.minimum(colder, hotter).sum() < MIN_SHARED_SAMPLES:
            raise HisterrError(f"The energies sampled at T = {low:g} and T = {high:g} hardly overlap.")


def shares(energy: Floats, beta: Floats, log_sizes: Floats) -> tuple[slice, Floats, Floats]:
    """The runs that may have made these energies, how likely each is (energies, runs), and the log of each
    energy's sampling weight. `log_sizes` is log(samples) + free energy for each run, in order of beta.
    """
    ends = log_sizes[:, None] - np.outer(beta, [energy.min(), energy.max()])
    present = np.flatnonzero((ends - ends[np.argmax(ends.sum(axis=1))]).max(axis=1) > -NO_SHARE)
    runs = slice(present[0], present[-1] + 1)
    # Runs lie along the slow axis, where reductions are quick.
    return runs, *normalize_with_total((log_sizes[runs, None] - np.outer(beta[runs], energy)).T)


class Mixture:
    """`shares` at many rising energies. Few runs count at each, so the work grows only as their number."""

    def __init__(self, energy: Floats, beta: Floats, log_sizes: Floats) -> None:
        self.log_sizes, parts = log_sizes, [slice(k, k + BAND) for k in range(0, len(energy), BAND)]
        self._bands = [(levels, *shares(energy[levels], beta, log_sizes)) for levels in parts]
        self.log_p = np.concatenate([log_p for *_, log_p in self._bands])

    def bands(self) -> Iterator[tuple[slice, slice, Floats]]:
        """Some energies, the runs that count there, and their shares."""
        return (band[:3] for band in self._bands)

    def share_out(self, by_level: Floats, first: int = 0) -> Floats:
        """Among the runs, along the last axis. `by_level` starts at the level `first`, and may end early."""
        by_run, stop = np.zeros((*by_level.shape[:-1], len(self.log_sizes))), first + by_level.shape[-1]
        for levels, runs, share, _ in self._bands[first // BAND : -(-stop // BAND)]:
            low, high = max(levels.start, first), min(levels.stop, stop)
            by_run[..., runs] += (
                by_level[..., low - first : high - first] @ share[low - levels.start : high - levels.start]
            )
        return by_run

    def stiffness(self, counts: Array) -> Floats:
        """The Hessian of the free energies' equations, with the first held fixed.

        Its off-diagonal terms are minus the numbers of samples that two runs share. A trace of stiffness is
        added, so that a run that shares none keeps the free energy that it started from.
        """
        shared = np.zeros((len(self.log_sizes),) * 2)
        for levels, runs, share in self.bands():
            shared[runs, runs] += share.T @ (counts[levels, None] * share)
        np.fill_diagonal(shared, 0)
        return (np.diag(shared.sum(axis=1) + RIDGE * counts.sum()) - shared)[1:, 1:]


def solve_mixture(energy: Floats, beta: Floats, at_level: Array, at_T: Array, mean: Floats) -> Mixture:
    """Solve the multi-histogram equations, given the samples at each energy, and each run's samples and mean.

    They are the minimum of a convex function, found by Newton's method with a limit on the step. Energies
    should be centred near zero.
    """
    # d(-log Z)/d(beta) = U gives a start close enough for Newton's method.
    log_sizes = np.log(at_T) + np.append(0, np.cumsum(np.diff(beta) * (mean[1:] + mean[:-1]) / 2))
    mixture, limit = Mixture(energy, beta, log_sizes), 1.0
    for _ in range(MAX_ITERATIONS):
        residual = (at_T - mixture.share_out(at_level))[1:]
        step = np.append(0, np.linalg.solve(mixture.stiffness(at_level), residual))
        largest = np.abs(step).max()
        converged = residual @ step[1:] < TOLERANCE * at_T.sum()
        step /= max(1, largest / limit)
        trial = Mixture(energy, beta, mixture.log_sizes + step)
        if converged:
            return trial
        if min(largest, limit) <= SAFE_STEP or at_level @ (trial.log_p - mixture.log_p) < at_T @ step:
            mixture = trial
            limit *= 2 if largest > limit else 1
        else:
            limit = min(largest, limit) / 4
    raise HisterrError("The multi-histogram equations did not converge.")


def mixture_of(energy: Floats, beta: Floats, counts: Array) -> Mixture:
    """The same, for `counts[k, i]` samples of run k at `energy[i]`."""
    at_T = counts.sum(axis=1)
    return solve_mixture(energy, beta, counts.sum(axis=0), at_T, counts @ energy / at_T)


def join_histograms(energy: Array, T: Array, counts: Array) -> Density:
    """`counts[k, i]` samples at `T[k]` had `energy[i]`. Levels that nothing visited get a count of zero."""
    at_level = counts.sum(axis=0)
    log_p = mixture_of(energy - energy @ at_level / at_level.sum(), 1 / T, counts).log_p
    with np.errstate(divide="ignore"):
        return Density(energy, np.log(at_level) - log_p)
