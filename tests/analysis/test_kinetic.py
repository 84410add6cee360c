import numpy as np
import pytest
from scipy.signal import lfilter

from histerr.ensemble_checks import kinetic


def canonical(rng, momenta, memory, rows=400):
    kicks = rng.normal(size=(momenta, rows))
    kicks[:, 1:] *= np.sqrt(1 - memory**2)
    return 0.5 * np.sum(lfilter([1], [1, -memory], kicks) ** 2, axis=0)


@pytest.mark.parametrize(("momenta", "memory"), [(1, 0), (24, 0), (24, 0.7)])
def test_sound_runs_raise_hardly_any_alarm(momenta, memory):
    rng = np.random.default_rng(momenta)
    verdicts = [kinetic.variance(canonical(rng, momenta, memory), 1) for _ in range(400)]
    judged = [found.is_wrong for found in verdicts if found]  # some are too short to tell
    assert len(judged) > 300 and sum(judged) <= 2


def test_a_total_energy_and_a_thermometer_give_the_ratio():
    rng = np.random.default_rng(3)
    heat, potential = canonical(rng, 300, 0.5, 4000), rng.gamma(100, 1, 4000)
    for scale in (1, 0.5):
        found = kinetic.variance_within(potential + scale * heat, 1 + scale * (heat / 150 - 1), 1)
        assert found.ratio == pytest.approx(scale**2, abs=4 * found.error * scale)
        assert found.is_wrong == (scale < 1)


def test_a_bath_that_swings_is_not_excused_as_slow():
    energy = canonical(np.random.default_rng(4), 600, 0, 2000)
    assert kinetic.variance(energy * (1 + 0.12 * np.sin(np.arange(2000) / 6)), 1).is_wrong


@pytest.mark.parametrize("ratio", [0.6, 1.6])
def test_a_wrong_variance_is_found(ratio):
    found = kinetic.variance(500 + np.random.default_rng(1).normal(0, np.sqrt(500 * ratio), 1000), 1)
    assert found.is_wrong and abs(np.log(found.ratio / ratio)) < 4 * found.error


def test_the_wild_row_of_a_restart_is_no_sign():
    energy = canonical(np.random.default_rng(2), 1000, 0)
    energy[200] *= 2
    assert kinetic.variance(energy, 1).is_right
