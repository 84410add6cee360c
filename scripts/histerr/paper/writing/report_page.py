"""Fill the report's template. Everything, the figures too, ends up in the one page."""

import base64
import io
import platform
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import histerr
from histerr.paper.ensemble import CLEAR
from histerr.paper.exhibits import Exhibit
from histerr.paper.grading import MAX_MISFIT, measured_a, nearest, usual_fits
from histerr.paper.tables import SIDES, Tables, with_error
from histerr.paper.writing.result_lines import (
    Rows,
    a_in_words,
    fit_name,
    main_fits,
    one_run_range,
    one_run_rows,
    range_rows,
    table_warnings,
)
from histerr.stats.criterion import implied_b
from histerr.style import house_style

PACKAGES = ("snakemake", "numpy", "scipy", "numba", "matplotlib", "pandas")
PAPERS_SYSTEM = "Ising, 100×100 square, T₀ = 2.269"


def bounds(low: float, high: float) -> str:
    if np.isinf(high):
        return f"at least {with_error(low)}"
    return f"at most {with_error(high)}" if np.isinf(low) else f"{with_error(low)} to {with_error(high)}"


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        else:
            yield prefix + key, value


@cache
def _typeset(formula: str) -> str:
    """An equation as SVG, in base 64. It needs no script and no font from the reader's browser."""
    figure, file = Figure(), io.BytesIO()
    with house_style():
        figure.text(0, 0, f"${formula}$", fontsize=14)
        figure.savefig(file, format="svg", bbox_inches="tight", pad_inches=0.04, metadata={"Date": None})
    return base64.b64encode(file.getvalue()).decode()


def _worst_miss(tables: Tables) -> pd.Series | None:
    """Where Figure 2's runs are most wrong beside their own scatter, if that is by more than the scatter."""
    rows = tables["delta_u"].query(f"n == {tables['fits'].n_min.iloc[0]} and spread > 0")
    rows = rows[rows.delta_U.abs() - CLEAR * rows.delta_U_err > rows.spread]
    return rows.iloc[np.argmax(rows.delta_U.abs() / rows.spread)] if len(rows) else None


def _compared_rows(table: pd.DataFrame) -> Rows:
    """Figure 3's cells have a line for each side of T0."""
    rows = [["System", "aσ, Figure 2", "α, Figure 2", "aσ, Figure 3", "b, Figure 3", "α, Figure 3"]]
    for _, row in table.drop_duplicates("folder").iterrows():
        curve, *sides = (
            a_in_words(row[f"{x}a"] * row.sigma, row[f"{x}a_err"] * row.sigma, row[f"{x}describes"])
            for x in ("", "lower_", "upper_")
        )
        alpha, *b, range_alpha = (
            with_error(row[x], row[f"{x}_err"], 1) for x in ("alpha", "lower_b", "upper_b", "range_alpha")
        )
        rows.append(
            [f"{row.system}, n = {row.figure_2_n}", curve, alpha, "\n".join(sides), "\n".join(b), range_alpha]
        )
    return rows


def _extent(values: Iterable[float]) -> str:
    """Empty if none of the values was measured."""
    found = sorted(float(f"{value:.2g}") for value in values if value > 0)
    return " to ".join(dict.fromkeys(map(with_error, found[:1] + found[-1:])))


def _constants(tables: Tables) -> dict[str, Any]:
    """How far the constants move with what the paper leaves open."""
    fits, windows = tables["fits"], usual_fits(tables)
    n = fits.n_min.iloc[0]
    same_n = windows[windows.n == n]
    return {
        "n": int(n),
        "a_sigma": _extent(measured_a(fit)[0] for fit in windows.itertuples()),
        "a_sigma_of_range": _extent(measured_a(fit)[0] for fit in main_fits(tables) if fit.figure == "range"),
        "a_sigma_by_window": _extent(same_n.a_sigma[same_n.a_sigma_err > 0]),
        "alpha_by_window": _extent(same_n.alpha),
        "implied_b": implied_b(tables["range"].tolerance.iloc[0], fits.sigma.iloc[0]),
        "curve": tables["cut_off"].query(f"n == {n}").iloc[0],
        "range": tables["cut_off"].iloc[-1],
    }


def render_report(
    template: str, tables: Tables, images: Mapping[Exhibit, str], about: Mapping[str, Any]
) -> str:
    figures = {
        exhibit.name: {
            "number": number,
            "title": exhibit.module.TITLE,
            "png": base64.b64encode(Path(image).read_bytes()).decode(),
            "caption": exhibit.module.CAPTION,
            "equations": [(name, text, _typeset(text)) for name, text in exhibit.module.EQUATIONS.items()],
        }
        for number, (exhibit, image) in enumerate(images.items(), 1)
    }
    claims = {name: list(rows.itertuples()) for name, rows in tables["claims"].groupby("name", sort=False)}
    verdicts = tables["claims"].query("kind == 'claim'").drop_duplicates("name").verdict
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(template).render(
        subject=str(about["subject"]),
        estimates=[search.note() for search in about["searches"]],
        papers_system=PAPERS_SYSTEM,
        figures=figures,
        notes=[*about["cautions"], *table_warnings(tables)],
        calibration=tables["calibration"].iloc[0],
        fits=list(tables["fits"].itertuples()),
        ranges=list(tables["range"].itertuples()),
        reached={side: list(tables["range"].dropna(subset=side).to_dict("records")) for side in SIDES},
        range_rows=range_rows(tables),
        one_run_rows=one_run_rows(tables),
        one_run=tables["one_run"].iloc[-1],
        one_run_range=one_run_range,
        constants=_constants(tables),
        compared=_compared_rows(tables["compare"]) if "compare" in tables else [],
        U0=nearest(tables["reference"], "T", tables["fits"].T0.iloc[0]).U,
        commit=about["commit"],
        worst_miss=_worst_miss(tables),
        claims=claims,
        tally=verdicts.value_counts().to_dict(),
        agreement=tables["agreement"].iloc[0],
        settings=dict(_flattened(about["everything"])),
        versions={"histerr": histerr.__version__, "Python": platform.python_version()}
        | {name: version(name) for name in PACKAGES},
        sides=SIDES,
        fit_name=fit_name,
        clear=CLEAR,
        max_misfit=MAX_MISFIT,
        with_error=with_error,
        bounds=bounds,
    )
