"""Reweighting and its errors. Arrays in, arrays out: no lattices, files or Snakemake."""
