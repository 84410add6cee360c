"""Reweight every run, for every n, to the temperature grid."""

from histerr.paper.deviations import measure_deviations
from histerr.paper.reference import Reference
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    study, reference = job.params.study, Reference.load(job.input.reference)
    energies = (study.system.energy(run) for block in study.main_blocks() for run in block.broken)
    deviations = measure_deviations(energies, study.settings["n_samples"], reference, study.main.seed)
    deviations.save(job.output.deviations)
    write_table(deviations.table(), job.output.table)
