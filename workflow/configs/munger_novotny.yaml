# The whole pipeline on the Münger-Novotny case: three-state Potts, with runs so short that the specific
# heat goes wrong inside the rule of thumb. The paper does not give their parameters; these are ours.
#
#   snakemake --cores N --configfile workflow/configs/munger_novotny.yaml

model: potts
states: 3
lattice: square
size: 16
T0: critical
n_samples: [5, 10, 20, 50, 100]
n_seeds: 4000
outdir: results/munger_novotny

delta_u:
  n: 10

munger_novotny:
  size: 16
  n_samples: [5, 10, 20, 50, 100]
