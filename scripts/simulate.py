"""Sample one block of runs at the calibrated stride."""

from histerr.pipeline.blocks import read_plan
from histerr.pipeline.job import current_job
from histerr.sampling.runs import sample_block
from histerr.sampling.storage import save_runs

with current_job() as job:
    first = job.params.runs * int(job.wildcards.get("block", 0))
    runs = range(first, first + job.params.runs)
    save_runs(sample_block(read_plan(job), job.params.purpose, runs, job.params.length), job.output[0])
