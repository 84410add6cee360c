"""Join runs at several temperatures into one density of states.

After A. M. Ferrenberg and R. H. Swendsen, Phys. Rev. Lett. 63, 1195 (1989).
"""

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


def check_overlap(T: Array, counts: Array) -> None:
    """Refuse histograms, in order of temperature, whose neighbours barely meet."""
    for (low, high), (colder, hotter) in zip(pairwise(T), pairwise(counts), strict=True):
        if np.minimum(colder, hotter).sum() < MIN_SHARED_SAMPLES:
            raise HisterrError(f"The energies sampled at T = {low:g} and T = {high:g} hardly overlap.")


def shares(energy: Floats, beta: Floats, log_sizes: Floats) -> tuple[Floats, Floats]:
    """How likely a sample of each energy is to have come from each run, and the log of its sampling weight.

    `log_sizes` is log(samples) + free energy for each run. The first result has shape (energies, runs).
    """
    # Runs lie along the slow axis, where reductions are quick.
    return normalize_with_total((log_sizes[:, None] - np.outer(beta, energy)).T)


def stiffness(share: Floats, counts: Array) -> Floats:
    """The Hessian of the free energies' equations, with the first held fixed.

    Its off-diagonal terms are minus the numbers of samples that two runs share. A trace of stiffness is
    added, so that a run that shares none keeps the free energy that it started from.
    """
    shared = share.T @ (counts[:, None] * share)
    np.fill_diagonal(shared, 0)
    return (np.diag(shared.sum(axis=1) + RIDGE * counts.sum()) - shared)[1:, 1:]


def solve_log_sizes(energy: Floats, beta: Floats, counts: Array) -> Floats:
    """Solve the multi-histogram equations for `shares`' log_sizes. Energies should be centred near zero.

    They are the minimum of a convex function, found by Newton's method with a limit on the step.
    """
    at_level, at_T = counts.sum(axis=0), counts.sum(axis=1)
    # d(-log Z)/d(beta) = U gives a start close enough for Newton's method.
    mean = counts @ energy / at_T
    log_sizes = np.log(at_T) + np.append(0, np.cumsum(np.diff(beta) * (mean[1:] + mean[:-1]) / 2))
    (share, log_p), limit = shares(energy, beta, log_sizes), 1.0
    for _ in range(MAX_ITERATIONS):
        residual = (at_T - at_level @ share)[1:]
        step = np.append(0, np.linalg.solve(stiffness(share, at_level), residual))
        largest = np.abs(step).max()
        converged = residual @ step[1:] < TOLERANCE * at_T.sum()
        step /= max(1, largest / limit)
        if converged:
            return log_sizes + step
        trial = shares(energy, beta, log_sizes + step)
        if min(largest, limit) <= SAFE_STEP or at_level @ (trial[1] - log_p) < at_T @ step:
            log_sizes, (share, log_p) = log_sizes + step, trial
            limit *= 2 if largest > limit else 1
        else:
            limit = min(largest, limit) / 4
    raise HisterrError("The multi-histogram equations did not converge.")


def join_histograms(energy: Array, T: Array, counts: Array) -> Density:
    """`counts[k, i]` samples at `T[k]` had `energy[i]`. Levels that nothing visited get a count of zero."""
    at_level = counts.sum(axis=0)
    centred = energy - energy @ at_level / at_level.sum()
    _, log_p = shares(centred, 1 / T, solve_log_sizes(centred, 1 / T, counts))
    with np.errstate(divide="ignore"):
        return Density(energy, np.log(at_level) - log_p)
