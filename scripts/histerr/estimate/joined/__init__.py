"""Runs at several temperatures, joined by multi-histogram reweighting."""
