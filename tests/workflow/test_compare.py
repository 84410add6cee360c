import re
import textwrap

import numpy as np
import pandas as pd
import pytest

from histerr.exact.kaufman import log_density
from histerr.paper.ensemble import accurate_range
from histerr.paper.exhibits import CRITICAL
from histerr.stats.density import Density
from projects import SMALL_CONFIG, Project, assert_tables_are_documented


def pasted(message):
    return textwrap.dedent(re.search(r"(?m)^ *(size|lattice): .*\n *compare:(\n *- .*)+", message)[0])


def test_a_list_of_lattices_gets_lines_that_work(tmp_path):
    project = Project.checkout(tmp_path, SMALL_CONFIG + "lattice: [kagome, triangular, honeycomb]\n")
    (tmp_path / "config.yaml").write_text(SMALL_CONFIG + pasted(project.run("paper", succeeds=False)))
    assert project.planned("paper")["fit"] == 3


def test_systems_side_by_side(project):
    config = project.folder / "config.yaml"
    config.write_text(SMALL_CONFIG.replace("size: 16", "size: [16, 12]"))
    offered = project.run("paper", succeeds=False).partition("To compare several, write:")[2]
    config.write_text(SMALL_CONFIG.replace("size: 16", pasted(offered)))
    stored = project.sample_files()
    project.run("paper")
    assert stored.items() <= project.sample_files().items()
    assert (project.results / "samples/ising-square-L12").is_dir()
    for figure in ("figures/compare", "figures/slope", "compare/ising-square-L12/figures/range"):
        assert (project.results / f"{figure}.pdf").exists()
    assert not (project.results / "report.html").exists()

    table = project.table("compare")
    assert table.upper[table.folder == "."].tolist() == project.table("range").upper.tolist()
    assert table["size"].unique().tolist() == [16, 12] and table.series.nunique() == 1
    for folder, rows in table.groupby("folder"):
        alphas, fits, one_run = (
            pd.read_csv(project.results / folder / f"tables/{name}.csv")
            for name in ("cut_off", "fits", "one_run")
        )
        expected = [*alphas.alpha[-2:], fits.a[0], *fits.b[1:3]]
        found = rows[["alpha", "range_alpha", "a", "lower_b", "upper_b"]].iloc[0].tolist()
        assert found == pytest.approx(expected, nan_ok=True) and found[0] > 0 and len(one_run) == 6
    small, fraction = Density(*log_density(12, 1.5, 3.5)), 0.04 * 256 / table.sigma[0]
    delta_T, sigma = np.linspace(-0.6, 0.9, 31), small.sigma(2.269)
    delta_U, _ = small.reweighting_error(2.269, 2.269 + delta_T, np.array([10, 30, 100]))
    rows = table[table.folder != "."]
    for column, tolerance, unit in (
        ("upper", 0.04 * 144, 1),
        ("scaled_upper", fraction * sigma, 2.269**2 / sigma),
    ):
        exact = accurate_range(delta_T, delta_U, tolerance, 1) / unit
        assert (abs(rows[column] - exact) < 4 * rows[f"{column}_err"]).all()
        assert (rows[f"{column}_err"] < 0.05 * exact).all()

    project.run()
    page = (project.results / "report.html").read_text(encoding="utf-8")
    assert "Systems side by side" in page and "<td>Ising, 12×12 square" in page
    assert_tables_are_documented(project, absent=CRITICAL.shows)
