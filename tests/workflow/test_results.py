"""The whole workflow on a small config: its files, and its numbers against exact ones."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy.optimize import brentq

import histerr
from histerr.exact.kaufman import log_density
from histerr.paper.exhibits import CRITICAL, EXHIBITS, PAPER_FIGURES
from histerr.paper.reference import measure_reference
from histerr.paper.tables import read_tables
from histerr.stats.density import Density
from histerr.style import fix_layout, house_style
from projects import assert_tables_are_documented

T0 = 2.269
EXACT = Density(*log_density(16, 1.5, 3.0))


def exact_delta_U(n, delta_T):
    return EXACT.reweighting_error(T0, T0 + np.atleast_1d(delta_T), np.array([n]))[0][0]


def test_the_promised_files_and_columns_exist(finished):
    columns = {
        "weights": "T E W",
        "reference": "T U U_err",
        "delta_u": "n delta_T delta_U delta_U_err",
        "range": "n lower lower_err upper upper_err",
        "fits": "figure branch a a_err b b_err",
        "cut_off": "figure n alpha alpha_err misfit",
        "one_run": "n share lower lower_err upper upper_err",
    }
    for name, promised in columns.items():
        assert list(finished.table(name))[: len(promised.split())] == promised.split()
    for name in (exhibit.name for exhibit in EXHIBITS):
        pdf, png = (finished.outputs()[f"{name}.{suffix}"] for suffix in ("pdf", "png"))
        assert pdf.startswith(b"%PDF") and png.startswith(b"\x89PNG")
        assert b"CreationDate" not in pdf


def test_every_table_and_column_is_documented(finished):
    assert_tables_are_documented(finished, absent=["compare", *CRITICAL.shows])


def test_reference_is_exact_within_its_errors(finished):
    table = finished.table("reference")
    T = table["T"].to_numpy()
    assert np.abs((table.U - EXACT.mean(T)) / table.U_err).max() < 4
    assert np.abs((table.C - EXACT.specific_heat(T)) / table.C_err).max() < 4


def test_delta_u_lies_on_the_exact_curve_with_honest_bars(finished):
    scores = finished.table("z_scores").query("quantity == 'delta_U'")
    for n, rows in finished.table("delta_u").groupby("n"):
        delta_U, spread = EXACT.reweighting_error(T0, T0 + rows.delta_T.to_numpy(), np.array([n]))
        z = (rows.delta_U - delta_U[0]) / rows.delta_U_err
        assert z.abs().max() < 4
        assert scores.z[scores.n == n].to_numpy() == pytest.approx(z.to_numpy(), abs=0.002)
        assert set(rows.runs) == {600 * (100 // n)}
        own_error = np.sqrt(rows.delta_U_err**2 - rows.reference_err**2).to_numpy()
        assert own_error == pytest.approx(spread[0] / np.sqrt(600 * (100 // n)), rel=0.25)


def test_ranges_are_exact_within_their_errors(finished):
    tolerance = 0.04 * 256
    for row in finished.table("range").itertuples():
        for sign, value, error in ((-1, row.lower, row.lower_err), (1, row.upper, row.upper_err)):
            exact = brentq(lambda x, n=row.n: abs(exact_delta_U(n, x)[0]) - tolerance, 0, sign * 0.6)
            assert abs(value - exact) < 4 * error < 0.25 * abs(exact)
    scores = finished.table("z_scores").query("quantity in ('lower', 'upper')")
    assert (scores.error / scores.expected_error).between(0.7, 1.3).all()


def test_figure_1_is_the_papers(finished):
    table = finished.table("weights")
    assert list(table["T"].unique()) == [2.269, 2.3, 2.4, 2.6]
    assert table.groupby("T")[["W", "exact"]].sum().to_numpy() == pytest.approx(1, abs=1e-3)
    at_T0, warmer = (table[table["T"] == T].set_index("E") for T in (2.269, 2.3))
    assert abs(at_T0.W @ at_T0.index + 1468.416637) < 4 * 98.649258 / np.sqrt(2000)
    factor = (warmer.W / at_T0.W).dropna()
    assert np.polyfit(factor.index, np.log(factor), 1)[0] == pytest.approx(1 / 2.269 - 1 / 2.3, rel=1e-5)


def test_other_claims_match_the_finite_n_formula(finished):
    for row in finished.table("ratio_bias").itertuples():
        # A correlation of up to 0.01 between samples adds 2% to these.
        assert abs(row.bias + exact_delta_U(row.n, row.delta_T)[0]) < 4 * row.bias_err + 0.02 * abs(row.bias)
    for row in finished.table("slope").itertuples():
        assert abs(row.slope - exact_delta_U(row.n, 1e-4)[0] / 1e-4) < 4 * row.slope_err + 0.02 * row.slope
    for row in finished.table("statistical_error").dropna(subset="regime").itertuples():
        spread = EXACT.reweighting_error(T0, np.array([T0 + row.delta_T]), np.array([row.n]))[1].item()
        assert abs(row.spread - spread) < 4 * row.spread_err
    heat = finished.table("observables").query("observable == 'C' and delta_T == 0").iloc[0]
    assert abs(heat.deviation - EXACT.specific_heat(T0) / heat.n) < 4 * heat.deviation_err
    potts = finished.table("munger_novotny").query("delta_T == 0")
    assert (
        abs(potts.C - potts.C_true * (1 - 1 / potts.n)) < 4 * potts.C_err + 0.02 * potts.C / potts.n
    ).all()
    unthinned, independent = (row for row in finished.table("correlated").iloc[[0, -1]].itertuples())
    assert abs(unthinned.factor - unthinned.formula) < 4 * unthinned.factor_err
    assert abs(independent.factor - 1) < 4 * independent.factor_err


def test_trusted_intervals_cover_where_the_usual_bar_does_not(finished):
    table = finished.table("coverage")
    trusted = table.dropna(subset="trusted")
    assert len(trusted) >= 3 and (trusted.trusted + 4 * trusted.trusted_err >= 0.95).all()
    assert table.usual.min() < 0.5


def test_calibration_is_recorded_with_the_real_correlation(finished):
    row = finished.table("calibration").iloc[0]
    assert row.stride > 1 and row.burn_in > row.stride and pd.isna(row.note)
    assert abs(row.correlation) < 0.02


def test_the_library_gives_the_workflows_samples(finished):
    stored = histerr.load_runs(finished.blocks()[0])
    assert np.array_equal(stored.energy, histerr.simulate(size=16, n_samples=100, seed=1).energy)


def test_the_reference_magnetization_matches_enumeration():
    """All 2^16 states of the 4 x 4 lattice, with no code shared with the reference."""
    spins = 1 - 2 * (np.arange(2**16)[:, None] >> np.arange(16) & 1).reshape(-1, 4, 4)
    energy = -(spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))).sum(axis=(1, 2))
    blocks = [histerr.simulate(size=4, T=T, n_samples=100) for T in (2.0, 2.4, 3.0)]
    table = measure_reference(blocks, 2.4, np.array([-0.4, -0.2, 0, 0.3, 0.6]), 1).table()
    weights = np.exp(-energy / table["T"].to_numpy()[:, None])
    exact = weights @ np.abs(spins.sum(axis=(1, 2))) / weights.sum(axis=1)
    assert (abs(table.abs_M - exact) < 4 * table.abs_M_err).all() and (table.abs_M_err < 0.005 * exact).all()


def test_crossovers_are_where_the_exact_error_meets_the_exact_spread(finished):
    def excess(delta_T, n):
        delta_U, spread = EXACT.reweighting_error(T0, np.array([T0 + delta_T]), np.array([n]))
        return (abs(delta_U) - spread).item()

    found = finished.table("crossover").dropna(subset="crossover_err")
    assert len(found) >= 3
    for row in found.itertuples():
        exact = brentq(excess, 0, 1.3 * row.crossover, args=row.n)
        assert abs(row.crossover - exact) < 4 * row.crossover_err < 0.15 * abs(exact)


def test_the_breakdown_of_C_matches_fresh_draws_from_the_exact_distribution(finished):
    found = finished.table("breakdown").query("observable == 'C'")
    energy = np.random.default_rng(1).choice(EXACT.energy, (20_000, 100), p=EXACT.distribution(T0))

    def excess(delta_T):
        T = T0 + delta_T
        weights = np.exp((1 / T0 - 1 / T) * (energy - energy.mean()))
        first, second = ((weights * energy**k).sum(axis=1) / weights.sum(axis=1) for k in (1, 2))
        heat = (second - first**2) / T**2
        return abs(EXACT.specific_heat(T) - heat.mean()) - heat.std()

    assert len(found) == 2
    for row in found.itertuples():
        expected = brentq(excess, 0, 1.3 * row.breakdown, xtol=1e-4)
        assert abs(row.breakdown - expected) < 4.1 * row.breakdown_err < 0.15 * abs(expected)


def test_the_verdicts_name_their_system_and_what_would_decide_them(finished):
    table = finished.table("claims")
    systems = table.groupby("name").system.first()
    assert systems["range_grows"] == "Ising, 16×16 square, T₀ = 2.269"
    assert "32×32" in systems["histogram_is_gaussian"] and "Potts" in systems["munger_novotny_explained"]
    assert (table.note.notna() == (table.outcome == "undecided")).all()
    assert set(table.outcome[table.verdict == "holds"]) == {"pass"}
    assert finished.table("agreement").answer.item() == "yes"


def test_report_is_one_self_contained_page(finished):
    page = (finished.results / "report.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/png') == len(EXHIBITS)
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    text = re.sub(r"<[^>]*>", " ", page)
    assert page.count('src="data:image/svg') >= len(EXHIBITS)
    order = [
        "What was reproduced",
        "Swendsen-Wang",
        "they are wrong by",
        "Figure 1.",
        "Yes, as far as",
        "holds in part",
        "Our own findings",
        "steps apart, after",
    ]
    assert re.search(".*".join(order), text, re.DOTALL)
    assert "no mark against the paper" in text and "numba" in text and not re.search(r"\bnan\b", text)


def test_a_column_figure_is_8_cm_wide_with_legible_type_and_no_remark(finished):
    tables = read_tables((finished.results / "tables").iterdir())
    assert tables["fits"].describes[0] == "no"
    for exhibit in PAPER_FIGURES:
        with house_style(column=True):
            fix_layout(figure := exhibit.module.draw_column(tables, True))
            box = figure.get_tightbbox()
        texts = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
        assert figure.get_figwidth() * 2.54 == pytest.approx(8) and 0 <= box.x0 < box.x1 <= 8 / 2.54
        assert min(text.get_fontsize() for text in texts) >= 7
        assert not any(re.search("poor|fit|off the scale", text.get_text()) for text in texts)
        (axes,) = figure.axes
        assert len(axes.child_axes) == (exhibit.name == "range")


def test_snakemakes_own_report_works(project):
    project.run("--report", "snakemake.html")
    assert "Other claims" in (project.folder / "snakemake.html").read_text(encoding="utf-8")
