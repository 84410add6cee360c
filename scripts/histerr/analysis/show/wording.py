"""Text that several parts share. It imports nothing heavy, since the command's --help needs it."""

import unicodedata

BLIND_SPOTS = "A run cannot reveal a phase that it never visited, nor a mode slower than its own length."
ENTHALPY = "At constant pressure (NPT), the energy must be the enthalpy E + pV, with p the set pressure."
_MOST_STRETCHES = 8


def printable(text: str) -> str:
    """Control characters and undecodable bytes spelt out, so that a name cannot restyle the terminal."""
    if text.replace("\n", "").isprintable():
        return text
    return "".join(
        ascii(char)[1:-1] if char != "\n" and unicodedata.category(char) in ("Cc", "Cs") else char
        for char in text
    )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" + ("" if number == 1 else "s")


def stretches(lines: list[tuple[int, int]]) -> str:
    """Such as "1-43, 10001"."""
    shown = [f"{first}" if first == last else f"{first}-{last}" for first, last in lines[:_MOST_STRETCHES]]
    return ", ".join(shown) + (f", and {len(lines) - len(shown)} more" if len(lines) > len(shown) else "")
