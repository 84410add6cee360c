"""Each term that widens an interval or narrows the trust is there for a case that goes wrong without it."""

import numpy as np
import pytest
from scipy.special import ndtr

from histerr.estimate import intervals, result_rows
from histerr.estimate.intervals import Caution, Prediction, interval
from histerr.estimate.joining.joined_runs import JoinedRuns, Station
from histerr.estimate.result_rows import NO_ERROR, Assessments
from histerr.estimate.run import Run
from histerr.estimate.tails import ENERGY_MARGIN, Tail
from histerr.estimate.weighing import Weighing


def target(energy, T0, T, **observables):
    return next(Run(energy, T0, 1.0, observables, sound=True).targets(np.array([T])))


def wrongly_trusted(targets, name, truth):
    """The share of the runs whose interval is trusted and misses."""
    rows = [Assessments(one)[name].row for one in targets]
    return np.mean([row.trusted and not row.low <= truth <= row.high for row in rows])


def test_a_skewed_observable_needs_the_cornish_fisher_term():
    """The upper end should fall short of the mean of a squared normal in 2.5% of the runs."""
    count, weighing, no_model = 3000, Weighing(np.full(100, 0.01)), Prediction(NO_ERROR, NO_ERROR, 0.0, 0.0)
    runs = np.random.default_rng(0).normal(size=(count, 100)) ** 2
    estimates = [weighing.estimate(weighing.average(run)) for run in runs]
    with_it, without = (
        np.mean([interval(change(found), no_model, Caution(100))[1] < 1 for found in estimates])
        for change in (lambda found: found, lambda found: found._replace(skewness=0.0))
    )
    assert with_it < 0.025 + 4 * np.sqrt(0.025 / count) < without


def test_a_long_tail_needs_the_models_say(monkeypatch):
    """Gamma energies have U = shape T. The runs that miss their tail show too little skewness as well."""
    shape, T, rng = 10, 1.62, np.random.default_rng(0)
    targets = [target(rng.gamma(shape, size=1000), 1.0, T) for _ in range(1000)]
    targets = [one for one in targets if one.shift <= one.tail.reach(ENERGY_MARGIN)]
    with_it = wrongly_trusted(targets, "energy", shape * T)
    monkeypatch.setattr(Tail, "unrefuted", property(lambda tail: 0.0))
    assert with_it < 0.05 < wrongly_trusted(targets, "energy", shape * T)


@pytest.fixture
def with_and_without(monkeypatch):
    def shares(margin, *case):
        with_it = wrongly_trusted(*case)
        monkeypatch.setattr(result_rows, margin, ENERGY_MARGIN)
        return with_it, wrongly_trusted(*case)

    return shares


def test_a_faint_second_phase_needs_the_specific_heats_margin(with_and_without):
    rng, shift, share, distance = np.random.default_rng(0), 1.8, 0.002, 3.0
    runs = rng.normal(size=(150, 1000)) + distance * (rng.random((150, 1000)) < share)
    grown = 1 / (1 + (1 / share - 1) * np.exp(-shift * distance))
    heat = (10 - shift) ** 2 * (1 + distance**2 * grown * (1 - grown))
    targets = [target(energy, 0.1, 1 / (10 - shift)) for energy in runs]
    with_it, without = with_and_without("VARIANCE_MARGIN", targets, "specific_heat", heat)
    assert with_it < 0.05 and without > 0.25


def test_an_observable_that_jumps_at_the_edge_needs_its_margin(with_and_without):
    runs, shift = np.random.default_rng(0).normal(size=(200, 1000)), 1.95
    targets = [target(E, 0.1, 1 / (10 - shift), x=ndtr(E) + (E > 3)) for E in runs]
    truth = ndtr(shift / np.sqrt(2)) + ndtr(shift - 3)
    with_it, without = with_and_without("OBSERVABLE_MARGIN", targets, "x", truth)
    assert with_it < 0.08 and without > 0.16


def test_a_run_that_drew_a_heavy_sample_keeps_most_of_its_short_side(monkeypatch):
    """For Gaussian energies, the variance is the same at every temperature."""
    shift, runs = 1.4, np.random.default_rng(0).normal(size=(600, 2000))
    targets = [target(energy, 0.1, 1 / (10 - shift)) for energy in runs]

    def too_high():
        return np.mean([Assessments(one)["specific_heat"].row.low > (10 - shift) ** 2 for one in targets])

    with_it = too_high()
    monkeypatch.setattr(intervals, "MOST_SKEW", 1.0)
    assert with_it < 0.025 < too_high()


def test_a_long_neighbour_does_not_make_independent_samples_look_slow():
    rng = np.random.default_rng(0)
    energies = {T: T * rng.gamma(100, size=n) for T, n in ((1, 300), (1.1, 10_000))}
    stations = [
        Station(Run(E, T, 1.0, {}, sound=True), {"energy": E}, np.ones(len(E), bool))
        for T, E in energies.items()
    ]
    beyond = next(JoinedRuns(stations, 1.0).targets(np.array([0.92])))
    assert Assessments(beyond)["energy"].caution.excursions.slowness < 1.3
