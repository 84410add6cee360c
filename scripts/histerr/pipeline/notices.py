"""What a run says: first the system and how long it will take, and last the results and every warning."""

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from histerr.critical.point import Search, ladder
from histerr.errors import HisterrError
from histerr.pipeline import cost
from histerr.pipeline.store import Block, Item, is_stored
from histerr.pipeline.study import Study

LONG_RUN = 600  # CPU seconds of simulation, from which a shorter run is suggested
SHORT_RUN = 300.0  # what the suggested size takes, at most
USUAL_N, USUAL_SEEDS = 1000, 1000


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    if seconds < 90 * 60:
        return f"{seconds / 60:.0f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 36000 else f"{seconds / 3600:.0f} h"


def _sampling_seconds(study: Study, **edit: Any) -> float:
    try:
        return sum(map(cost.sampling_seconds, Study(study.asked | edit | {"compare": []}).missing()))
    except HisterrError:  # the engine does not serve that size
        return float("inf")


def _shorter_runs(study: Study, pace: float) -> Iterator[str]:
    """The edits that would at least halve the simulation of the main system."""
    sizes, n_samples = (
        range(max(4, study.system.cell.smallest_size), study.system.size),
        study.settings["n_samples"],
    )
    fitting = bisect_right(sizes, SHORT_RUN, key=lambda size: pace * _sampling_seconds(study, size=size))
    edits = {
        "size": sizes[fitting - 1] if fitting else study.system.size,
        "n_samples": [n for n in n_samples if n <= USUAL_N] or [USUAL_N],
        "n_seeds": min(study.settings["n_seeds"], USUAL_SEEDS),
    }
    whole = pace * _sampling_seconds(study)
    for key, value in edits.items():
        if whole >= LONG_RUN and (seconds := pace * _sampling_seconds(study, **{key: value})) < whole / 2:
            yield f"`{key}: {value}` would cut the simulation to {duration(seconds)} of CPU time."


def plan(
    study: Study, items: Sequence[Item], seconds: list[float], cores: int, pace: float = 1.0
) -> Iterator[str]:
    """`items` are the stored files that this run makes, and `seconds` has each job's time here."""
    n, seeds = study.settings["n_samples"], study.settings["n_seeds"]
    others = f", and {len(study.compared)} more to compare" if study.compared else ""
    lengths = f"{n[0]} to {n[-1]}" if len(n) > 1 else n[0]
    subject = f"{study.system}, T₀ = T_c" if study.search else study.subject
    yield f"histerr: {subject}, n = {lengths}, {seeds} seeds{others}."
    for search in (item for item in items if isinstance(item, Search)):
        yield (
            "T_c is not known for {}, so it is first estimated from sizes {}, {} and {}, in about {}."
        ).format(
            search.system.family_name,
            *(system.size for system in ladder(search.system)),
            duration(pace * cost.sampling_seconds(search)),
        )

    blocks = {block.path: block for each in study.family for kind in each.blocks.values() for block in kind}
    stored, new = sum(map(is_stored, blocks.values())), sum(isinstance(item, Block) for item in items)
    line = f"Sample files: {stored} stored, {new} to simulate."
    computed = study.blocks["samples"][-1].runs.stop
    if new and computed > 1.1 * seeds:
        line += f" The engine makes {study.main.width} runs at once, so n_seeds: {computed} takes no longer."
    yield line

    if seconds:
        own = pace * cost.SNAKEMAKE
        elapsed = duration(own + cost.elapsed_seconds(seconds, cores))
        where = f"{cores} cores ({duration(own + sum(seconds))} of CPU time)" if cores > 1 else "one core"
        yield f"Expected time: about {elapsed} on {where}."
    if pace * sum(map(cost.sampling_seconds, items)) >= LONG_RUN:
        yield " ".join([*_shorter_runs(study, pace), "Finished files are kept if you stop."])


def closing(study: Study, made: Collection[str], warnings: Iterable[str]) -> Iterator[str]:
    """`made` has the files that the run has brought up to date. No other file is read."""
    # These need pandas, which planning does not.
    from histerr.paper.tables import read_tables
    from histerr.paper.writing.result_lines import SUMMARIZED, result_lines, table_warnings

    warnings = [*warnings, *study.cautions, *(each.note() for each in study.searches if is_stored(each))]
    for each in study.family:
        paths = [each.path(f"tables/{name}.csv") for name in SUMMARIZED]
        if all(path in made and Path(path).exists() for path in paths):
            tables = read_tables(paths)
            yield from result_lines(tables) if each is study else ()
            warnings += [
                (f"{each.subject}. " if each is not study else "") + text for text in table_warnings(tables)
            ]
    yield from (f"Note: {text}" for text in warnings)
    if study.path("report.html") in made:
        yield f"The report is {study.path('report.html')}"
    elif any(path.startswith(study.path("figures/")) for path in made):
        yield f"The figures are in {study.path('figures')}"
