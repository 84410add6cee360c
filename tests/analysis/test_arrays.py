"""Arrays get every check that needs only numbers, and a doubt reaches all that could say "trusted"."""

import numpy as np
import pytest
from scipy.signal import lfilter

from histerr import crossing, join, reweight
from histerr.ensemble_checks.numbers import about_order
from histerr.samples import Record
from written_files import MODES, assert_holds, thermal

E = thermal(1, 4000)
NOISE = np.random.default_rng(3).normal(size=(600, 32))
WALKERS = (MODES + 10 * lfilter([0.6], [1, -0.8], NOISE, axis=0)[100:]).ravel()
CURES = {
    "chains that take turns": (WALKERS, "chains=32"),
    "per site": (E / 100, "sites=N"),
    "sorted": (np.sort(E), "counts=ARRAY"),
    "levels of a histogram": (np.random.default_rng(1).permutation(200), "counts=ARRAY"),
    "running mean": (np.cumsum(thermal(1, 4000) * 1000) / np.arange(1, 4001), "instantaneous"),
}


@pytest.mark.parametrize(("energy", "cure"), CURES.values(), ids=CURES)
def test_the_numbers_speak_against_the_weight(energy, cure):
    result = reweight(energy, 1, 1)
    (fault,) = result.faults
    assert cure in fault and fault in result.warnings and cure in str(result)
    assert result.ranges == [] and np.isnan(result.trusted).all() and not result.table.trusted.any()
    overridden = reweight(energy, 1, 1, assume_boltzmann=True)
    assert fault in overridden.warnings and fault not in overridden.faults


def test_a_bias_that_grows():
    assert (
        "still growing" in reweight(E, 1, log_p=-E - np.linspace(0, 3, 4000) - NOISE.ravel()[:4000]).faults[0]
    )


def test_the_cures_cure():
    result = reweight(WALKERS, 1, 1, chains=32)
    assert_holds(result.table.iloc[0], MODES)
    assert result.tau == pytest.approx(0.5 * 1.8 / 0.2, rel=0.2)
    per_site = reweight(E / 100, 1, 1.05, sites=100, order_parameter=E / 100).table
    assert per_site.value.tolist() == pytest.approx(
        reweight(E, 1, 1.05, order_parameter=E).table.value.tolist()
    )


def test_chains_report_the_rows_as_they_were_given():
    energy = np.where(np.arange(len(WALKERS)) == 5, 900, WALKERS)
    result = reweight(energy, 1, 1.02, chains=32)
    assert result.transients == [(5, 6)]
    weights = result.weights(1.02)
    assert np.flatnonzero(weights == 0).tolist() == [5]
    assert weights @ energy == pytest.approx(result.table.uncorrected[0])


def test_a_frozen_lattice_is_not_taken_for_values_per_site():
    rng = np.random.default_rng(2)
    for _ in range(20):
        result = reweight(-200 + 2 * rng.poisson(0.015, 3000), 1, 1)
        assert result.sigma < 0.3 and result.faults == [] and result.table.trusted[0]


def test_rare_excitations_are_taken_neither_for_chains_nor_for_a_running_mean():
    for energy in 8.0 * np.random.default_rng(4).poisson(0.03, (4000, 100)):
        record = Record(energy, 1)
        assert not list(about_order(record, slice(None), [record]))


def test_a_very_hot_lattice_takes_the_override():
    energy = (
        2 * np.random.default_rng(5).binomial(127, 1 / (1 + np.exp(2 / 45)), 4000) - 127
    )  # a chain of 128
    assert not reweight(energy, 45, 40).table.trusted.any()
    result = reweight(energy, 45, 40, assume_boltzmann=True)
    assert_holds(result.table.iloc[0], -127 * np.tanh(1 / 40))
    assert result.faults == [] and "Overridden: The energies look like" in str(result)


def test_a_neighbour_can_clear_a_run_that_varies_little():
    rng, T0 = np.random.default_rng(6), [45, 20, 10]
    energies = [2 * rng.binomial(127, 1 / (1 + np.exp(2 / T)), 4000) - 127 for T in T0]
    result = join(energies, T0, 40)
    assert result.warnings == []
    assert_holds(result.table.iloc[0], -127 * np.tanh(1 / 40))


def test_kelvin_without_a_unit_is_a_warning():
    assert "k_B=" in reweight(300 * E, 300).warnings[0]
    assert reweight(300 * E, 300, k_B=1).warnings == []


def everything_trusted(result, other):
    return {
        "table": result.table.trusted.any(),
        "ranges": bool(result.ranges),
        "at": result.at(1.01).trusted.any(),
        "peak": result.peak("hump").trusted,
        "histogram": result.histogram(1).trusted.any(),
        "crossing": crossing(result, other, "hump").trusted,
        "advice": np.isfinite(result.advice(1.1)).any(),
        "JSON": any(row["trusted"] for row in result.to_dict()["table"]),
        "text": " yes" in str(result),
        "plot": "trusted, with" in str([text.get_text() for text in result.plot().legends[0].texts]),
        "direct": getattr(result, "direct", result.table).trusted.any(),
    }


@pytest.mark.parametrize("joined", [False, True])
def test_a_doubt_reaches_everything_that_says_trusted(joined):
    hump = {"hump": lambda mean, T: mean["energy"] - 1e4 * (T - 1) ** 2}
    other = reweight(E, 1, derived={"hump": lambda mean, T: mean["energy"] + 5000 * (T - 1)})
    for vouched in (True, False):
        options = {"derived": hump, "assume_boltzmann": vouched}
        if joined:
            result = join([WALKERS, thermal(1.05)], [1, 1.05], 1, **options)
        else:
            result = reweight(WALKERS, 1, 1, **options)
        found = everything_trusted(result, other)
        assert found == dict.fromkeys(found, vouched)
    assert result.faults[0].startswith("Run 1: ") == joined


def test_a_run_that_is_too_short_has_that_for_its_fault():
    result = reweight(E[:15], 1)
    assert result.faults == result.warnings != []


def test_a_warning_that_leaves_a_trusted_range_is_no_fault():
    for result in (join([E, thermal(3)], [1, 3], 1), reweight(E, 1, 1, {"constant": np.ones(4000)})):
        assert result.warnings and result.ranges and result.faults == []


def test_a_bias_that_leaves_too_few_samples_is_named():
    hot = thermal(1.6, 2000)
    result = reweight(hot, 1, 1, log_p=-hot / 1.6)
    assert not result.table.trusted.any() and "undoing the bias" in result.warnings[0]
    assert result.trusted == pytest.approx(reweight(hot, 1.6, 1.6).trusted, rel=1e-3)


def test_rows_out_of_reach_have_their_cause_in_the_summary():
    result = reweight(E, 1)
    assert "sampled too seldom" in str(result) and "only specific_heat reads NO" in str(result)
    assert "NO" not in str(reweight(E, 1, 1))
