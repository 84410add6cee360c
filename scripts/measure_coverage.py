"""Write tables/coverage.csv."""

from histerr.pipeline.claims.coverage import coverage_table
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import Reference
from histerr.pipeline.tables import write_table

with current_job() as job:
    write_table(
        coverage_table(
            job.params.study.main_runs().energy, job.params.shown, Reference.load(job.input.reference)
        ),
        job.output[0],
    )
