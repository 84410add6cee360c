"""From a wheel, outside the checkout."""

import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml

import histerr
from histerr.pipeline.scaffold import create_project
from projects import REPOSITORY, SMALL_CONFIG, Project


def test_a_wheel_makes_a_figure_with_no_writable_cache(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=REPOSITORY, check=True, capture_output=True)
    site = tmp_path / "site packages"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert sum(name.endswith("/lanes.py") for name in wheel.namelist()) == 1
        wheel.extractall(site)
    sources = [path for name in ("scripts", "workflow") for path in (REPOSITORY / name).rglob("*.*")]
    packed = {path.name for path in site.rglob("*.*")}
    assert {path.name for path in sources if "__pycache__" not in path.parts} <= packed
    # Permissions do not stop root, but a file in the place of a folder stops everyone.
    blocked = site / "histerr" / "simulation" / "engines" / "__pycache__"
    blocked.touch()
    environment = {
        "PYTHONPATH": str(site),
        "NUMBA_CACHE_DIR": str(blocked),
        "PYTHONDONTWRITEBYTECODE": "",
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
    }
    (tmp_path / "cache").mkdir()
    (tmp_path / "cache" / "histerr").touch()
    (tmp_path / "Ann's env").symlink_to(sys.prefix)
    python = tmp_path / "Ann's env" / Path(sys.executable).relative_to(sys.prefix)
    project = Project(tmp_path / "my study", environment, python)

    subprocess.run(
        [sys.executable, "-m", "histerr", "init", project.folder], env=project.environment, check=True
    )
    assert (project.folder / "config.yaml").read_bytes() == (REPOSITORY / "config.yaml").read_bytes()
    (project.folder / "config.yaml").write_text(SMALL_CONFIG)
    assert "report_page" in project.planned()
    project.run("results/figures/weights.pdf")
    assert list(site.glob("histerr/paper/figures/__pycache__/fig1*")), "the jobs did not use the wheel's code"
    run = project.table("weights").query("T == 2.269")
    assert abs(run.W @ run.E + 1468.416637) < 4 * 98.649258 / 2000**0.5  # Kaufman's U and sigma
    assert (project.results / "figures" / "weights.pdf").exists()
    assert not [path for folder in (site, project.folder) for path in folder.glob("**/*.nbi")]


def test_init_never_overwrites(tmp_path):
    (tmp_path / "Snakefile").write_text("mine")
    with pytest.raises(histerr.HisterrError, match=r"Nothing was written.*Snakefile"):
        create_project(tmp_path)
    with pytest.raises(histerr.HisterrError, match="Cannot write"):
        create_project(tmp_path / "Snakefile")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_environment_pins_and_citation_are_in_step_with_pyproject():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    environment = yaml.safe_load((REPOSITORY / "environment.yml").read_text())
    python, *from_conda, pip, from_pip = environment["dependencies"]
    assert environment["channels"] == ["conda-forge"] and pip == "pip"
    assert python.split(",")[0] == f"python{project['requires-python']}"
    assert from_pip["pip"] + [name.replace("-base", "") for name in from_conda] == project["dependencies"]
    pinned = {
        line.split("==")[0].lower() for line in (REPOSITORY / "constraints.txt").read_text().splitlines()
    }
    for requirements in (project["dependencies"], *project["optional-dependencies"].values()):
        assert {re.split("[>=]", requirement)[0].lower() for requirement in requirements} <= pinned
    assert yaml.safe_load((REPOSITORY / "CITATION.cff").read_text())["version"] == histerr.__version__
