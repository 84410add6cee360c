"""The replicas that a result hands out, and the parts of the method that each case needs."""

import math

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import ndtr

from histerr import crossing, join, reweight
from histerr.estimate import tuning
from known_systems import Tempering, gamma

RNG = np.random.default_rng(0)
ENERGY = RNG.gamma(100, size=2000)
M = 200 - ENERGY + RNG.normal(0, 15, 2000)


@pytest.mark.parametrize(
    ("sampler", "T0", "T"),
    [
        (gamma(100, 0.7), [1], [0.95, 1.04]),
        (gamma(100, [0.7, 0.3]), [1, 1.2], [1.02, 1.17]),
        (Tempering(300, 0.8), [1, 1.06, 1.12, 1.19], [1.02, 1.17]),
    ],
)
def test_a_function_of_several_columns_scatters_as_it_does_over_runs(sampler, T0, T):
    count, values, variances = 100, [], []
    for energies, _ in sampler.draws(T0, [3000] * len(T0), count):
        result = join(energies, T0, T)
        (cold, heat, _), (hot, _, free) = result.table.value.to_numpy().reshape(2, 3)
        U, C, F = (result.replicas(name, T) for name in ("energy", "specific_heat", "free_energy"))
        values.append([hot - cold, (hot - cold) / heat, free + hot / T[1]])
        rise = U[:, 1] - U[:, 0]
        variances.append(np.var([rise, rise / C[:, 0], F[:, 1] + U[:, 1] / T[1]], axis=1))
    ratios = np.sqrt(np.nanmean(variances, axis=0)) / np.std(values, axis=0, ddof=1)
    assert ratios == pytest.approx(1.05, abs=4 / np.sqrt(2 * count))


def test_a_row_is_the_same_replica_in_every_call_and_two_results_are_independent():
    result = reweight(ENERGY, 1, 1, order_parameter=M)
    both = result.replicas("binder", [0.98, 1.02])
    assert both.shape == (tuning.REPLICAS, 2)
    assert np.array_equal(both[:, 1], result.replicas("binder", beta=1 / 1.02)[:, 0])
    U, C = result.replicas("energy", [0.9999, 1.0001]), result.replicas("specific_heat", 1)
    assert np.corrcoef(np.diff(U)[:, 0], C[:, 0])[0, 1] > 0.999
    assert np.isnan(result.replicas("energy", 2)).all()
    other = reweight(np.r_[ENERGY[:1000], RNG.gamma(100, size=1001)], 1, 1).replicas("energy", 1)
    assert abs(np.corrcoef(U[:, 0], other[:, 0])[0, 1]) < 4 / tuning.REPLICAS**0.5


def test_a_function_that_takes_only_numbers_gets_the_interval_of_one_that_takes_arrays():
    derived = {
        "arrays": lambda mean, T: np.log(mean["energy"]),
        "numbers": lambda mean, T: math.log(mean["energy"]),
        "mixes its arrays": lambda mean, T: np.log(mean["energy"]) * 0 + np.log(np.mean(mean["energy"])),
    }
    rows = reweight(ENERGY, 1, 1.05, derived=derived).table[2:]
    assert np.ptp(rows[["low", "high"]].to_numpy(), axis=0) == pytest.approx(0, abs=1e-12)


def test_a_landmarks_replicas_belong_with_the_results():
    result = reweight(ENERGY, 1, 1, derived={"bump": lambda mean, T: T - (mean["energy"] - 102) ** 2})
    for found in result.peak("bump"), crossing(result, 102, "energy"):
        assert found.trusted and found.why == "" and found.replicas.shape == (tuning.REPLICAS, 2)
        assert found.value_low <= found.value <= found.value_high
        assert found.replicas[:, 0] == pytest.approx(
            found.T - (result.replicas("energy", found.T)[:, 0] - 102) / 100, abs=5e-4
        )


def missed(results, name, truth):
    rows = [result.table.set_index("observable").loc[name] for result in results]
    return np.mean([row.trusted and not row.low <= truth <= row.high for row in rows])


def test_a_skewed_observable_has_extra_blocks_of_its_own():
    """The plain bootstrap's upper end falls short of the mean of a squared normal in 5% of such runs."""
    runs = np.random.default_rng(1).normal(size=(600, 2, 100))
    high = [reweight(E, 1, 1, {"x": x**2}).table.high[2] for E, x in runs]
    assert np.mean(np.less(high, 1)) < 0.025


def test_a_tail_that_was_missed_needs_the_push(monkeypatch):
    def share():
        runs = np.random.default_rng(0).gamma(10, size=(300, 1000))
        return missed((reweight(energy, 1, 1.45) for energy in runs), "energy", 14.5)

    with_it = share()
    monkeypatch.setattr(tuning, "PUSH", 0.0)
    assert with_it < 0.05 + 4 * np.sqrt(0.05 * 0.95 / 300) and share() > 1.5 * with_it


def test_a_faint_second_phase_needs_the_specific_heats_margin(monkeypatch):
    rng, shift, share, distance = np.random.default_rng(0), 1.8, 0.002, 3.0
    runs = rng.normal(size=(150, 1000)) + distance * (rng.random((150, 1000)) < share)
    grown = 1 / (1 + (1 / share - 1) * np.exp(-shift * distance))
    heat = (10 - shift) ** 2 * (1 + distance**2 * grown * (1 - grown))
    assert missed((reweight(E, 0.1, 1 / (10 - shift)) for E in runs), "specific_heat", heat) < 0.05
    monkeypatch.setattr(tuning, "VARIANCE_MARGIN", tuning.ENERGY_MARGIN)
    assert missed((reweight(E, 0.1, 1 / (10 - shift)) for E in runs), "specific_heat", heat) > 0.1


def test_an_observable_that_jumps_at_the_edge_needs_its_margin(monkeypatch):
    runs, shift = np.random.default_rng(0).normal(size=(200, 1000)), 1.95

    def share():
        results = (reweight(E, 0.1, 1 / (10 - shift), {"x": ndtr(E) + (E > 3)}) for E in runs)
        return missed(results, "x", ndtr(shift / np.sqrt(2)) + ndtr(shift - 3))

    with_it = share()
    monkeypatch.setattr(tuning, "OBSERVABLE_MARGIN", tuning.ENERGY_MARGIN)
    assert with_it < 0.08 < share()


def test_a_histogram_of_a_correlated_chain_covers():
    chains = np.round(5 * lfilter([0.6], [1, -0.8], np.random.default_rng(0).normal(size=(200, 4000))))
    results = (
        reweight(E, 1, 1 / 0.76, counts=n, tau=4.5)
        for E, n in (np.unique(x, return_counts=True) for x in chains)
    )
    assert missed(results, "energy", 0.24 * (25 + 1 / 12)) < 0.05 + 4 * np.sqrt(0.05 * 0.95 / 200)


def test_replicas_are_in_the_field_of_the_table():
    rng = np.random.default_rng(0)
    energy, M = rng.gamma(100, size=4000), rng.normal(size=4000)
    one, two = (reweight(energy, 1, magnetization=M, h=h) for h in (0.3, [0.3, -0.3]))
    for found, h in (one.replicas("magnetization", 1), 0.3), (two.replicas("magnetization", 1, h=-0.3), -0.3):
        assert abs(found.mean() - h) < 4 * found.std() < 0.1
    with pytest.raises(ValueError, match="Choose one with h"):
        two.replicas("magnetization", 1)
