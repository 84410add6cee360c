"""What the tables say in words, for the terminal and the report alike."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from histerr.paper.tables import SIDES, Tables, with_error

SUMMARIZED = ("range", "one_run", "fits", "cut_off", "calibration", "agreement")  # all that this module reads
Rows = list[list[str]]  # the first is the header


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


def range_rows(tables: Tables) -> Rows:
    rows = tables["range"].to_dict("records")
    found = ([str(row["n"]), *(with_error(row[side], row[f"{side}_err"]) for side in SIDES)] for row in rows)
    return [["n", *SIDES.values()], *found]


def one_run_range(row: Any) -> str:
    if row.at_T0 <= row.share:
        is_close = row.share - row.at_T0 < 0.01  # so that it is not rounded up to the share itself
        return f"none: {row.at_T0:.{is_close:d}%} even at T₀"
    lower, upper = (
        "beyond the grid" if np.isnan(edge) else f"{edge:+#.2g}".rstrip(".").replace("-", "−")
        for edge in (row.lower, row.upper)
    )
    return lower if lower == upper else f"{lower} to {upper}"


def one_run_rows(tables: Tables) -> Rows:
    table = tables["one_run"]
    found = ([str(n), *map(one_run_range, rows.itertuples())] for n, rows in table.groupby("n"))
    return [["n", *(f"{share:.0%} of runs" for share in table.share.unique())], *found]


def a_in_words(a_sigma: float, error: float, describes: str) -> str:
    """An a without an error is one at its bound."""
    text = with_error(a_sigma, error, 1) if error > 0 or np.isnan(a_sigma) else "at its bound"
    return text + " (poor fit)" * (describes == "no")


def constant_rows(tables: Tables) -> Rows:
    rows, alphas = [["fit", "a", "aσ", "b", "α"]], tables["cut_off"]
    for fit in main_fits(tables):
        if fit.a > 0:
            a_sigma = a_in_words(fit.a_sigma, fit.a_sigma_err, fit.describes)
            b = with_error(fit.b, fit.b_err, 1) if fit.figure == "range" else ""
            rows.append([fit_name(fit), "" if fit.at_bound else f"{fit.a:.3g}", a_sigma, b, ""])
    shown = {2: alphas[alphas.n == tables["fits"].n_min.iloc[0]].iloc[0], 3: alphas.iloc[-1]}
    for number, fit in shown.items():
        if fit.alpha > 0:
            rows.append([f"Figure {number}, true P(E)", "", "", "", with_error(fit.alpha, fit.alpha_err, 1)])
    return rows


def result_tables(tables: Tables) -> list[tuple[str, Rows]]:
    """The ranges and the constants, each with a sentence that introduces it."""
    within = f"within {tables['range'].tolerance.iloc[0]:g} J of the truth for these T - T₀:"
    about = f"The constants, with Figure 2 at n = {tables['fits'].n_min.iloc[0]:.0f}."
    found = [
        (f"The mean of U over many runs stays {within}", range_rows(tables)),
        (f"A single run also has its own scatter. Its U stays {within}", one_run_rows(tables)),
        (f"{about} Their errors leave out the choice of fit window:", constant_rows(tables)),
    ]
    return [(sentence, rows) for sentence, rows in found if len(rows) > 1]


def result_lines(tables: Tables) -> Iterator[str]:
    for sentence, rows in result_tables(tables):
        yield sentence
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from (
            "".join(x.rjust(width + 3) for x, width in zip(row, widths, strict=True)).rstrip() for row in rows
        )
