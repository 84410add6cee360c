"""Write tables/statistical_error.csv."""

from histerr.paper.claims.statistical_error import statistical_error_table
from histerr.paper.reference import Reference
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    write_table(
        statistical_error_table(
            job.params.study.main_runs().energy, job.params.n_samples, Reference.load(job.input.reference)
        ),
        job.output[0],
    )
