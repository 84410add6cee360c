"""Write tables/observables.csv and tables/breakdown.csv."""

from histerr.paper.claims.observables import observables_tables
from histerr.paper.reference import Reference
from histerr.project.job import current_job
from histerr.project.tables import read_table, write_table

with current_job() as job:
    runs, n, fits = job.params.study.main_runs(), job.params.n, read_table(job.input.fits)
    reference = Reference.load(job.input.reference)
    curves, breakdown = observables_tables(
        runs.energy[:, :n], runs.magnetization[:, :n], reference, fits, runs.plan.seed
    )
    write_table(curves, job.output.curves)
    write_table(breakdown, job.output.breakdown)
