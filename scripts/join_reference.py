"""Join the reference simulations into smooth curves with errors."""

from histerr.paper.grid import delta_T_grid
from histerr.paper.reference import measure_reference
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    plan, span = job.params.study.main.plan(), job.params.span
    blocks = (block.read() for block in job.params.study.blocks["reference"])
    reference = measure_reference(blocks, plan.T, delta_T_grid(plan, span), plan.seed)
    reference.save(job.output.reference)
    write_table(reference.table(), job.output.table)
