"""Peaks and crossings."""

import numpy as np
import pytest

from histerr import HisterrError, crossing, join, reweight
from histerr.exact.kaufman import log_density
from histerr.stats.density import Density

EXACT, PEAK, HEIGHT = Density(*log_density(16, 1.8, 3.2)), 2.317507, 397.364


def ising(T0, n, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.choice(EXACT.energy, n, p=EXACT.distribution(T)) for T in T0]


def test_the_peak_of_the_specific_heat_and_its_interval():
    T0 = [2.15, 2.3, 2.5]
    peaks = [join(ising(T0, 3000, seed), T0, T=2.3).peak("specific_heat") for seed in range(20)]
    T, low, high, value, trusted = map(np.array, zip(*peaks, strict=True))
    assert trusted.all()
    assert abs(T.mean() - PEAK) < 4 * T.std() / np.sqrt(20)
    assert abs(value.mean() - HEIGHT) < 4 * value.std() / np.sqrt(20)
    assert np.mean(high - low) / (2 * 1.96) == pytest.approx(T.std(), rel=0.5)


def test_a_histogram_of_ideal_counts_gives_the_exact_peak():
    counts = np.round(1e12 * EXACT.distribution(2.28))
    peak = reweight(EXACT.energy, 2.28, 2.28, counts=counts, tau=0.5).peak("specific_heat")
    assert (peak.T, peak.value) == pytest.approx((PEAK, HEIGHT), rel=3e-6)
    assert peak.trusted and peak.low < peak.T < peak.high < peak.low + 1e-5


def test_the_false_peak_of_a_run_that_is_too_far_away_is_not_trusted():
    """Its specific heat turns over where the samples run out."""
    for seed in range(6):
        peak = reweight(*ising([2.75], 300, seed), 2.75, 2.75).peak("specific_heat")
        assert peak.T > PEAK and not peak.trusted


def test_a_peak_in_a_gap_or_beyond_the_runs_is_not_trusted():
    for T0 in [1.9, 2.9], [2.7, 2.9]:
        assert not join(ising(T0, 200), T0, T=2.3).peak("specific_heat").trusted
    rising = reweight(*ising([2.3], 1000), 2.3).peak("energy")
    assert not rising.trusted and np.isnan([rising.low, rising.high]).all()


def test_of_two_peaks_the_higher_is_trusted_only_if_it_is_clearly_so():
    rng, T0 = np.random.default_rng(0), 1 / (10 - np.arange(-4.0, 5, 2))
    runs = [rng.normal(10 - 1 / T, size=2000) for T in T0]
    wave, noise = [-np.cos(1.2 * E) for E in runs], rng.normal(size=(5, 2000))
    observables = {"twins": wave + noise, "tilted": wave + noise + 0.05 * np.array(runs)}
    result = join(runs, T0, 0.1, observables)
    assert not result.peak("twins").trusted
    tilted = result.peak("tilted")
    assert tilted.trusted and pytest.approx(2.69, abs=0.3) == 10 - 1 / tilted.T


def lines(seed, offset=20.0):
    """U = 100 T and U = offset + 80 T, which cross at T = offset / 20."""
    rng = np.random.default_rng(seed)
    first = join([rng.gamma(100, T, 1000) for T in (0.9, 1.1)], [0.9, 1.1], 1)
    return first, reweight(offset + rng.gamma(80, 1.02, 4000), 1.02, 1)


def test_a_crossing_and_its_interval():
    found = [crossing(*lines(seed), "energy") for seed in range(15)]
    T, low, high, value, trusted = map(np.array, zip(*found, strict=True))
    assert trusted.sum() >= 13  # the lines are so close that a few in a hundred never clearly part
    assert abs(T.mean() - 1) < 4 * T.std() / np.sqrt(15)
    assert value == pytest.approx(100 * T, abs=1)
    # At T = 1 the errors are about 0.25 and 0.15, and the slopes differ by 20.
    assert np.median((high - low)[trusted]) == pytest.approx(3.92 * np.hypot(0.25, 0.15) / 20, rel=0.25)
    assert crossing(*lines(0)[::-1], "energy")[:3] == pytest.approx(found[0][:3])


def test_curves_that_do_not_clearly_cross():
    assert np.isnan(crossing(*lines(0, offset=60), "energy")[:4]).all()
    rng = np.random.default_rng(0)
    for _ in range(4):
        twins = [reweight(rng.gamma(100, size=1000), 1, 1) for _ in range(2)]
        assert not crossing(*twins, "energy").trusted
    assert not crossing(twins[0], reweight(rng.gamma(100, 9, 1000), 9, 9), "energy").trusted


def test_bad_input_names_its_cause():
    first, second = lines(0)
    with pytest.raises(HisterrError, match=r"no observable 'binder'\. It has energy, specific_heat, free"):
        first.peak("binder")
    with pytest.raises(HisterrError, match="no observable 'free_energy'"):
        crossing(first, second, "free_energy")
    with pytest.raises(HisterrError, match="not a DataFrame"):
        crossing(first.table, second, "energy")


def test_a_peak_at_the_end_of_the_reach_is_not_trusted_and_wrong():
    results = (reweight(*ising([2.6], 5000, seed), 2.6, 2.6) for seed in range(60))
    peaks = [result.peak("specific_heat") for result in results]
    assert sum(np.isfinite(peak.low + peak.high) or peak.T > PEAK + 0.01 for peak in peaks) > 10
    assert sum(peak.trusted and not peak.low <= PEAK <= peak.high for peak in peaks) <= 2
    assert all(("cold end" in peak.why) for peak in peaks if not peak.trusted)


def test_a_fall_that_the_missing_tail_explains_is_no_evidence_of_a_peak():
    """Unlucky runs, which lack their two lowest energies. The replicas alone pass a false peak in a third."""
    exact, rng = Density(*log_density(32, 1.8, 3.2)), np.random.default_rng(0)
    runs = rng.choice(exact.energy, (30, 10_000), p=exact.distribution(2.37))
    peaks = [reweight(E[np.sort(E)[2] <= E], 2.37, 2.37).peak("specific_heat") for E in runs]
    assert sum(peak.trusted and peak.low > 2.2939 for peak in peaks) <= 6


def test_a_peak_is_looked_for_only_at_trusted_temperatures_and_between_the_given_ones():
    result = join(ising([2.15, 2.3, 2.5], 3000), [2.15, 2.3, 2.5], T=2.3)
    whole = result.peak("specific_heat")
    assert result.peak("specific_heat", between=(2.45, 2.2))[:4] == pytest.approx(whole[:4], rel=1e-3)
    assert result.peak("specific_heat", between=(0, np.inf)) == whole
    assert whole.value_low < HEIGHT < whole.value_high
    beside = result.peak("specific_heat", between=(2.4, 2.5))
    assert beside.T == 2.4 and not beside.trusted and "Widen `between`" in beside.why
    outside = result.peak("specific_heat", between=(4, 5))
    assert np.isnan(outside.T) and "not trusted at any temperature" in outside.why
    with pytest.raises(HisterrError, match="two different temperatures"):
        result.peak("specific_heat", between=2.3)


def test_a_crossing_with_a_number_gives_the_temperature_of_equal_weight():
    rng = np.random.default_rng(0)
    hot = rng.random(4000) < 0.3
    energy = rng.normal(8.0 * hot)
    found = crossing(reweight(energy, 0.1, 0.1, {"ordered": energy < 4}), 0.5, "ordered")
    truth = 1 / (10 - np.log(7 / 3) / 8)
    assert found.trusted and abs(found.T - truth) < found.high - found.low < 4e-4
    assert found.value == pytest.approx(0.5)
