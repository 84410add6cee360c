import numpy as np
import pytest

from histerr.paper.grading import CLEAR, Cases, Check, needed_errors, quotient, untested, verdict

PASS, FAIL, NOISY = (
    Check("ratio", value, error, 0.9, 1.1) for value, error in ((1, 0.01), (2, 0.1), (1, 0.2))
)


@pytest.mark.parametrize(
    ("value", "error", "low", "high", "outcome"),
    [
        (1.0, 0.01, 0.9, 1.1, "pass"),
        (1.09, 0.01, 0.9, 1.1, "undecided"),
        (1.12, 0.01, 0.9, 1.1, "undecided"),
        (1.14, 0.01, 0.9, 1.1, "fail"),
        (0.02, 0.41, 0.1, 10, "undecided"),
        (1.0, 0.11, 1.2, np.inf, "undecided"),
        (np.nan, 0, 0.9, 1.1, "undecided"),
        (1.0, np.nan, 0.9, 1.1, "undecided"),
    ],
)
def test_noise_never_decides_a_check(value, error, low, high, outcome):
    assert Check("ratio", value, error, low, high).outcome() == outcome


@pytest.mark.parametrize(
    ("checks", "expected"),
    [
        ([PASS, PASS], "holds"),
        ([PASS, NOISY], "undecided"),
        ([PASS, untested("", "")], "undecided"),
        ([PASS, FAIL], "holds in part"),
        ([FAIL], "does not hold"),
        ([untested("", "")], "not tested"),
    ],
)
def test_a_claim_holds_only_if_every_check_passes(checks, expected):
    assert verdict(checks, CLEAR) == expected


def test_the_seeds_that_are_asked_for_would_decide_the_check():
    seeds = int(NOISY.what_would_decide(CLEAR, 100).split("n_seeds: ")[1].split()[0])
    assert NOISY._replace(error=NOISY.error * (100 / seeds) ** 0.5).outcome() == "pass"
    assert "n_seeds" not in NOISY.what_would_decide(CLEAR, None)


def test_few_seeds_and_noisy_divisors_ask_for_more():
    assert needed_errors(4) > 9 and needed_errors(1000) == pytest.approx(CLEAR, rel=0.01)
    assert np.isnan(quotient(1.0, 0.1, 0.1, 0.07)).all()


def outcomes(*checks):
    return [check.outcome() for check in Cases("fits", checks, PASS).summary(CLEAR)]


def test_a_failure_at_one_n_is_not_hidden_by_noise_at_another():
    assert outcomes(NOISY._replace(error=9), FAIL) == ["fail"]
    assert outcomes(PASS, NOISY) == ["undecided"]


def test_a_claim_that_holds_for_some_cases_only_shows_one_of_each():
    assert outcomes(PASS, NOISY, FAIL, PASS) == ["fail", "pass"]
    worst, _ = Cases("fits", [PASS, NOISY, FAIL, PASS], PASS).summary(CLEAR)
    assert "worst of 4 fits, with 2 clearly in bounds" in worst.quantity
