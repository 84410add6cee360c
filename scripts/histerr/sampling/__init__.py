"""Calibrated, independent runs of a lattice model, and their files."""
