"""The check that neighbouring runs have Boltzmann weights."""

import re

import numpy as np
import pytest

from histerr import HisterrError, join

T0 = 1.15 ** np.arange(4)
RUNS = np.random.default_rng(0).gamma(100, size=(4, 2000)) * T0[:, None]


def stated_factor(result):
    (warning,) = result.warnings
    return float(re.search(r"multiplied by (?:about )?(\S+)\. ", warning)[1])


@pytest.mark.parametrize("factor", [1024, 4.184, 1 / 4.184, 1e-3, -1, 1.2])
def test_a_wrong_scale_is_named_and_nothing_is_trusted(factor):
    result = join(RUNS / factor, T0)
    assert stated_factor(result) == pytest.approx(factor, rel=0.06)
    assert result.trusted == [] and not result.table.trusted.any()


def test_a_wildly_wrong_unit_is_named_in_the_error():
    with pytest.raises(HisterrError, match=r"multiplied by \S+e-2[01]"):
        join(RUNS, T0, k_B=1e-20)


def test_per_site_energies_show_without_overlap():
    result = join([RUNS[0] / 100, 2 * RUNS[3] / 100], [1, 2 * T0[3]])
    assert stated_factor(result) == pytest.approx(100, rel=0.5)
    assert not result.table.trusted.any()


def test_a_transition_hidden_between_two_runs_forbids_trust():
    result = join([RUNS[0], RUNS[1] + 150], T0[:2])
    assert "a transition lies between" in result.warnings[0] and result.trusted == []


def test_a_thermostat_that_narrows_the_distribution():
    means = 100 * T0[:, None]
    assert stated_factor(join(means + 0.8 * (RUNS - means), T0, 1)) == pytest.approx(1 / 0.8**2, rel=0.06)


def test_a_small_factor_shows_in_all_pairs_together():
    ladder = 1.1 ** np.arange(16)
    runs = np.random.default_rng(1).gamma(100, size=(16, 1000)) * ladder[:, None]
    pairs = join(runs / 1.07, ladder, 1).neighbours
    assert pairs.mismatch.all() and np.median((pairs.factor - 1) / pairs.factor_error) < 2


def test_one_wrong_temperature_spoils_only_its_surroundings():
    ladder = 1.25 ** np.arange(7)
    runs = np.random.default_rng(1).gamma(100, size=(7, 2000)) * ladder[:, None]
    result = join(runs, [0.9, *ladder[1:]], 1)
    assert result.neighbours.mismatch.tolist() == [True] + [False] * 5
    assert ladder[1] < result.trusted[0][0] < ladder[5]


def test_sound_runs_scatter_about_a_factor_of_one():
    rng = np.random.default_rng(2)
    pairs = [join(rng.gamma(30, size=(3, 300)) * T0[:3, None], T0[:3], 1).neighbours for _ in range(60)]
    scores = np.ravel([(pair.factor - 1) / pair.factor_error for pair in pairs])
    assert not np.any([pair.mismatch for pair in pairs])
    assert abs(scores.mean()) < 4 / np.sqrt(120) and scores.std() == pytest.approx(1, abs=4 / np.sqrt(240))
