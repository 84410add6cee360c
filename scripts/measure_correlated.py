"""Write tables/correlated.csv."""

from dataclasses import replace

from histerr.pipeline.blocks import read_block, read_plan
from histerr.pipeline.claims.correlated import correlated_table
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import Reference
from histerr.pipeline.solutions import best_density
from histerr.pipeline.tables import write_table

with current_job() as job:
    plan, n, reference = read_plan(job), job.params.length, Reference.load(job.input.reference)
    chain = read_block(job.input.chain, replace(plan, stride=1), "correlated", 0, n * plan.stride)
    density, _ = best_density(plan.system, reference.T, reference.density)
    write_table(correlated_table(chain, n, reference, density, job.params.tolerance), job.output[0])
