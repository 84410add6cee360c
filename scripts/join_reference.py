"""Join the reference simulations into smooth curves with errors."""

from histerr.pipeline.job import current_job
from histerr.paper.grid import delta_T_grid
from histerr.paper.reference import measure_reference
from histerr.paper.tables import write_table
from histerr.pipeline.store import StoredRuns

with current_job() as job:
    runs: StoredRuns = job.params.task.runs["reference"]
    plan = runs.at_T0.plan()
    grid = delta_T_grid(plan, job.params.task.settings["delta_u"]["span"])
    reference = measure_reference(runs.each_block(), plan.T, grid, plan.seed)
    reference.save(job.output.reference)
    write_table(reference.table(), job.output.table)
