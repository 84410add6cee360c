"""Find the range for each n, fit the constants, and set the measurements beside the finite-n curves."""

from histerr.pipeline.job import current_job, log
from histerr.paper.cut_off_fit import CutOff
from histerr.paper.deviations import Deviations
from histerr.paper.expectations import agreement_table, finite_n_tables, z_score_table
from histerr.paper.fitting import fit_curves_table, fits_table
from histerr.paper.reference import Reference
from histerr.paper.solutions import best_density
from histerr.paper.tables import write_table
from histerr.paper.writing.range_notes import range_table

with current_job() as job:
    settings = job.params.task.settings
    system, tolerance, figure_2 = settings["system"], settings["total_tolerance"], settings["delta_u"]
    reference, data = Reference.load(job.input.reference), Deviations.load(job.input.deviations)

    density, source = best_density(system, reference.T, reference.density)
    model = CutOff(density, data)
    fits = fits_table(model, figure_2["n"], figure_2["fit_window"], tolerance)
    alphas = model.table(figure_2["fit_window"], tolerance)
    write_table(range_table(data, tolerance, system, reference.density), job.output.range)
    write_table(fits, job.output.fits)
    write_table(fit_curves_table(fits, data), job.output.curves)
    write_table(alphas, job.output.cut_off)
    write_table(model.curves_table(alphas, tolerance), job.output.cut_off_curves)

    curves, ranges = finite_n_tables(density, source, data, tolerance)
    scores = z_score_table(density, data, reference.U[0], tolerance, curves, ranges)
    log.info("the largest |z| against the %s density of states is %.1f", source, scores.z.abs().max())
    write_table(curves, job.output.expected_curves)
    write_table(ranges, job.output.expected_ranges)
    write_table(scores, job.output.scores)
    write_table(agreement_table(data, reference.U, scores), job.output.agreement)
