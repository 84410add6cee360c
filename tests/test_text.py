import pytest
from hypothesis import given
from hypothesis import strategies as st

from histerr.text import SNIFF_BYTES, decode, decode_blocks

TEXT = "# Énergie à 25 °C, in €\nsize: 100\nT0: 2.269\n"
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_unicode_with_any_mark_and_line_end(encoding, mark, end):
    assert decode((mark + TEXT.replace("\n", end)).encode(encoding)) == TEXT


def test_windows_code_page():
    assert decode(TEXT.encode("cp1252")) == TEXT


@pytest.mark.parametrize(("word", "encoding"), [("Энергия", "cp1251"), ("エネルギー", "shift_jis")])
def test_other_code_pages_keep_the_ascii_and_the_lines(word, encoding):
    comment, *rest = decode(f"# {word}\nsize: 100\n".encode(encoding)).split("\n")
    assert comment.startswith("# ")
    assert rest == ["size: 100", ""]


def test_joined_files_in_two_encodings():
    assert decode(TEXT.encode("cp1252") + TEXT.encode("utf-8-sig") + b"\x1a") == 2 * TEXT


def test_zeros_left_by_a_crash_are_not_taken_for_utf_16():
    assert decode(b"1.5\n" + bytes(400)) == "1.5\n" + 400 * "\0"


@given(st.sampled_from(UNICODE), st.integers(1, 50))
def test_blocks_are_whole_lines_wherever_the_bytes_are_cut(encoding, size):
    text = TEXT * (2 * SNIFF_BYTES // len(TEXT))
    data = (text + "end").replace("\n", "\r\n").encode(encoding)
    *blocks, last = decode_blocks(data[start : start + size] for start in range(0, len(data), size))
    assert ("".join(blocks), last) == (text, "end")
    assert len(blocks) > 1
    assert all(block.endswith("\n") for block in blocks)


@given(st.binary())
def test_any_bytes_give_text_with_plain_line_ends(data):
    assert "\r" not in decode(data)
