"""The docstrings are the reference: they are whole, their examples run, and docs/python.md repeats them.

`python tests/test_reference.py` rewrites that page's tables.
"""

import doctest
import inspect
import pydoc
import re
import tarfile
from contextlib import chdir
from functools import cached_property

import numpy as np
import pytest

import histerr
from projects import REPOSITORY

PAGE = REPOSITORY / "docs" / "python.md"
PUBLIC = {name: getattr(histerr, name) for name in histerr.__all__ if not name.startswith("_")}
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}


def members(kind):
    found = inspect.getmembers(kind, lambda x: callable(x) or isinstance(x, property | cached_property))
    return {name: each for name, each in found if not name.startswith("_")}


SINGLE, JOINED = members(histerr.Result), members(histerr.JoinResult)
SHARED = {name: each for name, each in JOINED.items() if SINGLE.get(name) is each}
METHODS = {
    f"{kind}.{name}": x
    for kind, each in (("Result", SINGLE), ("JoinResult", JOINED))
    for name, x in each.items()
}
CALLABLE = FUNCTIONS | {name: each for name, each in METHODS.items() if callable(each)}


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


def bare_signature(function):
    given = inspect.signature(function).parameters
    return inspect.Signature([inspect.Parameter(name, given[name].kind) for name in arguments(function)])


def section(of, title):
    """The entries under a heading such as `Args:`."""
    body = re.search(rf"^{title}:\n(.*?)(\n\n|\Z)", inspect.getdoc(of), re.DOTALL | re.MULTILINE)[1]
    return dict(line.strip().split(": ", 1) for line in re.sub(r"\n {8}", " ", body).splitlines())


def table(heading, rows):
    lines = [f"| {name} | {text.replace('|', chr(92) + '|')} |" for name, text in rows]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *lines]) + "\n"


def table_of(things):
    def call(name, each):
        return f"`{name}{bare_signature(each)}`" if callable(each) else f"`{name}`"

    return table(
        "Name", [(call(*x), inspect.getdoc(x[1]).split("\n\n")[0].replace("\n", " ")) for x in things]
    )


def table_for(marker):
    title, _, owner = marker.partition(" of ")
    if title == "functions":
        return table_of(FUNCTIONS.items())
    if title == "members":
        own = {"both": SHARED, "Result": SINGLE, "JoinResult": JOINED}[owner]
        return table_of(x for x in own.items() if own is SHARED or x[0] not in SHARED)
    entries = section((PUBLIC | METHODS)[owner], title)
    rows = [(", ".join(f"`{x}`" for x in names.split(", ")), text) for names, text in entries.items()]
    return table({"Args": "Argument"}.get(title, title[:-1]), rows)


def page_from_the_docstrings():
    page = PAGE.read_text(encoding="utf-8")
    return re.sub(r"(<!-- (.*) -->\n)(\|.*\n)+", lambda found: found[1] + table_for(found[2]), page)


def test_the_manual_repeats_the_docstrings():
    assert PAGE.read_text(encoding="utf-8") == page_from_the_docstrings(), (
        "run python tests/test_reference.py"
    )


def test_the_manual_names_all_that_is_public():
    page = PAGE.read_text(encoding="utf-8")
    assert [name for name in histerr.__all__ if not re.search(rf"`(histerr\.)?{name}[`(]", page)] == []


@pytest.mark.parametrize("name", CALLABLE)
def test_a_function_says_what_it_takes_and_returns(name):
    text = inspect.getdoc(CALLABLE[name]).partition(">>>")[0]
    if name.endswith("to_dict"):
        text += inspect.getdoc(histerr.Result.summary)
    assert [
        x for x in arguments(CALLABLE[name]) if not re.search(rf"`{x}`|^    .*\b{x}[,:]", text, re.M)
    ] == []
    assert re.search("[Rr]eturn", text)


@pytest.mark.parametrize("name", ["Result", "JoinResult", "Samples", "reweight", "join", "read"])
def test_help_shows_nothing_private_and_no_alias_spelled_out(name):
    text = pydoc.plain(pydoc.render_doc(getattr(histerr, name)))
    assert re.findall(r"[ .(]_[a-zA-Z]\w+", text) == []


@pytest.fixture(scope="module")
def names():
    energy, hotter = (np.random.default_rng(k).gamma(100, T, 4000) for k, T in enumerate((1, 1.2)))
    results = {"result": histerr.reweight(energy, 1), "joined": histerr.join([energy, hotter], [1, 1.2])}
    return {"histerr": histerr, "np": np, "energy": energy, "hotter": hotter, **results}


@pytest.mark.parametrize("name", CALLABLE)
def test_its_example_runs(name, names, tmp_path):
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(CALLABLE[name]), dict(names), name, None, 0)
    if name == "load_runs":
        with tarfile.open(REPOSITORY / "tests/releases/e61c62b/study.tar.xz") as study:
            study.extractall(tmp_path, filter="data")
    with chdir(tmp_path):
        outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_tables_docstring_has_its_columns_and_observables(names):
    energy = names["energy"]
    result = histerr.join(
        [energy, names["hotter"]], [1, 1.2], 1.1, order_parameter=[energy] * 2, scaling=True
    )
    columns, observables = (
        ", ".join(section(SINGLE["table"], x)).split(", ") for x in ("Columns", "Observables")
    )
    assert columns == list(histerr.reweight(energy, 1, magnetization=energy, h=0.01).table)
    assert sorted(observables) == sorted(result.table.observable)


if __name__ == "__main__":
    PAGE.write_text(page_from_the_docstrings(), encoding="utf-8")
