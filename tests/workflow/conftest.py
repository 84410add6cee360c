import pytest

from projects import SMALL_CONFIG, Project, first_release


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow, run once. Tests that change anything take `project` instead."""
    project = Project.checkout(tmp_path_factory.mktemp("a checkout"))
    project.printed = project.run()
    return project


@pytest.fixture(scope="session")
def old_clone(tmp_path_factory):
    """A clone of the first release, in which that release has simulated."""
    clone = Project(first_release(tmp_path_factory.mktemp("release")), {"PYTHONPATH": ""})
    clone.results.rename(clone.folder / "committed")
    (clone.folder / "config.yaml").write_text(SMALL_CONFIG)
    clone.run(
        "--until",
        *[
            "simulate",
            "simulate_reference",
            "simulate_weights",
            "simulate_unthinned",
            "simulate_munger_novotny",
        ],
    )
    return clone


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "a copy")


@pytest.fixture
def editable(finished, tmp_path):
    """A project with its own copy of the code."""
    return finished.copy(tmp_path / "a copy", editable=True)
