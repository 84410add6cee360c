"""Sample one block of runs at every step."""

from dataclasses import replace

from histerr.pipeline.blocks import read_plan
from histerr.pipeline.job import current_job
from histerr.sampling.runs import sample_block
from histerr.sampling.storage import save_runs

with current_job() as job:
    plan = read_plan(job)
    steps = job.params.length * plan.stride
    save_runs(
        sample_block(replace(plan, stride=1), "correlated", range(job.params.runs), steps), job.output[0]
    )
