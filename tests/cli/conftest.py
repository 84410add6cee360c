import json
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

import histerr
from histerr.cli import main

RENAMED = {"--to": "T", "--to-beta": "beta", "--observable": "observables", "--peak": "peaks"}


def in_python(files, words):
    """What `to_dict` gives for the same files and options, typed as a user of Python would type them."""
    given = defaultdict(list)
    for flag, *values in re.findall(r"(--\S+)((?: (?!--)\S+)*)", " ".join(words)):
        name = RENAMED.get(flag, flag[2:].replace("-", "_"))
        given[name] += [_typed(value) for value in values[0].split()]
    options = {name: x[0] if len(x) == 1 else x or True for name, x in given.items()}
    if terms := options.pop("term", None):
        options["terms"] = list(zip(terms[::2], terms[1::2], strict=True))
    del options["json"]
    options.pop("plot", None)
    targets, extras = (
        {name: options.pop(name) for name in names if name in options}
        for names in (("T", "beta", "scaling"), ("peaks", "tolerance"))
    )
    return histerr.reweight(histerr.read(files, **options), **targets).to_dict(**extras)


def _typed(word):
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return word


def assert_same_verdict(printed, returned):
    """Only the spelling of options may differ."""
    sentences = {key: len(printed[key]) for key in ("faults", "warnings")}
    assert printed | sentences == returned | {key: len(returned[key]) for key in sentences}
    for flagged, plain in zip(printed["warnings"], returned["warnings"], strict=True):
        assert plain.startswith(flagged.partition("--")[0]) and not re.search(r"--[a-zT]", plain)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Write lines to run.dat, or those of a dict to the files that it names, and reweight them.

    Whenever the command prints JSON, Python must give the same.
    """
    monkeypatch.chdir(tmp_path)

    def run(lines, options):
        files = lines if isinstance(lines, dict) else {"run.dat": lines}
        for name, content in files.items():
            Path(name).write_text("".join(f"{line}\n" for line in content), encoding="utf-8")
        status = main(["reweight", *files, *options.split()])
        out, err = capsys.readouterr()
        found = json.loads(out, parse_constant=pytest.fail) if status == 0 and "--json" in options else None
        if found:
            assert_same_verdict(found, in_python(list(files), options.split()))
        return SimpleNamespace(status=status, out=out, err=err, json=found)

    return run
