"""Weights, time series and densities of states. Arrays in, numbers out: no lattices or files."""
