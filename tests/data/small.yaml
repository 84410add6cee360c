size: 16
n_samples: [10, 30, 100]
n_seeds: 600
tolerance: 0.04
weights: {n_samples: 2000}
reference: {per_side: 2, n_samples: 1000}
delta_u: {span: 4}
munger_novotny: {size: 8}
