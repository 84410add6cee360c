"""Compute the finite-n curves, and the z-scores of the measurements against them."""

from histerr.paper.deviations import Deviations
from histerr.paper.expectations import agreement_table, finite_n_tables, z_score_table
from histerr.paper.reference import Reference
from histerr.paper.solutions import best_density
from histerr.paper.tables import write_table
from histerr.project.job import current_job, log

with current_job() as job:
    study = job.params.study
    reference, data = Reference.load(job.input.reference), Deviations.load(job.input.deviations)
    density, source = best_density(study.system, reference.T, reference.density)
    curves, ranges = finite_n_tables(density, source, data, study.tolerance)
    scores = z_score_table(density, data, reference.U[0], study.tolerance, curves, ranges)
    log.info("the largest |z| against the %s density of states is %.1f", source, scores.z.abs().max())
    write_table(curves, job.output.curves)
    write_table(ranges, job.output.ranges)
    write_table(scores, job.output.scores)
    write_table(agreement_table(data, reference.U, scores), job.output.agreement)
