"""Join runs at several temperatures into one density of states.

After A. M. Ferrenberg and R. H. Swendsen, Phys. Rev. Lett. 63, 1195 (1989).
"""

from itertools import pairwise

import numpy as np

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.stats.density import Density
from histerr.stats.weights import normalize

MIN_SHARED_SAMPLES = 20
TOLERANCE = 1e-10  # in the free energies
MAX_ITERATIONS = 100


def check_overlap(T: Array, counts: Array) -> None:
    """Refuse histograms, in order of temperature, whose neighbours barely meet."""
    for (low, high), (colder, hotter) in zip(pairwise(T), pairwise(counts), strict=True):
        if np.minimum(colder, hotter).sum() < MIN_SHARED_SAMPLES:
            raise HisterrError(f"The energies sampled at T = {low:g} and T = {high:g} hardly overlap.")


def join_histograms(energy: Array, T: Array, counts: Array) -> Density:
    """`counts[k, i]` samples at `T[k]` had `energy[i]`. Levels that nothing visited get a count of zero."""
    beta, at_level, at_T = 1 / T, counts.sum(axis=0), counts.sum(axis=1)
    centred = energy - energy @ at_level / at_level.sum()
    # d(-log Z)/d(beta) = U gives a start close enough for Newton's method.
    mean = counts @ centred / at_T
    free_energy = np.append(0, np.cumsum(np.diff(beta) * (mean[1:] + mean[:-1]) / 2))

    def log_expected(free_energy: Floats) -> Floats:
        return np.log(at_T) + free_energy - np.outer(centred, beta)

    for _ in range(MAX_ITERATIONS):
        share = normalize(log_expected(free_energy))
        assigned = at_level @ share
        hessian = np.diag(assigned) - share.T @ (at_level[:, None] * share)
        step = np.linalg.solve(hessian[1:, 1:], (at_T - assigned)[1:])
        largest = np.abs(step).max(initial=0)
        free_energy[1:] += step / max(1, largest)
        if largest < TOLERANCE * max(1, np.abs(free_energy).max()):
            with np.errstate(divide="ignore"):
                return Density(
                    energy, np.log(at_level) - np.logaddexp.reduce(log_expected(free_energy), axis=1)
                )
    raise HisterrError("The multi-histogram equations did not converge.")
