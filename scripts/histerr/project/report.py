"""Fill the report's template. Everything, the figures too, ends up in the one page."""

import base64
import platform
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

import histerr
from histerr.paper.exhibits import EXHIBITS
from histerr.paper.grading import ALLOWED_ERRORS
from histerr.paper.tables import Tables
from histerr.project.study import Study

PACKAGES = ("snakemake", "numpy", "scipy", "numba", "matplotlib", "pandas")


def with_error(value: float, error: float = 0.0) -> str:
    """To the first two digits of the error."""
    if np.isnan(value):
        return "–"
    if not error > 0:
        return f"{value:.3g}".replace("-", "−")
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}".replace("-", "−")


def bounds(low: float, high: float) -> str:
    if np.isinf(high):
        return f"at least {with_error(low)}"
    return f"at most {with_error(high)}" if low == 0 else f"{with_error(low)} to {with_error(high)}"


def _flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        else:
            yield prefix + key, value


def agreement(z_scores: pd.DataFrame) -> pd.DataFrame:
    """For each kind of quantity: how many z-scores, their rms and largest size, and the error bars' ratio."""
    table = z_scores.dropna(subset="z").assign(
        ratio=lambda t: t.error / t.expected_error, size=lambda t: t.z.abs()
    )
    return table.groupby("quantity", sort=False).agg(
        points=("z", "count"),
        rms=("z", lambda z: np.sqrt((z**2).mean())),
        largest=("size", "max"),
        ratio=("ratio", "median"),
    )


def render_report(template: Path, tables: Tables, images: Sequence[str], study: Study) -> str:
    figures = [
        {
            "name": exhibit.name,
            "title": exhibit.module.TITLE,
            "png": base64.b64encode(Path(image).read_bytes()).decode(),
            "caption": exhibit.module.CAPTION,
        }
        for exhibit, image in zip(EXHIBITS, images, strict=True)
    ]
    notes = [*study.cautions, *(note for note in tables["calibration"].note if note)]
    notes += [f"Range at n = {row.n}, {row.note}." for row in tables["range"].itertuples() if row.note]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.from_string(template.read_text(encoding="utf-8")).render(
        figures=figures,
        notes=notes,
        calibration=tables["calibration"].iloc[0],
        fits=list(tables["fits"].itertuples()),
        ranges=list(tables["range"].itertuples()),
        claims=[list(rows.itertuples()) for _, rows in tables["claims"].groupby("name", sort=False)],
        agreement=list(agreement(tables["z_scores"]).itertuples()),
        source=tables["z_scores"].source.iloc[0],
        allowed_errors=ALLOWED_ERRORS,
        settings=dict(_flattened(study.settings)),
        versions={"histerr": histerr.__version__, "Python": platform.python_version()}
        | {name: version(name) for name in PACKAGES},
        with_error=with_error,
        bounds=bounds,
    )
