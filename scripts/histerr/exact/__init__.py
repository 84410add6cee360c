"""Exact densities of states, for checking the simulations."""
