"""The manual's examples run and are right, and its links lead somewhere.

`python tests/test_docs.py` redraws docs/figures/ with the tutorials' own code.
"""

import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from manual import blocks, run_page
from projects import REPOSITORY
from written_files import assert_holds

PAGES = [*sorted(REPOSITORY.glob("*.md")), *sorted(REPOSITORY.glob("docs/*.md"))]


def rows(result, name):
    return result.table[result.table.observable == name]


def the_readmes_five_lines_give_the_exact_energy(names):
    code = next(code for language, code in blocks("README.md") if language == "python")
    assert len([line for line in code.splitlines() if line]) == 5
    energy = rows(names["result"], "energy")
    assert list(energy.trusted) == [True, True, False]
    exact = Density(*log_density(32, 2.25, 2.3)).mean(np.array([2.25, 2.3]))
    assert (abs(energy.value[:2] - exact) < 4 * energy.error[:2]).all()


def the_tutorial_agrees_with_the_exact_solution(names):
    exact = Density(*log_density(32, 2.0, 2.7))
    assert list(names["exact"].values()) == pytest.approx(exact.mean(np.array(list(names["exact"]))), abs=0.5)
    good = names["result"].at(np.linspace(2.0, 2.7, 71)).query("observable == 'energy' and trusted")
    assert (
        len(good) > 15 and (abs(good.value - exact.mean(good["T"].to_numpy())) < good.high - good.low).all()
    )
    assert rows(names["result"], "order_parameter").trusted.any()


def the_binder_tutorial_finds_Tc_and_nu(names):
    found, peak, T = names["x"], names["peak"], np.linspace(2.27, 2.29, 201)
    assert T[np.argmax(Density(*log_density(64, 2.27, 2.29)).specific_heat(T))] == pytest.approx(2.2817)
    assert abs(peak.T - 2.2817) < peak.high - peak.low
    assert abs(found.T - 2.269185) < found.high - found.low < 0.002
    assert abs(names["nu"].mean() - 1) < 4 * names["nu"].std() < 0.1


def the_recipes_give_the_exact_results(names):
    for row in rows(names["at_pressure"], "Volume").to_dict("records"):
        assert_holds(row, 100 / row["h"])
    for row in rows(names["at_mu"], "N").to_dict("records"):
        assert_holds(row, 300 * np.exp(row["h"] + 3))
    density, P = Density(*log_density(8, 1.5, 4)), np.exp(-names["F"]).filled(0).sum(axis=1)
    exact = np.histogram(density.energy, names["x_edges"], weights=density.distribution(2.3))[0]
    assert P / P.sum() == pytest.approx(exact, abs=0.015) and names["peak"].trusted


def the_references_examples_hold(names):
    assert rows(names["result"], "root").trusted.any() and names["from_histograms"].table.trusted.all()
    curves = names["with_slope"].table.pivot(index="T", columns="observable", values="uncorrected")
    assert np.gradient(np.log(curves.root), curves.index)[10] == pytest.approx(curves.slope[1], rel=0.01)


CHECKS = {
    "README.md": the_readmes_five_lines_give_the_exact_energy,
    "tutorial.md": the_tutorial_agrees_with_the_exact_solution,
    "tutorial-binder.md": the_binder_tutorial_finds_Tc_and_nu,
    "your-own-data.md": the_recipes_give_the_exact_results,
    "python.md": the_references_examples_hold,
}
TUTORIALS = [page for page in PAGES if page.name.startswith("tutorial")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    names = run_page(page, tmp_path).names
    if page.name in CHECKS:
        CHECKS[page.name](names)
    if page in TUTORIALS:
        shown = re.findall(r"\]\(figures/(.*)\)", page.read_text(encoding="utf-8"))
        assert [path.name for path in tmp_path.glob("*.png")] == shown


def test_every_check_has_its_page():
    assert set(CHECKS) <= {page.name for page in PAGES}


@pytest.mark.parametrize(
    "page", PAGES + sorted(REPOSITORY.glob("benchmarks/*.md")), ids=lambda page: page.name
)
def test_links_and_their_headings_exist(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings], link


if __name__ == "__main__":
    for tutorial in TUTORIALS:
        with tempfile.TemporaryDirectory() as folder:
            run_page(tutorial, folder)
            for figure in Path(folder).glob("*.png"):
                shutil.copy(figure, REPOSITORY / "docs" / "figures")
