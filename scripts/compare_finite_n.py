"""Compute the finite-n curves, and the z-scores of the measurements against them."""

from histerr.paper.deviations import Deviations
from histerr.paper.expectations import finite_n_tables, z_score_table
from histerr.paper.reference import Reference
from histerr.paper.solutions import best_density
from histerr.project.job import current_job, log
from histerr.project.tables import write_table

with current_job() as job:
    reference, data = Reference.load(job.input.reference), Deviations.load(job.input.deviations)
    density, source = best_density(job.params.study.system, reference.T, reference.density)
    curves, ranges = finite_n_tables(density, source, data, job.params.tolerance)
    scores = z_score_table(density, data, reference.U[0], job.params.tolerance, curves, ranges)
    log.info("the largest |z| against the %s density of states is %.1f", source, scores.z.abs().max())
    write_table(curves, job.output.curves)
    write_table(ranges, job.output.ranges)
    write_table(scores, job.output.scores)
