"""Write tables/correlated.csv."""

from histerr.pipeline.claims.correlated import correlated_table
from histerr.pipeline.job import current_job
from histerr.pipeline.reference import Reference
from histerr.pipeline.solutions import best_density
from histerr.pipeline.study import CORRELATED_SAMPLES
from histerr.pipeline.tables import write_table

with current_job() as job:
    plan, n, reference = job.params.study.main.plan(), CORRELATED_SAMPLES, Reference.load(job.input.reference)
    chain = job.params.study.read("correlated")
    density, _ = best_density(plan.system, reference.T, reference.density)
    write_table(correlated_table(chain, n, reference, density, job.params.tolerance), job.output[0])
