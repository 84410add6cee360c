"""Join the reference simulations into smooth curves with errors."""

from dataclasses import replace

from histerr.pipeline.blocks import read_block, read_plan
from histerr.pipeline.grid import delta_T_grid, reference_length, reference_temperature
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import measure_reference
from histerr.pipeline.tables import write_table

with current_job() as job:
    plan, span = read_plan(job), job.params.span
    blocks = (
        read_block(
            path,
            replace(plan, T=reference_temperature(plan, span, index, job.params.per_side)),
            "reference",
            block,
            reference_length(job.params.length, index),
            own_pilot=True,
        )
        for path, (index, block) in zip(job.input.blocks, job.params.places, strict=True)
    )
    reference = measure_reference(blocks, plan.T, delta_T_grid(plan, span), plan.seed)
    reference.save(job.output.reference)
    write_table(reference.table(), job.output.table)
