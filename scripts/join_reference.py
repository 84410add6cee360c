"""Join the reference simulations into smooth curves with errors."""

from histerr.paper.grid import delta_T_grid
from histerr.paper.reference import measure_reference
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    study = job.params.study
    plan, blocks = study.main.plan(), (block.read() for block in study.blocks["reference"])
    grid = delta_T_grid(plan, study.settings["delta_u"]["span"])
    reference = measure_reference(blocks, plan.T, grid, plan.seed)
    reference.save(job.output.reference)
    write_table(reference.table(), job.output.table)
