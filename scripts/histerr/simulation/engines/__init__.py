"""The Monte Carlo engines and what they share. The only package that imports numba."""
