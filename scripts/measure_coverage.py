"""Write tables/coverage.csv."""

from histerr.paper.claims.coverage import coverage_table
from histerr.paper.reference import Reference
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    write_table(
        coverage_table(
            job.params.study.main_runs().energy, job.params.shown, Reference.load(job.input.reference)
        ),
        job.output[0],
    )
