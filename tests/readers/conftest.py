import pytest

from histerr.readers.read import read_series


@pytest.fixture
def read(tmp_path):
    """Write text, bytes or a list of lines to a file, and read it back."""

    def write_and_read(content, energy=None, observables=()):
        if isinstance(content, list):
            content = "".join(f"{line}\n" for line in content)
        path = tmp_path / "run"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_series(path, energy, observables)

    return write_and_read
