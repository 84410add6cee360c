"""The periodic L x L Ising lattice, from B. Kaufman, Phys. Rev. 76, 1232 (1949)."""

import numpy as np

from histerr.arrays import Array, Floats

LEVEL_SPACING = 4  # every row and column has an even number of broken bonds
RELIABLE = 1e-9  # the inverse transform is good to about 1e-12 of its peak


def _log_sum(first: Array, second: Array, sign: int, power: int) -> Array:
    """log(first^power + sign second^power), without overflow."""
    scale = np.maximum(np.abs(first), np.abs(second))
    with np.errstate(divide="ignore"):
        return power * np.log(scale) + np.log((first / scale) ** power + sign * (second / scale) ** power)


def log_partition_function(size: int, beta: Array | complex) -> Array:
    """log Z, for complex beta too.

    Kaufman's modes k and 2L - k are multiplied in pairs, and modes 0 and L are written out. That leaves
    no square root whose branch would have to be followed.
    """
    beta = np.asarray(beta, dtype=complex)
    s = 2 * np.sinh(2 * beta)
    terms = np.zeros((2, 2, *beta.shape), dtype=complex)  # by parity of k, then cosh or sinh
    for which, sign in enumerate((1, -1)):
        up, down = np.exp(2 * beta), np.exp(-2 * beta)
        terms[0, which] += _log_sum(up - 1, 1 + down, sign, size)
        terms[size % 2, which] += _log_sum(up + 1, 1 - down, sign, size)
    for k in range(1, size):
        c = 2 * np.cosh(2 * beta) ** 2 - s * np.cos(np.pi * k / size)
        root = np.sqrt(c**2 - s**2)
        larger = np.where(np.abs(c + root) >= np.abs(c - root), c + root, c - root)
        ratio = (s / larger) ** size
        with np.errstate(divide="ignore"):
            for which, sign in enumerate((1, -1)):
                factor = np.log(1 + sign * ratio)
                terms[k % 2, which] += size * np.log(larger) + factor + factor
    largest = terms.real.max(axis=(0, 1))
    with np.errstate(divide="ignore"):
        return largest + np.log(np.exp(terms - largest).sum(axis=(0, 1)) / 2)


def _rough_moments(size: int, beta: float) -> tuple[float, float]:
    step = 0.03 / size
    below, at, above = log_partition_function(size, beta + step * np.arange(-1, 2)).real
    return (below - above) / (2 * step), np.sqrt(max(below - 2 * at + above, 0)) / step


def _log_distribution(size: int, beta: float, mean: float, sigma: float) -> tuple[Array, Floats]:
    """Level numbers near the mean and their log P, by inverting Z(beta + i theta) / Z(beta)."""
    ground = -2 * size**2
    reach = 12 * sigma + 40 * LEVEL_SPACING
    first = max(0, int((mean - reach - ground) / LEVEL_SPACING))
    last = min(size**2, int((mean + reach - ground) / LEVEL_SPACING))
    count = last - first + 1
    theta = 2 * np.pi * np.arange(count // 2 + 1) / (count * LEVEL_SPACING)
    log_z = log_partition_function(size, beta + 1j * theta)
    transform = np.exp(log_z - log_z[0].real + 1j * theta * (ground + LEVEL_SPACING * first))
    probability = np.fft.irfft(transform, count)
    kept = np.flatnonzero(probability > RELIABLE * probability.max())
    return first + kept, np.log(probability[kept])


def log_density(size: int, T_low: float, T_high: float) -> tuple[Array, Floats]:
    """The energies that matter from T_low to T_high (which may be infinite) and their log counts.

    Distributions at several temperatures are stitched, each level from the one where it is likeliest.
    """
    energy = LEVEL_SPACING * np.arange(size**2 + 1) - 2 * size**2
    best, log_count = np.full(len(energy), -np.inf), np.zeros(len(energy))
    hottest, coldest = 1 / T_high, 1 / T_low
    margin = 3 / max(_rough_moments(size, hottest)[1], size)
    beta, beyond = max(hottest - margin, 0.0), 0
    while beyond < 2:  # two steps past the cold end, so that its far tail is covered too
        beyond += beta >= coldest
        mean, sigma = _rough_moments(size, beta)
        levels, log_p = _log_distribution(size, beta, mean, sigma)
        better = log_p > best[levels]
        levels, log_p = levels[better], log_p[better]
        best[levels] = log_p
        log_count[levels] = log_p + log_partition_function(size, beta).real + beta * energy[levels]
        beta += min(3 / max(sigma, 1e-3), 0.25)
    found = np.isfinite(best)
    return energy[found], log_count[found]
