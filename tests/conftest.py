import fcntl
import gc
import json
import os

import pytest
from hypothesis import settings

import warm_python

# The workers already fill the cores, on which more threads would only spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# A worker holds millions of objects, and by default Python keeps searching them all for garbage.
gc.set_threshold(200_000)

settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

# `make test-quick` leaves out these, and tests marked `slow`. They run the workflow, or compile many kernels,
# or draw millions of samples.
SLOW = (
    "workflow/",
    "releases/",
    "test_docs.py",
    "critical/test_search.py",
    "estimate/test_intervals.py",
    "paper/test_verdicts.py",
    *(f"simulation/test_{name}.py" for name in ("bits", "simulate", "streams", "tiles")),
)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of `make test-quick`")
    warm_python.start()


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The workers take turns, so that in a new checkout only the first has to compile what they import."""
    with open(__file__) as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        return (yield)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    gc.freeze()
    # First, since a process that has compiled one kernel takes half as long for the next.
    items.sort(key=lambda item: "simulation/" not in item.nodeid)
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW) or "finished" in item.fixturenames:
            item.add_marker("slow")


def _run_once(tmp_path_factory, name, config, *targets):
    """For all workers, with real jobs. A test that changes anything takes a copy."""
    from projects import Project

    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root
    project, printed = Project(root / name), root / f"{name}.txt"
    with open(root / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not project.folder.exists():
            project.folder.mkdir()
            output = Project.checkout(project.folder, config, real=True).run(*targets)
            printed.write_text(output, encoding="utf-8")
    project.printed = printed.read_text(encoding="utf-8")
    return project


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow."""
    from projects import SMALL_CONFIG

    return _run_once(tmp_path_factory, "a checkout", SMALL_CONFIG)


@pytest.fixture(scope="session")
def finished_tiny(tmp_path_factory):
    """The paper's figures for a study that takes next to no time."""
    from projects import TINY_CONFIG

    return _run_once(tmp_path_factory, "tiny", json.dumps(TINY_CONFIG), "paper")
