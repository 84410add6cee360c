"""The bytes of a file or of standard input, unpacked if they are compressed."""

import bz2
import gzip
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any

from histerr.errors import HisterrError

STDIN = "-"
CHUNK_BYTES = 1 << 20

_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive, such as .npz or .xlsx",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"\xff\xff\x26\xfd": "a GROMACS .edr file, which `gmx energy` turns into .xvg",
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_WANTED = "Save the series as columns of text or as .npy."


@contextmanager
def open_bytes(path: str | Path) -> Iterator[BufferedReader]:
    """The content decides how a file is read, never its name. Read errors become `HisterrError`."""
    try:
        with ExitStack() as stack:
            stream = _standard_input() if path == STDIN else stack.enter_context(open(path, "rb"))
            for magic, unpack in _UNPACKERS.items():
                if starts_with(stream, magic):
                    stream = stack.enter_context(unpack(stream))
            for magic, kind in _OTHER_FORMATS.items():
                if starts_with(stream, magic):
                    raise HisterrError(f"this is {kind}. {_WANTED}")
            yield stream
    except IsADirectoryError:
        raise HisterrError("this is a directory. Name one file in it.") from None
    except EOFError:
        raise HisterrError(
            "the compressed file is truncated. Copy it again, or pipe what is left of it: "
            "zcat FILE | histerr reweight - ..."
        ) from None
    except (OSError, zlib.error, lzma.LZMAError) as error:
        reason = getattr(error, "strerror", None) or f"the compressed data are damaged ({error})"
        raise HisterrError(f"cannot be read: {reason}.") from None


def starts_with(stream: BufferedReader, magic: bytes) -> bool:
    return stream.peek(len(magic)).startswith(magic)


def chunks(stream: BufferedReader) -> Iterator[bytes]:
    while chunk := stream.read(CHUNK_BYTES):
        yield chunk


def reject_binary(text: str) -> None:
    """Zero bytes alone prove nothing, since a crash can leave a stretch of them in a text file."""
    head = text[:4096]
    if 100 * len(_CONTROL.findall(head)) > len(head):
        raise HisterrError(f"this is binary data of an unknown format. {_WANTED}")


def _standard_input() -> Any:
    if sys.stdin is None or sys.stdin.isatty():
        raise HisterrError("nothing is piped in. Name a file, or pipe the series to the command.")
    return sys.stdin.buffer
