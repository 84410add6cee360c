"""The manual's examples run, and its links lead somewhere.

`python tests/test_docs.py` redraws docs/figures/ with the tutorials' own code.
"""

import re
from contextlib import chdir

import matplotlib as mpl
import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from projects import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]
TUTORIALS = ["docs/tutorial.md", "docs/tutorial-binder.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (REPOSITORY / page).read_text(encoding="utf-8"), re.DOTALL)


def run_page(page, folder):
    """All the page's Python, as one script."""
    names = {}
    mpl.use("agg")
    with chdir(folder):
        exec("\n".join(blocks(page, "python")), names)
    return names


def run_example(page):
    code = blocks(page, "python")[0]
    names = {}
    exec(code, names)
    return code, names["result"]


def test_the_readmes_five_lines_give_the_exact_energy():
    code, result = run_example("README.md")
    assert len([line for line in code.splitlines() if line]) == 5
    energy = result.table.query("observable == 'energy'").set_index("T")
    assert list(energy.trusted) == [True, True, False]
    exact = Density(*log_density(32, 2.25, 2.3)).mean(np.array([2.25, 2.3]))
    assert (abs(energy.value[:2] - exact) < 4 * energy.error[:2]).all()


def test_the_example_of_simulating_runs():
    assert run_example("docs/outputs.md")[1].table.query("observable == 'm'").trusted.any()


def test_the_references_examples_run(tmp_path):
    names = run_page("docs/error-bars.md", tmp_path)
    assert names["result"].table.query("observable == 'root'").trusted.any()
    assert names["from_histogram"].table.trusted.all()


def test_the_example_of_joining_prints_what_its_page_shows(tmp_path, capsys):
    assert len(follow_tutorial("docs/joining.md", tmp_path, capsys)["result"].gaps) == 1


def test_the_example_of_derived_quantities_gives_the_slope_that_it_claims(tmp_path):
    table = run_page("docs/derived.md", tmp_path)["result"].table
    rows = table.pivot(index="T", columns="observable", values="uncorrected")
    assert np.gradient(np.log(rows.order_parameter), rows.index)[10] == pytest.approx(
        rows.slope[2.3], rel=0.01
    )


def follow_tutorial(page, folder, capsys):
    """Run it, and check that it prints and draws what the page shows."""
    names = run_page(page, folder)
    assert capsys.readouterr().out == "".join(blocks(page, "text"))
    shown = re.findall(r"\]\(figures/(.*)\)", (REPOSITORY / page).read_text(encoding="utf-8"))
    assert [path.name for path in folder.iterdir()] == shown
    return names


def test_the_tutorial_agrees_with_the_exact_solution(tmp_path, capsys):
    names = follow_tutorial("docs/tutorial.md", tmp_path, capsys)
    exact, good = Density(*log_density(32, 2.0, 2.7)), names["good"]
    assert list(names["exact"].values()) == pytest.approx(exact.mean(np.array(list(names["exact"]))), abs=0.5)
    assert (abs(good.value - exact.mean(good["T"].to_numpy())) < good.high - good.low).all()


def test_the_binder_tutorial_finds_the_critical_temperature(tmp_path, capsys):
    names = follow_tutorial("docs/tutorial-binder.md", tmp_path, capsys)
    found, peak, T = names["x"], names["peak"], np.linspace(2.27, 2.29, 201)
    assert T[np.argmax(Density(*log_density(64, 2.27, 2.29)).specific_heat(T))] == pytest.approx(2.2817)
    assert abs(peak.T - 2.2817) < peak.high - peak.low
    assert abs(found.T - 2.269185) < found.high - found.low < 0.002


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_their_headings_exist(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link


if __name__ == "__main__":
    for tutorial in TUTORIALS:
        run_page(tutorial, REPOSITORY / "docs" / "figures")
