import logging

import histerr
from histerr.simulation import chains


def test_a_long_job_shows_progress(monkeypatch, caplog):
    monkeypatch.setattr(chains, "SECONDS_BETWEEN_REPORTS", 0)
    with caplog.at_level(logging.INFO, "histerr"):
        histerr.simulate(size=4, n_samples=5000, stride=1)
    assert "4096 of 5000 steps" in caplog.text
