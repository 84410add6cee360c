# Several sizes and lattices side by side:
#   snakemake --cores N paper --configfile workflow/configs/compare.yaml

outdir: results/side_by_side
size: 64
tolerance: 0.015
n_seeds: 512
compare:
  - {size: 16}
  - {size: 32}
  - {lattice: triangular, size: 32}
  - {lattice: honeycomb, size: 24}
  - {lattice: cubic, size: 10}
