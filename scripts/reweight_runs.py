"""Reweight every run, for every n, to the temperature grid."""

from histerr.paper.deviations import measure_deviations
from histerr.paper.reference import Reference
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    plan = job.params.study.main.plan()
    energies = (plan.system.energy(run) for block in job.params.study.main_blocks() for run in block.broken)
    deviations = measure_deviations(
        energies, job.params.n_samples, Reference.load(job.input.reference), plan.seed
    )
    deviations.save(job.output.deviations)
    write_table(deviations.table(), job.output.table)
