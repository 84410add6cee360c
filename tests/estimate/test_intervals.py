"""Whether the errors mean what they say, over many runs of systems with known answers."""

import numpy as np
import pytest
from scipy.signal import lfilter

from histerr import reweight
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density

pytestmark = pytest.mark.xdist_group("intervals")  # one worker makes the fixtures


def columns(results, *names):
    """Each with shape (runs, rows of the table)."""
    return (np.array([result.table[name] for result in results]) for name in names)


def assert_covers(results, truth):
    """Trusted intervals hold 95% of the time or more, within four standard errors, in every row.

    Where few runs are trusted, those are the ones that missed the tail. Then 5% of all runs may be wrong.
    """
    trusted, low, high = columns(results, "trusted", "low", "high")
    count, misses = trusted.sum(axis=0), (trusted & ((truth < low) | (truth > high))).sum(axis=0)
    count = np.where(count < len(results) / 3, len(results), count)
    assert np.all(misses <= 0.05 * count + 4 * np.sqrt(0.05 * 0.95 * count))
    return trusted.mean(axis=0)


def ising_runs(density, T0, n, count):
    return np.random.default_rng(n).choice(density.energy, (count, n), p=density.distribution(T0))


def chain(rng, n, phi):
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=n + 200))[200:]


@pytest.fixture(scope="module")
def paper_system():
    return Density(*log_density(100, 2.15, 2.4))


@pytest.mark.parametrize(("n", "shifts"), [(100, [-1.1, 0, 0.6, 1.1]), (1000, [-1.9, 0, 1.2, 1.6, 2.6])])
def test_gamma_energies(n, shifts):
    rng, T = np.random.default_rng(n), 1 / (1 - np.array(shifts) / 10)
    results = [reweight(rng.gamma(100, size=n), 1, T) for _ in range(300)]
    share = assert_covers(results, np.c_[100 * T, np.full(len(T), 100)].ravel())
    assert share[:8:2].min() > 0.3
    low, high = columns(results, "low", "high")
    assert np.median(high - low, axis=0)[2] / (2 * 1.96 * 10 / np.sqrt(n)) == pytest.approx(1.15, abs=0.2)


def test_ising_reweighted_toward_its_transition():
    density = Density(*log_density(32, 2.3, 2.9))
    T = 1 / (1 / 2.6 + np.array([1.3, 1.7, 2.0]) / density.sigma(2.6))
    results = [reweight(energy, 2.6, T) for energy in ising_runs(density, 2.6, 1000, 300)]
    assert assert_covers(results, np.c_[density.mean(T), density.specific_heat(T)].ravel())[2] > 0.3


@pytest.mark.parametrize(("n", "least_shift"), [(100, 1.0), (1000, 1.7), (10_000, 2.2)])
def test_paper_system_is_trusted_far_enough_and_its_range_predicted(paper_system, n, least_shift):
    T0, delta_T = 2.269, np.linspace(-0.08, 0.08, 33)
    results = [reweight(energy, T0, T0) for energy in ising_runs(paper_system, T0, n, 100)]
    shifts = (1 / T0 - 1 / np.array([result.trusted for result in results])) * paper_system.sigma(T0)
    assert np.all(np.median(np.abs(np.nan_to_num(shifts)), axis=0) >= least_shift)
    error = paper_system.reweighting_error(T0, T0 + delta_T, np.array([n]))[0][0]
    predicted = np.median([result.range(100) for result in results], axis=0) - T0
    assert predicted == pytest.approx(np.interp([-100, 100], error, delta_T), rel=0.2)


@pytest.mark.parametrize("n", [3000, 10_000])  # one row a block, and three
def test_correlated_chain(n):
    """Gaussian energies: U = beta0 - beta and C = beta^2."""
    rng, shifts = np.random.default_rng(n), np.array([0, 0.5, 1.5])
    beta = 10 - shifts
    results = [reweight(chain(rng, n, 0.8), 0.1, 1 / beta) for _ in range(200)]
    assert assert_covers(results, np.c_[shifts, beta**2].ravel())[4] > 0.3
    value, error = (column[:, :4] for column in columns(results, "value", "error"))
    assert np.sqrt(np.mean(error**2, axis=0)) == pytest.approx(value.std(axis=0), rel=4 / np.sqrt(2 * 200))


