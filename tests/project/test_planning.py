"""Grids, costs, grades and warnings."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import histerr
from histerr.paper.calibration_table import calibration_table
from histerr.paper.grading import Check
from histerr.paper.grid import delta_T_grid, reference_temperature
from histerr.project import cost
from histerr.simulation import chains
from histerr.simulation.models import System
from histerr.simulation.plan import SamplingPlan
from projects import study_of

PLAN = SamplingPlan(System("ising", "square", 100), 2.269, "lanes", 1, 5, 80, 13, 2.5, 352.0)


@given(st.floats(0.05, 100), st.floats(0.01, 1e5), st.floats(1, 30))
def test_grid_holds_T0_stays_positive_and_is_spanned_by_the_reference(T0, sigma, span):
    plan = replace(PLAN, T=T0, sigma=sigma)
    grid = delta_T_grid(plan, span)
    assert 0 in grid and (grid < 0).sum() >= 4 <= (grid > 0).sum() and T0 + grid[0] > 0.4 * T0
    ends = [reference_temperature(plan, span, index, 4) for index in (-4, 0, 4)]
    assert ends == pytest.approx(T0 + np.array([grid[0], 0, grid[-1]]))


def test_resources_follow_the_config():
    small, large = (study_of(size=size, engine="lanes").blocks["samples"][0] for size in (100, 1000))
    assert cost.sampling_seconds(large) > 100 * cost.sampling_seconds(small)
    assert cost.sampling_megabytes(large) > cost.sampling_megabytes(small) + 256


def test_a_long_job_shows_progress(monkeypatch, caplog):
    monkeypatch.setattr(chains, "SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level(logging.INFO, "histerr"):
        histerr.simulate(size=4, n_samples=5000, stride=1)
    assert "4096 of 5000 steps" in caplog.text


def test_correlated_samples_are_warned_of(caplog):
    row = calibration_table(histerr.simulate(size=16, n_samples=100, stride=2)).iloc[0]
    assert row.correlation > 0.05 and "above the limit" in row.note and row.note in caplog.text


@pytest.mark.parametrize(
    ("value", "error", "outcome"),
    [
        (1.0, 0.01, "pass"),
        (1.11, 0.01, "pass"),
        (1.13, 0.01, "fail"),
        (1.0, 0.5, "undecided"),
        (9.0, 0.5, "fail"),
        (np.nan, 0, "undecided"),
    ],
)
def test_a_check_allows_two_errors_and_knows_when_it_is_too_noisy(value, error, outcome):
    assert Check("ratio", value, error, 0.9, 1.1).outcome == outcome
