import histerr
from histerr.paper.calibration_table import calibration_table


def test_correlated_samples_are_warned_of():
    row = calibration_table(histerr.simulate(size=16, n_samples=100, stride=2)).iloc[0]
    assert row.correlation > 0.05 and "above the limit" in row.note
