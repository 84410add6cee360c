"""Draw the figures of one section's exhibits from their tables, as PDF and PNG."""

from histerr.pipeline.job import current_job
from histerr.paper.figures.drawing import save_exhibit
from histerr.paper.tables import read_tables

with current_job() as job:
    task, tables = job.params.task, read_tables(job.input)
    # Another CPU draws a few pixels differently, which git would show as a change.
    for exhibit in () if task.is_done() else task.exhibits:
        paths = (f"{job.wildcards.out}/figures/{exhibit.name}.{suffix}" for suffix in ("png", "pdf"))
        save_exhibit(exhibit, tables, task.settings, paths)
