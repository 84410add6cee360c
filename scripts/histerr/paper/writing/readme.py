"""The results in Markdown, which GitHub shows: as the output folder's README, and as a run's summary."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from histerr.paper.exhibits import Exhibit
from histerr.paper.tables import Tables
from histerr.paper.writing.result_lines import Rows, result_tables, table_warnings


def _as_text(text: object) -> str:
    """A lattice's name is the user's, and must not become a link, a formula or HTML."""
    return re.sub(r"([\\`*_\[\]<>|&$~#@!]|:(?=\S)|(?<=www)\.)", r"\\\1", " ".join(str(text).split()))


def _table(rows: Rows) -> str:
    header, *body = (f"| {' | '.join(map(_as_text, row))} |" for row in rows)
    return "\n".join([header, "|" + "--:|" * len(rows[0]), *body])


def results_in_markdown(tables: Tables, about: Mapping[str, Any], figures: Iterable[Exhibit] = ()) -> str:
    """It holds no date or commit, so that the same results give the same page."""
    parts = [
        f"# {_as_text(about['subject'])}",
        "How far the mean energy U can be reweighted from runs of n independent samples at T₀, after Newman "
        "and Palmer. `settings.yaml` has the settings, and `tables/` all the numbers.",
    ]
    for number, each in enumerate(figures, 1):
        title = _as_text(f"Figure {number}. {each.module.TITLE}")
        parts += [f"## {title}", f"![{title}](figures/{each.name}.png)", _as_text(each.module.CAPTION)]
    parts.append("## The ranges and the constants")
    for sentence, rows in result_tables(tables):
        parts += [_as_text(sentence), _table(rows)]
    notes = [*about["cautions"], *(search.note() for search in about["searches"]), *table_warnings(tables)]
    return "\n\n".join([*parts, *(f"Note: {_as_text(note)}" for note in notes)]) + "\n"
