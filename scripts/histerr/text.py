"""Bytes to text, however an editor, a shell or a spreadsheet saved them."""

import codecs
import io
from collections.abc import Iterable, Iterator
from itertools import chain

SNIFF_BYTES = 4096

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Which of every four bytes are zero in mostly ASCII text that has no mark
_WIDE_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}


def decode(data: bytes) -> str:
    """The text in `data`, with "\\n" line ends and no byte-order marks. Never fails.

    UTF-8, UTF-16 and UTF-32 are recognized with or without a mark. Anything else is read as Windows-1252:
    no file says which legacy code page it is in, and they all agree on digits and ASCII letters.
    """
    return "".join(decode_blocks([data]))


def decode_blocks(chunks: Iterable[bytes]) -> Iterator[str]:
    """`decode` for a stream: the same text, in blocks of whole lines. Only the last may lack its "\\n"."""
    chunks, head = iter(chunks), b""
    while len(head) < SNIFF_BYTES and (chunk := next(chunks, None)) is not None:
        head += chunk
    wide = _wide_encoding(head[:SNIFF_BYTES])
    # Latin-1 keeps every byte, so that each line can be tried as UTF-8 once it is whole.
    decoder = codecs.getincrementaldecoder(wide or "latin-1")(errors="replace")
    newlines = io.IncrementalNewlineDecoder(decoder, translate=True)

    def finish(block: str) -> str:
        if not (wide or block.isascii()):
            block = "\n".join(map(_narrow_line, block.split("\n")))
        # Joined files have marks in the middle, and DOS programs end a file with Ctrl-Z.
        for mark in filter(block.__contains__, "\ufeff\x1a"):  # looking is far faster than replacing
            block = block.replace(mark, "")
        return block

    rest = ""
    for chunk in chain([head], chunks):
        lines, end, rest = (rest + newlines.decode(chunk)).rpartition("\n")
        if end:
            yield finish(lines + end)
    if last := finish(rest + newlines.decode(b"", final=True)):
        yield last


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if head.startswith(mark):
            return encoding
    zeros = tuple(3 * head[place::4].count(0) > len(head[place::4]) for place in range(4))
    return next((encoding for pattern, encoding in _WIDE_PATTERNS.items() if pattern == zeros), None)


def _narrow_line(line: str) -> str:
    """Line by line, because two programs may have written one file in two encodings."""
    if line.isascii():
        return line
    raw = line.encode("latin-1").removeprefix(codecs.BOM_UTF8)
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")
