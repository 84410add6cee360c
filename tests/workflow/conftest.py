import shutil

import pytest

from projects import SMALL_CONFIG, Project, first_release


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow, run once. Tests that change anything take `project` instead."""
    project = Project.checkout(tmp_path_factory.mktemp("a checkout"))
    project.run()
    return project


@pytest.fixture(scope="session")
def old_clone(tmp_path_factory):
    """A clone of the first release, in which that release has simulated."""
    clone = Project(first_release(tmp_path_factory.mktemp("release")), {"PYTHONPATH": ""})
    shutil.rmtree(clone.results)
    (clone.folder / "config.yaml").write_text(SMALL_CONFIG)
    clone.run()
    return clone


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "copy")
