import pytest

from projects import Project


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow, run once. Tests that change anything take `project` instead."""
    project = Project.checkout(tmp_path_factory.mktemp("a checkout"))
    project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "copy")
