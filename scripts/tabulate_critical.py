"""Write what the search for T_c found."""

from histerr.pipeline.job import current_job
from histerr.paper.figures.fig_critical import critical_tables
from histerr.paper.tables import write_table

with current_job() as job:
    search = job.params.task.settings["search"]
    for table, path in zip(critical_tables(search.read(), search.system), job.output, strict=True):
        write_table(table, path)
