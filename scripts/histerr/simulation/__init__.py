"""Lattices, models, and calibrated, independent runs of them."""
