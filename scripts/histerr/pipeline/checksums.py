"""Whether a file is what a fresh run would make.

A file's *recipe* is a digest of all that goes into it: settings, runs, code, and the recipes of its inputs.
Its *checksum* covers that and its content. The job that makes a file leaves the checksum in work/made/, and
checksums.txt repeats it for the files that git may keep. A file is current if its checksum, taken with the
recipe of today's config, is found in either place. No file time and no record of Snakemake's plays a part.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

LIST, RECEIPTS = "checksums.txt", "work/made"
HEADING = (
    "# Each checksum covers a result and the settings and code that made it. The workflow writes this file.\n"
)
SIGNATURE = "<!-- The workflow writes this page, and leaves it alone once you edit it. {} -->\n"


def signed(page: str) -> str:
    return SIGNATURE.format(hashlib.sha256(page.encode()).hexdigest()[:16]) + page


def is_users_page(path: str | Path) -> bool:
    """A README is the workflow's only if it is just as the workflow wrote it, for whatever config."""
    if Path(path).name != "README.md" or not Path(path).is_file():
        return False
    text = Path(path).read_text("utf-8", "replace")
    return text != signed(text.partition("\n")[2])


class Product(NamedTuple):
    """A file that a rule makes, in the `folder` of one study."""

    folder: str
    name: str
    recipe: str

    @property
    def path(self) -> str:
        return f"{self.folder}/{self.name}"

    def checksum(self, content: Path | None = None) -> str:
        """Empty if the file cannot be read. Its `content` may lie elsewhere still."""
        try:
            with open(content or self.path, "rb") as file:
                digest = hashlib.file_digest(file, lambda: hashlib.sha256(self.recipe.encode()))
        except OSError:
            return ""
        return digest.hexdigest()[:32]

    def is_current(self) -> bool:
        checksum = self.checksum()
        return bool(checksum) and (Path(self.folder, RECEIPTS, checksum).exists() or self.is_listed())

    def is_listed(self) -> bool:
        """It is current, and was so already when this run began."""
        listing = Path(self.folder, LIST)
        return listing.is_file() and self.line().encode() in listing.read_bytes().splitlines()

    def line(self) -> str:
        return f"{self.checksum()}  {self.name}"

    def leave_receipt(self, content: Path) -> None:
        Path(self.folder, RECEIPTS).mkdir(parents=True, exist_ok=True)
        Path(self.folder, RECEIPTS, self.checksum(content)).touch()


@dataclass(frozen=True)
class Task:
    """All that a job is told. It is all in the recipe of its outputs, so no other thing can change them."""

    settings: dict[str, Any]
    runs: dict[str, Any]  # a StoredRuns for each purpose
    exhibits: list[Any]
    modules: list[str]
    inputs: list[Product]
    outputs: list[Product]

    def is_done(self) -> bool:
        """Its inputs and outputs are as they were before this run."""
        return all(each.is_listed() for each in (*self.inputs, *self.outputs))


def listing(products: Iterable[Product]) -> str:
    kept = sorted(each for each in products if not each.name.startswith(("work/", "report.html")))
    return HEADING + "".join(f"{each.line()}\n" for each in kept)
