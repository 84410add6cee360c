"""Whatever was written against the first release keeps working."""

import json
import subprocess
import sys

import pandas as pd
import pytest
import yaml

from histerr.project.config import read_schema
from projects import REPOSITORY, study_of

pytestmark = pytest.mark.xdist_group("finished")


def assert_still_holds(old, new, where="output"):
    """Numbers agree, and nothing is gone. Keys may have been added."""
    if isinstance(old, dict):
        for key in old:
            assert_still_holds(old[key], new[key], f"{where}/{key}")
    elif isinstance(old, list):
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_still_holds(*pair, f"{where}/{index}")
    else:
        assert new == (pytest.approx(old, rel=1e-6, nan_ok=True) if isinstance(old, float) else old), where


def test_a_program_for_the_first_release_prints_the_same(old_clone, tmp_path):
    printed = []
    for name, code in (("old", old_clone.folder), ("new", REPOSITORY)):
        (tmp_path / name).mkdir()
        program = [sys.executable, REPOSITORY / "tests" / "first_release_program.py"]
        environment = old_clone.environment | {"PYTHONPATH": str(code / "scripts")}
        printed.append(json.loads(subprocess.check_output(program, cwd=tmp_path / name, env=environment)))
    assert printed[0]["statuses"] == [0, 1, 2, 0, 0]
    assert_still_holds(*printed)


def test_its_files_columns_and_claims_are_still_made(old_clone, finished):
    released = old_clone.folder / "committed"
    assert {path.name for path in released.glob("*/*")} <= set(finished.outputs())
    for path in (released / "tables").iterdir():
        columns = list(pd.read_csv(path))
        assert list(finished.table(path.stem))[: len(columns)] == columns, path.name
    assert set(pd.read_csv(released / "tables/claims.csv").name) <= set(finished.table("claims").name)


def test_its_config_keys_keep_their_defaults(old_clone):
    old = yaml.safe_load((old_clone.folder / "workflow" / "config.schema.yaml").read_text())
    defaults = {}
    for key, rule in old["properties"].items():
        inner = {name: each["default"] for name, each in rule.get("properties", {}).items()}
        defaults[key] = rule.get("default", inner)
        assert set(rule.get("enum", [])) <= set(read_schema()["properties"][key].get("enum", []))
    assert study_of(**defaults).settings == study_of().settings
