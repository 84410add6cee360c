"""Draw one exhibit's figure from its tables, as PDF and PNG."""

from histerr.files import written_aside
from histerr.paper.tables import read_tables
from histerr.project.job import current_job
from histerr.style import house_style, save

with current_job() as job, house_style():
    study, exhibit = job.params.study, job.params.exhibit
    figure = exhibit.module.draw(read_tables(job.input), study.settings["overlays"])
    figure.suptitle(getattr(exhibit.module, "SYSTEM", study.title(exhibit.runs)), fontsize="medium")
    for path in job.output:
        with written_aside(path) as aside:
            save(figure, aside)
