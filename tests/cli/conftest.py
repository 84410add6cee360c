import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from histerr.cli import main


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Write lines to run.dat, or those of a dict to the files that it names, and reweight them."""
    monkeypatch.chdir(tmp_path)

    def run(lines, options):
        files = lines if isinstance(lines, dict) else {"run.dat": lines}
        for name, content in files.items():
            Path(name).write_text("".join(f"{line}\n" for line in content), encoding="utf-8")
        status = main(["reweight", *files, *options.split()])
        out, err = capsys.readouterr()
        found = json.loads(out, parse_constant=pytest.fail) if status == 0 and "--json" in options else None
        return SimpleNamespace(status=status, out=out, err=err, json=found)

    return run
