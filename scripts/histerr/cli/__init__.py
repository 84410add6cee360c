"""The `histerr` command."""

from histerr.cli.options import main

__all__ = ["main"]
