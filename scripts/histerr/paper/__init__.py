"""The paper's experiment: many runs at T0, reweighted and compared with the truth."""
