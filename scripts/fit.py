"""Find the range for each n, fit a and b, and set the measurements beside the finite-n curves."""

from histerr.pipeline.job import current_job, log
from histerr.paper.deviations import Deviations
from histerr.paper.expectations import agreement_table, finite_n_tables, z_score_table
from histerr.paper.fitting import fit_curves_table, fits_table
from histerr.paper.reference import Reference
from histerr.paper.solutions import best_density
from histerr.paper.tables import write_table

with current_job() as job:
    settings = job.params.task.settings
    system, tolerance, figure_2 = settings["system"], settings["total_tolerance"], settings["delta_u"]
    reference, data = Reference.load(job.input.reference), Deviations.load(job.input.deviations)

    fits = fits_table(data, figure_2["n"], figure_2["fit_window"], tolerance)
    write_table(data.range_table(tolerance, system.sites), job.output.range)
    write_table(fits, job.output.fits)
    write_table(fit_curves_table(fits, data), job.output.curves)

    density, source = best_density(system, reference.T, reference.density)
    curves, ranges = finite_n_tables(density, source, data, tolerance)
    scores = z_score_table(density, data, reference.U[0], tolerance, curves, ranges)
    log.info("the largest |z| against the %s density of states is %.1f", source, scores.z.abs().max())
    write_table(curves, job.output.expected_curves)
    write_table(ranges, job.output.expected_ranges)
    write_table(scores, job.output.scores)
    write_table(agreement_table(data, reference.U, scores), job.output.agreement)
