"""Multicanonical runs get the trust that they have earned, and no more."""

import numpy as np
import pytest
from scipy.special import softmax

from histerr import reweight
from histerr.stats.density import Density

E = np.linspace(-12, 12, 2401)
LOG_P = np.logaddexp(-((E + 6) ** 2) / 2, -((E - 6) ** 2) / 2)  # at T = 0.1
TWO_PHASES = Density(E, LOG_P + 10 * E)


def run(rng, sampled, T, T0=0.1, rows=4000):
    """`sampled` is the logarithm of the distribution that the weights give."""
    i = rng.choice(len(E), rows, p=softmax(sampled))
    return reweight(E[i], T0, T, log_p=(sampled - TWO_PHASES.log_count)[i])


def test_weights_that_are_flat_between_two_phases_and_canonical_outside():
    rng, truth = np.random.default_rng(0), TWO_PHASES.specific_heat(0.1)
    rows = [run(rng, np.where(abs(E) < 6, 0, LOG_P), 0.1).table.loc[1] for _ in range(60)]
    value, low, high, trusted, systematic = np.transpose(
        [x[["value", "low", "high", "trusted", "finite_sample_error"]] for x in rows]
    ).astype(float)
    assert trusted.mean() > 0.9 and np.mean((low <= truth) & (truth <= high)) > 0.95 - 4 * 0.028
    assert np.nanmedian(high - low) < 1.5 * 3.92 * value.std() and abs(systematic).max() < value.std()


def test_a_wall_that_cuts_into_a_phase_forbids_trust():
    walled = np.where((E > -6.5) & (E < 10), 0, -np.inf)
    assert not run(np.random.default_rng(0), walled, 0.1).table.trusted.any()


def test_the_ranges_agree_with_the_table_where_T0_itself_is_not_trusted():
    T = 1 / (10 - np.linspace(-2, 4, 25))
    for asked in T, None:
        result = run(np.random.default_rng(0), np.where((E > -6.5) & (E < 11), 0, -np.inf), asked)
        rows = result.table.query("observable == 'energy'")
        assert rows.trusted.any() and result.trusted == result.ranges[0] and result.trusted[0] > 0.1
        assert rows.trusted.tolist() == [any(a <= t <= b for a, b in result.ranges) for t in rows["T"]]
        assert "none" not in next(line for line in str(result).splitlines() if "Trusted range" in line)


@pytest.mark.parametrize(("levels", "trusted"), [([0, *range(4, 60)], True), (range(60), False)])
def test_a_lattices_ground_state_is_no_wall(levels, trusted):
    energy = np.random.default_rng(0).choice(levels, 5000).astype(float)
    assert reweight(energy, 4, 4, log_p=np.zeros(5000)).table.trusted[0] == trusted


@pytest.mark.parametrize("seed", range(4))  # rounding decides what would go wrong
def test_a_target_so_cold_that_one_level_has_all_the_weight_is_refused_quietly(seed):
    energy = np.random.default_rng(seed).choice([0, *range(4, 60)], 5000).astype(float)
    table = reweight(energy, 4, np.geomspace(0.001, 0.2, 100), log_p=np.zeros(5000)).table
    assert not table.trusted[table["T"] < 0.1].any()
