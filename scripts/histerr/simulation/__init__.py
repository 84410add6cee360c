"""Lattices, models and the engines that sample them. The only package that imports numba."""
