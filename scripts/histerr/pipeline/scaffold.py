"""Where the workflow's files are, and `histerr init`."""

import shutil
import subprocess
from functools import cache
from pathlib import Path

from histerr.errors import HisterrError

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package. In a checkout the package is inside the project.
PROJECT = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parents[1]

SNAKEFILE = """\
# Edit config.yaml, then run: snakemake --cores N
import histerr


include: histerr.snakefile()


# What `snakemake` makes when given no target. Add the outputs of your own rules here.
rule default:
    message:
        "Everything is up to date. Start with report.html in the output folder."
    input:
        rules.all.input,
    localrule: True
    default_target: True
"""


def snakefile() -> str:
    """Return the path of the workflow's Snakefile, for `include:` in a Snakefile of your own.

    >>> histerr.snakefile().endswith("Snakefile")
    True
    """
    return str(PROJECT / "Snakefile")


@cache
def commit() -> str:
    """The commit of histerr's code, if it runs from a checkout, and else nothing."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=PROJECT, capture_output=True, text=True).stdout.strip()

    if not ((PROJECT / ".git").exists() and shutil.which("git")):
        return ""
    name = git("rev-parse", "--verify", "--quiet", "--short=10", "HEAD")
    edits = git("--no-optional-locks", "status", "--porcelain", "Snakefile", "scripts", "workflow")
    return f"{name}, with edits" if name and edits else name


def create_project(folder: Path) -> list[Path]:
    """Write a config, a Snakefile and a Slurm profile into `folder`. If any of them exists, write nothing."""
    profile = Path("workflow", "profiles", "slurm", "config.yaml")
    contents = {
        folder / "config.yaml": (PROJECT / "config.yaml").read_bytes(),
        folder / "Snakefile": SNAKEFILE.encode(),
        folder / profile: (PROJECT / profile).read_bytes(),
    }
    try:
        if taken := [str(path) for path in contents if path.exists() or path.is_symlink()]:
            raise HisterrError(
                f"Nothing was written, because these exist: {', '.join(taken)}. Choose another folder."
            )
        (folder / profile).parent.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with open(path, "xb") as file:
                file.write(content)
    except OSError as error:
        raise HisterrError(
            f"Cannot write {error.filename}: {error.strerror}. Choose another folder."
        ) from error
    return list(contents)
