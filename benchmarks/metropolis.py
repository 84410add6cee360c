"""Single-spin Metropolis chains, as a student would write them, and the densities of states that judge them.

A sweep tries as many spins as there are, each picked at random. The chains share no code with histerr.
"""

import numpy as np
from numba import njit
from numpy.random import Generator

import histerr
from histerr.arrays import Array, Floats
from histerr.exact.kaufman import log_density

LARGEST_ENUMERATED = 5
REFERENCE_SAMPLES = 4000  # for each of 512 seeds, at each temperature


def _neighbours(size: int) -> Array:
    """The four neighbours of each site of the periodic square lattice."""
    sites = np.arange(size**2).reshape(size, size)
    return np.stack([np.roll(sites, step, axis).ravel() for step in (1, -1) for axis in (0, 1)], axis=1)


@njit(cache=True)
def _bonds(spins: Array, around: Array, i: int) -> int:
    return spins[i] * (spins[around[i, 0]] + spins[around[i, 1]] + spins[around[i, 2]] + spins[around[i, 3]])


@njit(cache=True)
def _ising_sweeps(spins: Array, around: Array, accept: Floats, rng: Generator, chain: Floats) -> None:
    sites = len(spins)
    energy, order = -2 * sites, sites
    for sweep in range(chain.shape[1]):
        for _ in range(sites):
            draw = rng.random() * sites  # its whole part picks the site, and the rest decides
            i = int(draw)
            bonds = _bonds(spins, around, i)
            flip = draw - i < accept[bonds + 4]
            energy, order = energy + 2 * bonds * flip, order - 2 * spins[i] * flip
            spins[i] *= 1 - 2 * flip
        chain[0, sweep], chain[1, sweep] = energy, order


def ising_chain(size: int, T: float, sweeps: int, rng: Generator) -> Floats:
    """E and M after each sweep, from all spins up; shape (2, sweeps)."""
    chain = np.empty((2, sweeps))
    _ising_sweeps(np.ones(size**2, int), _neighbours(size), np.exp(-2 * np.arange(-4, 5) / T), rng, chain)
    return chain


@njit(cache=True)
def mean_field_chain(energy: Floats, T: float, sweeps: int, rng: Generator) -> Floats:
    """The same for spins that all interact alike. `energy` has an entry for each number of up spins."""
    sites = up = len(energy) - 1
    chain = np.empty((2, sweeps))
    for sweep in range(sweeps):
        for _ in range(sites):
            tried = up - 1 if rng.random() * sites < up else up + 1
            if rng.random() < np.exp((energy[up] - energy[tried]) / T):
                up = tried
        chain[0, sweep], chain[1, sweep] = energy[up], 2 * up - sites
    return chain


@njit(cache=True)
def _enumerate(around: Array) -> Floats:
    """The number of states at each level of energy and each |M|, by a Gray code."""
    sites = len(around)
    spins, counts, level, order = np.ones(sites, np.int64), np.zeros((sites + 1, sites + 1)), 0, sites
    counts[level, order] = 1
    for step in range(1, 2**sites):
        i = 0
        while not step >> i & 1:
            i += 1
        level, order = level + _bonds(spins, around, i) // 2, order - 2 * spins[i]
        spins[i] *= -1
        counts[level, abs(order)] += 1
    return counts


def _sample(size: int) -> Floats:
    """The same, with Kaufman's count of each level shared out over |M| as in long cluster runs.

    All states of one energy are equally likely at any T, so runs at all temperatures can be pooled.
    """
    sites = size**2
    seen = np.zeros((sites + 1, sites + 1))
    for seed, coupling in enumerate(0.44 * np.exp(np.array([-7, -3.7, -1.4, 0, 1.5, 3.6]) / size)):
        runs = histerr.simulate(
            size=size, T=1 / coupling, n_samples=REFERENCE_SAMPLES, n_seeds=512, seed=seed
        )
        np.add.at(seen, ((runs.energy + 2 * sites) // 4, np.abs(runs.magnetization)), 1)
    energy, log_count = log_density(size, 0.8, np.inf)
    exact = np.zeros(sites + 1)
    exact[(energy + 2 * sites) // 4] = np.exp(log_count)
    return seen * (exact / np.maximum(seen.sum(axis=1), 1))[:, None]


def ising_states(size: int) -> tuple[Floats, Floats, Floats]:
    """The energy, the logarithm of the number of states, and |M| of each pair of E and |M|, by rising E."""
    counts = _enumerate(_neighbours(size)) if size <= LARGEST_ENUMERATED else _sample(size)
    level, order = np.nonzero(counts)
    return 4.0 * level - 2 * size**2, np.log(counts[level, order]), order.astype(float)


@njit(cache=True)
def _potts_sweeps(around: Array, q: int, log_w: Floats, stride: int, rng: Generator, chain: Array) -> None:
    sites = len(around)
    colours, equal = np.zeros(sites, np.int64), 2 * sites
    for row in range(len(chain)):
        for _ in range(stride * sites):
            i, new = divmod(int(rng.random() * sites * q), q)
            tried = equal
            for j in around[i]:
                tried += int(colours[j] == new) - int(colours[j] == colours[i])
            if log_w[tried] >= log_w[equal] or rng.random() < np.exp(log_w[tried] - log_w[equal]):
                colours[i], equal = new, tried
        chain[row] = equal


def potts_chain(size: int, q: int, log_w: Floats, rows: int, stride: int, rng: Generator) -> Array:
    """The number of equal bonds, which is -E, after every `stride` sweeps. `log_w` weighs each number."""
    chain = np.empty(rows + rows // 10, np.int64)
    _potts_sweeps(_neighbours(size), q, log_w, stride, rng, chain)
    return chain[-rows:]
