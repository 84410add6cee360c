"""`python -m histerr` is the `histerr` command."""

import sys

from histerr.cli import main

if __name__ == "__main__":
    sys.exit(main())
