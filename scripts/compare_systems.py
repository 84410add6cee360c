"""Put the ranges of the main system and of those in `compare` into one table."""

from pathlib import Path

from histerr.paper.deviations import Deviations
from histerr.paper.figures.fig_compare import compare_table
from histerr.paper.tables import write_table
from histerr.project.job import current_job

with current_job() as job:
    main, systems = job.params.study, []
    subjects = [study.subject() for study in main.family]
    for study, subject, path in zip(main.family, subjects, job.input, strict=True):
        folder = Path(study.settings["outdir"]).relative_to(main.settings["outdir"]).as_posix()
        name = subject + (
            f" ({Path(folder).name})" if study is not main and subjects.count(subject) > 1 else ""
        )
        systems.append(
            ({"system": name, "folder": folder}, Deviations.load(path), study.tolerance, study.system.sites)
        )
    write_table(compare_table(systems), job.output[0])
