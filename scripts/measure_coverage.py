"""Write tables/coverage.csv."""

from histerr.pipeline.blocks import main_runs
from histerr.pipeline.claims.coverage import coverage_table
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import Reference
from histerr.pipeline.tables import write_table

with current_job() as job:
    write_table(
        coverage_table(main_runs(job).energy, job.params.shown, Reference.load(job.input.reference)),
        job.output[0],
    )
