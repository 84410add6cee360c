"""Write tables/correlated.csv."""

from histerr.paper.claims.correlated import correlated_table
from histerr.paper.reference import Reference
from histerr.paper.solutions import best_density
from histerr.project.job import current_job
from histerr.project.study import CORRELATED_SAMPLES
from histerr.project.tables import write_table

with current_job() as job:
    plan, n, reference = job.params.study.main.plan(), CORRELATED_SAMPLES, Reference.load(job.input.reference)
    chain = job.params.study.read("correlated")
    density, _ = best_density(plan.system, reference.T, reference.density)
    write_table(correlated_table(chain, n, reference, density, job.params.tolerance), job.output[0])