def test_the_correction_removes_the_ratio_bias():
    """The estimate's linear part, whose mean is zero, is subtracted to leave the bias with little noise."""
    rng, shift, count = np.random.default_rng(0), 0.4, 500
    runs = np.array([chain(rng, 200, 0.5) for _ in range(count)])
    results = [reweight(energy, 0.1, 1 / (10 - shift), discard=0) for energy in runs]
    linear = np.mean(np.exp(shift * runs - shift**2 / 2) * (runs - shift), axis=1)
    raw, value = (column[:, 0] - shift - linear for column in columns(results, "uncorrected", "value"))
    assert abs(value.mean()) < 4 * value.std() / np.sqrt(count) < -raw.mean()


def test_observables_that_follow_the_energy_or_outrun_it():
    rng, shifts, results = np.random.default_rng(0), np.array([0.6, 1.3, 1.8]), []
    for energy, noise in rng.normal(size=(250, 2, 1000)):
        observables = {"falling": noise / 3 - energy, "noise": noise, "curved": np.exp(0.7 * energy)}
        results.append(reweight(energy, 0.1, 1 / (10 - shifts), observables))
    truth = np.c_[shifts, (10 - shifts) ** 2, -shifts, 0 * shifts, np.exp(0.7 * shifts + 0.7**2 / 2)]
    share = assert_covers(results, truth.ravel()).reshape(truth.shape)
    assert share[1, 2:4].min() > 0.8 > 0.2 > share[1, 4]


def test_field_alone_and_with_temperature():
    """Free spins in a field, and a bath with heat capacity 50."""
    rng, spins, h0, h, T = np.random.default_rng(0), 200, 0.3, [0.2, 0.33, 0.7], [1, 1.15]
    results = []
    for _ in range(150):
        M = 2 * rng.binomial(spins, 1 / (1 + np.exp(-2 * h0)), 1000) - spins
        results.append(reweight(rng.gamma(50, size=1000) - h0 * M, 1, T, magnetization=M, h0=h0, h=h))
    h, T = (results[0].table[name].to_numpy()[::3] for name in ("h", "T"))
    mean = spins * np.tanh(h / T)
    truth = np.c_[50 * T - h * mean, 50 + spins * (h / T / np.cosh(h / T)) ** 2, mean]
    share = assert_covers(results, truth.ravel()).reshape(truth.shape)
    assert share[[0, 2, 3], 0].min() > 0.8
    assert share[h == 0.7].max() == 0
    assert reweight(rng.gamma(50, size=1000), 2, magnetization=M, h=0.1).table["T"].tolist() == [2] * 3


def test_boltzmann_weights_given_by_hand_change_nothing():
    energy = np.random.default_rng(0).gamma(100, size=1000)
    plain, given = reweight(energy, 1, [0.9, 1, 1.1]), reweight(energy, 1.05, [0.9, 1, 1.1], log_p=7 - energy)
    assert given.table.iloc[:, 2:].to_numpy(float) == pytest.approx(plain.table.iloc[:, 2:].to_numpy(float))
    assert given.trusted == pytest.approx(plain.trusted, rel=1e-3)


def test_flat_histogram_is_trusted_across_its_window_and_no_further():
    """Gaussian energies with U = 100 - beta, sampled evenly from -10 to 10."""
    rng, U = np.random.default_rng(0), np.array([-12, -9, -6, 0, 6, 9])
    results = []
    for energy in rng.uniform(-10, 10, (60, 2000)):
        results.append(reweight(energy, 0.01, 1 / (100 - U), log_p=energy**2 / 2 - 100 * energy))
    share = assert_covers(results, np.c_[U, (100 - U) ** 2].ravel())
    assert share[::2] == pytest.approx([0, 0, 1, 1, 1, 0], abs=0.1)
    assert 100 - 1 / np.array(results[0].trusted) == pytest.approx([-7.3, 7.3], abs=0.7)
    assert results[0].sigma == pytest.approx(1, rel=0.2)
