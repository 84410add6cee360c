"""What the tables say in words, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from histerr.paper.tables import SIDES, Tables, with_error

ROW = "{:>9}  {:>21}  {:>21}"
SUMMARIZED = ("range", "fits", "calibration", "agreement")  # the tables that this module reads


def fit_name(fit: Any) -> str:
    return f"Figure {3 if fit.figure == 'range' else 2}, {SIDES.get(fit.branch, 'both sides')}"


def main_fits(tables: Tables) -> Iterator[Any]:
    """The fits that the paper makes: one in Figure 2, and one for each side in Figure 3."""
    return (
        tables["fits"].query("figure == 'delta_u' or (figure == 'range' and branch != 'both')").itertuples()
    )


def table_warnings(tables: Tables) -> Iterator[str]:
    """The tables' notes as sentences. A note that several rows share is given once."""
    yield from filter(None, tables["calibration"].note)
    for branch, side in SIDES.items():
        for (fault, remedy), rows in tables["range"].groupby(
            [f"{branch}_fault", f"{branch}_remedy"], sort=False
        ):
            yield f"For n = {', '.join(map(str, rows.n))}, {side}, {fault}; {remedy}."
    fits = defaultdict(list)
    for fit in main_fits(tables):
        if fit.note:
            fits[fit.note].append(fit_name(fit))
    yield from (f"{'; '.join(names)}: {note}." for note, names in fits.items())
    agreement = tables["agreement"].iloc[0]
    if agreement.answer in ("no", "doubtful"):
        yield (
            f"A point lies {agreement.largest_z:.1f} standard errors from its {agreement.source} curve, "
            "which chance does in under 1% of runs. Try another seed. If it happens again, do not use "
            "these results."
        )


def result_lines(tables: Tables) -> Iterator[str]:
    table = tables["range"]
    yield f"The mean error in U stays within {table.tolerance.iloc[0]:g} for these T - T₀:"
    yield ROW.format("n", SIDES["lower"], SIDES["upper"])
    for row in table.itertuples():
        yield ROW.format(row.n, with_error(row.lower, row.lower_err), with_error(row.upper, row.upper_err))
    for fit in main_fits(tables):
        if fit.a > 0:
            a = f"a = {fit.a:.3g}, aσ = {with_error(fit.a_sigma, fit.a_sigma_err)}"
            b = f", b = {with_error(fit.b, fit.b_err)}" if fit.figure == "range" else ""
            poor = " (poor fit)" if fit.describes == "no" else ""
            yield f"{fit_name(fit)}: {'a at its bound' if fit.at_bound else a}{b}{poor}"
