import pytest


@pytest.fixture
def project(finished, tmp_path):
    return finished.copy(tmp_path / "a copy")


@pytest.fixture
def editable(finished, tmp_path):
    """A project with its own copy of the code."""
    return finished.copy(tmp_path / "a copy", editable=True)


@pytest.fixture
def tiny(finished_tiny, tmp_path):
    """A tiny project that starts real jobs."""
    return finished_tiny.copy(tmp_path / "tiny", real=True)
