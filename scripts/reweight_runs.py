"""Reweight every run, for every n, to the temperature grid, and check that its samples are independent."""

from histerr.pipeline.job import current_job
from histerr.paper.calibration_table import calibration_table
from histerr.paper.deviations import measure_deviations
from histerr.paper.reference import Reference
from histerr.paper.tables import write_table
from histerr.pipeline.store import StoredRuns

with current_job() as job:
    runs: StoredRuns = job.params.task.runs["samples"]
    reference, n_samples = Reference.load(job.input.reference), job.params.task.settings["n_samples"]
    energies = (block.plan.system.energy(run) for block in runs.each_block() for run in block.broken)
    deviations = measure_deviations(energies, n_samples, reference, runs.at_T0.seed)
    deviations.save(job.output.deviations)
    write_table(deviations.table(), job.output.table)
    write_table(calibration_table(runs.read()), job.output.calibration)
