# The settings that the results in this folder were made with. The workflow writes this file.
model: ising
states: 3
lattice: square
size: 100
T0: 2.269
n_samples: [10, 20, 50, 100, 200, 500, 1000]
n_seeds: 1000
seed: 1
tolerance: 0.01
engine: lanes
overlays: true
layout: report
compare: []
weights: {size: 32, n_samples: 10000, temperatures: auto}
delta_u: {n: 100, span: 7.0, fit_window: 3.5}
reference: {per_side: 4, n_samples: 2200}
munger_novotny:
  size: 16
  n_samples: [5, 10, 20, 50, 100]
