import pytest

from histerr.readers.columns import Request
from histerr.readers.read import read_runs
from histerr.readers.stages import Stated


@pytest.fixture
def read(tmp_path):
    """Write text, bytes or a list of lines to a file, and read back its rows at T0."""

    def write_and_read(content, energy=None, observables=(), T0=300):
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        path = tmp_path / "run"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        request = Request((Stated(T0),), (energy,) if energy else (), observables=tuple(observables))
        (series,) = read_runs(path, request)
        return series

    return write_and_read
