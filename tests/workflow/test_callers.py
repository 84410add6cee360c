"""The workflow inside a user's own Snakefile."""

import pytest

from projects import REPOSITORY, Project

MODULE = """
module {name}:
    snakefile: histerr.snakefile()
    config: {config}
use rule * from {name} as {name}_*
"""
SHOW = "print('config:', {})\n"


@pytest.fixture
def caller(tmp_path):
    def caller(snakefile, config="size: 12\n"):
        (tmp_path / "Snakefile").write_text(f"import histerr\n{snakefile}")
        (tmp_path / "config.yaml").write_text(config)
        return Project(tmp_path, {"PYTHONPATH": str(REPOSITORY / "scripts")})

    return caller


def test_two_modules_each_follow_their_own_config(caller):
    small = {"n_samples": [10, 20], "n_seeds": 8, "reference": {"per_side": 1, "n_samples": 50}}
    modules = {"one": small | {"size": 4, "outdir": "mine"}, "two": small | {"size": 5, "outdir": "other"}}
    project = caller("".join(MODULE.format(name=k, config=v) for k, v in modules.items()), "theirs: 1\n")
    project.run("mine/tables/calibration.csv", "other/tables/calibration.csv")
    assert "4×4" in (project.folder / "mine/tables/calibration.csv").read_text(encoding="utf-8")
    assert "5×5" in (project.folder / "other/tables/calibration.csv").read_text(encoding="utf-8")
    assert not project.results.exists()
    assert project.planned("one_paper")["one_fit"] == 1


@pytest.mark.parametrize(
    ("config", "message"),
    [("{'sise': 8}", "Did you mean size?"), ("{'size': 8}\n    prefix: 'mine'", "in place of a prefix")],
)
def test_a_modules_mistakes_are_named(caller, config, message):
    assert message in caller(MODULE.format(name="one", config=config)).run("--list-rules", succeeds=False)


def test_a_caller_keeps_its_own_keys(caller):
    snakefile = "config['early'] = 'kept'\nconfig['n_seeds'] = 77\ninclude: histerr.snakefile()\n"
    snakefile += SHOW.format("[config[key] for key in ('early', 'mine', 'nested', 'size', 'n_seeds')]")
    project = caller(snakefile, "size: 12\nown_keys: [mine, nested]\nmine: 1\nnested: {a: [0.5]}\n")
    assert "['kept', 1, {'a': [0.5]}, 12, 77]" in project.run("--list-rules")
    assert "['kept', 2, {'a': [0.5]}, 12, 9]" in project.run(
        "--list-rules", "--config", "mine=2", "n_seeds=9"
    )
    assert "Did you mean size?" in project.run("--list-rules", "--config", "sise=2", succeeds=False)
    assert "list it in own_keys" in project.run("--list-rules", "--config", "colour=2", succeeds=False)
