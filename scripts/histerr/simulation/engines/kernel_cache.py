"""Where compiled kernels are kept. Importing this does not import numba."""

import os
from pathlib import Path

SOURCES = Path(__file__).parent


def cache_roots() -> list[Path]:
    """The first of them that can be written is used."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "histerr"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return [*([Path(chosen)] if chosen else []), SOURCES / "__pycache__", user_cache]


def seems_compiled() -> bool:
    """Whether any kernel was compiled since the engines last changed. Only the cost estimate asks."""
    changed = max(source.stat().st_mtime for source in SOURCES.rglob("*.py"))
    roots = cache_roots()[: 1 if os.environ.get("NUMBA_CACHE_DIR") else None]
    return any(index.stat().st_mtime > changed for root in roots for index in root.glob("*/*/*/*.nbi"))
