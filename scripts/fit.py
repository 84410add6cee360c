"""Find the range for each n, and fit a and b."""

from histerr.paper.deviations import Deviations
from histerr.paper.fitting import fit_curves_table, fits_table
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    data, tolerance = Deviations.load(job.input.deviations), job.params.study.tolerance
    figure_2 = job.params.study.settings["delta_u"]
    fits = fits_table(data, figure_2["n"], figure_2["fit_window"], tolerance)
    write_table(data.range_table(tolerance, job.params.study.system.sites), job.output.range)
    write_table(fits, job.output.fits)
    write_table(fit_curves_table(fits, data), job.output.curves)
