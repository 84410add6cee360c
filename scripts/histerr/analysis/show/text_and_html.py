"""The summary, laid out for a terminal or for a notebook."""

from collections.abc import Iterator
from html import escape
from textwrap import fill

from histerr.analysis.show.findings import Findings
from histerr.analysis.show.summary import Cells, Notice, Part, sections
from histerr.analysis.show.wording import printable

WIDTH = 100
_INDENT = "  "


def to_text(found: Findings) -> str:
    return printable(
        "\n\n".join(
            "\n".join(line for part in section for line in _lines(part)) for section in sections(found)
        )
    )


def _lines(part: Part) -> Iterator[str]:
    if isinstance(part, Cells):
        yield from filter(None, [part.title])
        widths = [max(map(len, column)) for column in zip(*part.rows, strict=True)]
        for row, remark in zip(part.rows, part.remarks or [""] * len(part.rows), strict=True):
            cells = "".join(f"{cell:>{width + 2}}" for cell, width in zip(row, widths, strict=True))
            yield f"{cells}  {remark}".rstrip()
    elif isinstance(part, Notice):
        finding = f"{part.label}: {part.doubt.finding}"
        yield fill(finding, WIDTH, subsequent_indent=_INDENT, break_on_hyphens=False, break_long_words=False)
        if part.doubt.advice:  # on one line, so that its options can be copied
            yield _INDENT + part.doubt.advice
    else:
        yield part


def to_html(found: Findings) -> str:
    """The classes keep a notebook from typesetting a name with dollar signs as mathematics."""
    body = "".join(
        f'<div style="margin-bottom:1em">{"".join(map(_element, section))}</div>'
        for section in sections(found)
    )
    return f'<div class="histerr tex2jax_ignore mathjax_ignore">{body}</div>'


def _element(part: Part) -> str:
    if isinstance(part, Cells):
        remarks = [[remark] for remark in part.remarks] or [[]] * len(part.rows)
        head, *rows = ([*row, *remark] for row, remark in zip(part.rows, remarks, strict=True))
        body = "".join(
            _row("td", row, ' style="opacity:0.6"' * (number in part.faint))
            for number, row in enumerate(rows)
        )
        title = f"<div><b>{_text(part.title)}</b></div>" * bool(part.title)
        return (
            f'{title}<table style="margin:0"><thead>{_row("th", head)}</thead><tbody>{body}</tbody></table>'
        )
    if isinstance(part, Notice):
        style = "border-left:3px solid #D55E00;padding-left:0.5em;margin:0.3em 0"
        return f'<div style="{style}"><b>{part.label}:</b> {_text(part.doubt.text)}</div>'
    return f'<div style="white-space:pre-wrap;font-family:monospace">{_text(part)}</div>'


def _row(tag: str, cells: list[str], attributes: str = "") -> str:
    return f"<tr{attributes}>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(text: str) -> str:
    """Jupyter looks for mathematics within one piece of text, so each dollar sign gets a piece of its own."""
    return escape(printable(text)).replace("$", "<span>$</span>")
