"""Draw interval.png, the picture in error-bars.md."""

from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from histerr import style
from histerr.estimate.quantities import ENERGY
from histerr.estimate.replicas import Excursion, interval
from histerr.estimate.single import Run
from histerr.estimate.table_rows import Rows

PHI, ROWS, SHIFT = 0.5, 400, 1.1  # with Gaussian energies of sigma = 1, the true U is the shift

energy = lfilter([np.sqrt(1 - PHI**2)], [1, -PHI], np.random.default_rng(0).normal(size=ROWS))
run = Run({ENERGY: energy}, T0=0.1)
rows = Rows(next(run.targets(np.array([1 / (1 / run.T0 - SHIFT)]))))
excursion, replicas = Excursion.of(run.energy.z, run.tally, run.block_tau), rows.replicas(ENERGY)
extra = run.energy.mean + excursion.further * (energy[excursion.rows] - run.energy.mean)

with style.house_style():
    figure = style.new_figure(style.TWO_PANELS[0], 2.9)
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    for start in range(0, ROWS, 2 * len(extra)):
        left.axvspan(start, min(start + len(extra), ROWS), color="0.92", linewidth=0)
    left.plot(energy, color=style.BLUE, linewidth=0.6)
    left.plot(range(ROWS)[excursion.rows], energy[excursion.rows], color=style.BLACK)
    left.plot(ROWS + 20 + np.arange(len(extra)), extra, color=style.VERMILION)
    left.annotate("extra\nblock", (ROWS + 14, extra.max()), ha="right", va="top", color=style.VERMILION)
    left.set(xlabel="row", ylabel="energy $E$", title="A run in blocks")

    right.hist(replicas[1], 40, color=style.VERMILION, alpha=0.7, label="replicas")
    right.axvspan(*interval(replicas), color="0.92", zorder=0)
    right.axvline(rows[ENERGY].value, color=style.BLUE, label="estimate")
    right.axvline(SHIFT, color=style.BLACK, linestyle=":", label="truth")
    right.set(xlabel="reweighted $U$", ylabel="replicas", title="With the upper extra block")
    right.legend()
    style.save(figure, Path(__file__).with_suffix(".png"))
