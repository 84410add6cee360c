"""Draw one exhibit's figure from its tables, as PDF and PNG."""

from histerr.files import written_aside
from histerr.paper.exhibits import COMPARISON
from histerr.paper.tables import read_tables
from histerr.project.job import current_job
from histerr.style import house_style, save

with current_job() as job, house_style():
    study, exhibit = job.params.study, job.params.exhibit
    figure = exhibit.module.draw(read_tables(job.input), study.settings["overlays"])
    if exhibit != COMPARISON:  # its legend names the systems
        figure.suptitle(study.subject(exhibit, "{}, $T_0 = {:g}$"), fontsize="medium")
    for path in job.output:
        with written_aside(path) as aside:
            save(figure, aside)
