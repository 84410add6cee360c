"""From an exhibit's tables to its files, in the layout that the config asks for."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from histerr.files import written_aside
from histerr.paper.exhibits import EXHIBITS, PAPER_FIGURES, Exhibit
from histerr.paper.figures.parts import literal
from histerr.paper.tables import Tables
from histerr.style import fix_layout, house_style, save


def save_exhibit(
    exhibit: Exhibit, tables: Tables, settings: Mapping[str, Any], paths: Iterable[str | Path]
) -> None:
    """`layout: column` is for the paper's three figures, which then carry no title and no remark."""
    column = exhibit in PAPER_FIGURES and settings["layout"] == "column"
    with house_style(column):
        figure = (exhibit.module.draw_column if column else exhibit.module.draw)(tables, settings["overlays"])
        if exhibit in EXHIBITS and not column:  # the others name their systems themselves
            system, T0 = settings["shown"][exhibit.name]
            figure.suptitle(f"{literal(system)}, $T_0 = {float(T0):g}$", fontsize="medium")
        fix_layout(figure)
        for path in paths:
            with written_aside(path) as aside:
                save(figure, aside)
