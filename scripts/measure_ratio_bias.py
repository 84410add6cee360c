"""Write tables/ratio_bias.csv."""

from histerr.paper.claims.ratio_bias import ratio_bias_table
from histerr.paper.reference import Reference
from histerr.project.job import current_job
from histerr.project.tables import write_table

with current_job() as job:
    write_table(
        ratio_bias_table(
            job.params.study.main_runs().energy, job.params.n_samples, Reference.load(job.input.reference)
        ),
        job.output[0],
    )
