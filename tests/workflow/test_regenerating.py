"""What GitHub runs after an edit, with the environment that GitHub gives it."""

import json
import re
import shutil
import subprocess
import sys

import pytest
import yaml

import regenerate
from compare_results import differences
from projects import REPOSITORY, SMALL_CONFIG

CONFIG = "# mine\nsize: auto  # L\nn_samples:\n- 10\n- 20\n\ndelta_u:\n  span: 5\nseed: 1\n"


@pytest.fixture
def refused(tmp_path, monkeypatch):
    """The summary of a run that stops, before it has changed anything."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").write_text(CONFIG)

    def refused(**environment):
        assert regenerate.main(environment | {"GITHUB_STEP_SUMMARY": "summary.md"}) == 1
        assert {path.name for path in tmp_path.iterdir()} == {"config.yaml", "summary.md"}
        assert (tmp_path / "config.yaml").read_text() == CONFIG
        return (tmp_path / "summary.md").read_text(encoding="utf-8")

    return refused


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("LATTICE", "\"; $(touch made) `touch made` '", "lattice is .*touch made.* It must be"),
        ("SIZE", "$(touch made)", r"size is '\$\(touch made\)'. It must be auto, or a whole number"),
        ("SIZE", "[16, 32]", "To compare several"),
        ("N", "ten", r"n_samples is \[ten\]"),
        ("SETTINGS", "sede: 2", "Did you mean seed"),
        ("SETTINGS", "seed: [", "Write it as"),
        ("SETTINGS", "outdir=/elsewhere", "outdir cannot be set here"),
    ],
)
def test_a_bad_input_stays_text_and_gets_the_configs_message(refused, name, text, message):
    assert re.search(f"^    the run's inputs: .*{message}", refused(**{f"INPUT_{name}": text}), re.MULTILINE)


def test_a_study_that_is_too_long_stops_and_names_a_size_that_fits(refused, monkeypatch):
    monkeypatch.setattr(regenerate.cost, "pace", lambda: 1.0)
    summary = refused(INPUT_LATTICE="cubic", INPUT_SIZE="150", LIMIT_MINUTES="60", CORES="4")
    size = int(re.search(r"limit here is 60 min. `size: (\d+)` fits", summary)[1])

    def check(size):
        changes = regenerate.layer({"lattice": "cubic", "size": size}, "")
        regenerate.check_time([regenerate.read_config(regenerate.CONFIG), changes], 3600, 4)

    check(size)
    with pytest.raises(regenerate.HisterrError):
        check(size * 5 // 4)


def test_inputs_go_into_the_config_and_leave_its_comments(refused):
    form = {"INPUT_SIZE": "32", "INPUT_N": "10, 100 1000", "INPUT_SETTINGS": "model=potts delta_u={n: 10}"}
    regenerate.write_changes(regenerate.changes_in(form))
    text = regenerate.CONFIG.read_text()
    assert text.startswith("# mine\nsize: 32  # L\n")
    expected = {"size": 32, "n_samples": [10, 100, 1000], "delta_u": {"span": 5, "n": 10}}
    assert yaml.safe_load(text) == expected | {"seed": 1, "model": "potts"}


def test_no_input_stands_in_a_script_and_no_pull_request_starts_the_workflow():
    workflow = yaml.load((REPOSITORY / ".github/workflows/regenerate.yml").read_text(), yaml.BaseLoader)
    scripts = [step["run"] for job in workflow["jobs"].values() for step in job["steps"] if "run" in step]
    assert scripts and "${{" not in json.dumps(scripts)
    assert set(workflow["on"]) == {"push", "workflow_dispatch"}


def test_an_edit_gives_a_summary_a_folder_to_publish_and_a_commit(project, tmp_path):
    def git(*arguments, cwd=project.folder):
        command = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", *map(str, arguments)]
        return subprocess.run(command, cwd=cwd, check=True, capture_output=True, text=True).stdout

    shutil.copy(REPOSITORY / ".gitignore", project.folder)
    git("init", "--initial-branch=main")
    git("add", "--all")
    git("commit", "--message=Start")
    git("clone", "--bare", ".", tmp_path / "origin")
    samples, summary = project.sample_files(), tmp_path / "summary.md"
    form = {"INPUT_SETTINGS": "tolerance: 0.05", "INPUT_SIZE": "", "LIMIT_MINUTES": "180", "CORES": "2"}
    subprocess.run(
        [sys.executable, REPOSITORY / ".ci/regenerate.py"],
        cwd=project.folder,
        env=project.environment | form | {"GITHUB_STEP_SUMMARY": str(summary)},
        check=True,
    )
    assert project.sample_files() == samples
    published = project.folder / "dist/results"
    assert not list(differences(project.results, published)) and not (published / "samples").exists()
    assert (published / "index.html").read_bytes() == (project.results / "report.html").read_bytes()
    rows = [
        re.findall(r"^\|.*", x.read_text("utf-8"), re.MULTILINE) for x in (summary, published / "README.md")
    ]
    assert rows[0] == rows[1] and "within 12.8 J" in summary.read_text("utf-8")
    assert f"{project.table('range').upper.iloc[0]:.2f}"[:3] in rows[0][2]

    git("clone", tmp_path / "origin", tmp_path / "clone")
    subprocess.run([REPOSITORY / ".ci/commit_results.sh", published], cwd=tmp_path / "clone", check=True)
    changed = git("show", "--name-only", "--format=", "main", cwd=tmp_path / "origin").split()
    assert {"config.yaml", "results/README.md", "results/figures/range.png"} <= set(changed)
    assert not {"results/report.html", "results/tables/weights.csv"} & set(changed)
    assert (tmp_path / "clone/config.yaml").read_text() == SMALL_CONFIG.replace("0.04", "0.05")


def test_a_readme_of_the_users_is_never_replaced(finished_tiny, tmp_path):
    project = finished_tiny.copy(tmp_path / "a copy")
    page = project.results / "README.md"
    assert "![Figure 3" in page.read_text("utf-8")
    project.append("results/README.md", "My own remark\n")
    mine = page.read_bytes()
    assert "README.md is your own" in project.run("paper", "--config", "tolerance=0.03")
    assert "Rename it" in project.run("results/README.md", "--force", succeeds=False)
    assert page.read_bytes() == mine
    page.rename(project.results / "NOTES.md")
    project.run("paper")
    assert page.read_bytes() == (finished_tiny.results / "README.md").read_bytes()
