# The paper's settings. docs/configuration.md has the limits of each key.

model: ising      # or potts
states: 3         # q, for Potts
lattice: square   # or triangular, honeycomb, kagome, cubic, bcc, fcc, diamond, or a unit cell
size: auto        # L, unit cells a side; auto is the paper's 100 in two dimensions, else 10^4 sites
T0: critical      # T_c of the infinite system to four figures, found if need be; or a number
n_samples: [10, 20, 50, 100, 200, 500, 1000]  # the paper's n; one number is fine too
n_seeds: 1000     # independent runs, each with its own random stream
seed: 1           # all streams derive from it
tolerance: 0.01   # accepted error in U per site: the paper's 100 at L = 100
engine: auto      # or lanes, tiles, scalar
max_stride: 1000  # refuse a system that needs more steps than this between samples
overlays: true    # add the exact curves and the rule of thumb, which the paper does not show
layout: report    # or column: the three figures as the paper lays them out, 8 cm wide
outdir: results   # where everything is written
compare: []       # more systems, such as [{size: 32}, {lattice: triangular}]

weights:              # Figure 1
  size: auto          # 32 for square, and about as many sites otherwise
  n_samples: 10000    # in its single run
  temperatures: auto  # T0 and three more (the paper's 2.3, 2.4 and 2.6), or a list

delta_u:           # Figure 2, and the temperature grid
  n: 100           # the entry of n_samples nearest to this is shown
  span: 7          # the grid reaches this far from T0, in units of T0^2 / sigma
  fit_window: 3.5  # a is fitted out to here, in the same units

reference:         # the independent simulations that give the true U(T)
  per_side: 4      # temperatures on each side of T0
  n_samples: 2200  # per run at T0, and a fifth of that at the others

munger_novotny:                    # the three-state Potts example, with parameters of our choosing
  size: 16                         # L
  n_samples: [5, 10, 20, 50, 100]  # its n
