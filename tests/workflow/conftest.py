import shutil

import pytest

from projects import SMALL_CONFIG, Project, first_release


@pytest.fixture(scope="session")
def workplace(tmp_path_factory):
    """numba's cache serves only the path at which it was made, so every copy takes its turn here."""
    return tmp_path_factory.mktemp("workplace") / "a checkout"


@pytest.fixture(scope="session")
def finished(workplace):
    """The whole workflow, run once. Tests that change anything take `project` instead."""
    workplace.mkdir()
    output = Project.checkout(workplace).run()
    project = Project(workplace.rename(workplace.with_name("finished")))
    project.printed = output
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
def project(finished, workplace):
    yield finished.copy(workplace)
    shutil.rmtree(workplace)
