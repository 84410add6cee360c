"""The manual's examples run, and its links lead somewhere."""

import re

import numpy as np
import pytest

from histerr.exact.kaufman import log_density
from histerr.stats.density import Density
from projects import REPOSITORY

PAGES = [REPOSITORY / "README.md", *sorted(REPOSITORY.glob("docs/*.md"))]


def run_example(page):
    code = (REPOSITORY / page).read_text(encoding="utf-8").split("```python")[1].split("```")[0]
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


@pytest.mark.parametrize(("page", "observable"), [("docs/outputs.md", "m"), ("docs/error-bars.md", "root")])
def test_other_examples_run(page, observable):
    assert run_example(page)[1].table.query("observable == @observable").trusted.any()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_their_headings_exist(page):
    for link in re.findall(r'(?:\]\(|src=")(?!https:)([^)"]+)', page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link
