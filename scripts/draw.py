"""Draw the figures of one section's exhibits from their tables, as PDF and PNG."""

from histerr.pipeline.job import current_job
from histerr.files import written_aside
from histerr.paper.exhibits import EXHIBITS
from histerr.paper.figures.parts import literal
from histerr.paper.tables import read_tables
from histerr.style import fix_layout, house_style, save

with current_job() as job, house_style():
    task = job.params.task
    tables, settings = read_tables(job.input), task.settings
    # Another CPU draws a few pixels differently, which git would show as a change.
    for exhibit in () if task.is_done() else task.exhibits:
        figure = exhibit.module.draw(tables, settings["overlays"])
        if exhibit in EXHIBITS:  # the others name their systems themselves
            system, T0 = settings["shown"][exhibit.name]
            figure.suptitle(f"{literal(system)}, $T_0 = {float(T0):g}$", fontsize="medium")
        fix_layout(figure)
        for suffix in ("png", "pdf"):
            with written_aside(f"{job.wildcards.out}/figures/{exhibit.name}.{suffix}") as aside:
                save(figure, aside)
