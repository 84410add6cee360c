"""Record what a release does, for later ones to be tested against.

    python tests/releases/freeze.py CHECKOUT FOLDER

CHECKOUT holds the release, and FOLDER a program.py that uses all that it adds. The folder gains
printed.json, promises.json and study.tar.xz. What the program leaves in a folder `stored` goes into
stored.tar.xz, with the samples of a unit cell.
"""

import hashlib
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import pandas as pd
import yaml

SMALL_CONFIG = Path(__file__).parents[1] / "data" / "small.yaml"
TARGETS = [f"results/tables/{name}.csv" for name in ("delta_u", "weights", "correlated", "munger_novotny")]
TINY_CONFIG = """size: 4
engine: scalar
n_samples: [10, 30]
n_seeds: 40
tolerance: 0.05
weights: {size: 4, n_samples: 100}
reference: {per_side: 1, n_samples: 100}
delta_u: {span: 2}
"""
CELL_CONFIG = """lattice: {name: brick, bonds: [[0, 1, [0, 0]], [1, 0, [1, 0]], [1, 0, [0, 1]]]}
T0: 1.8
"""


def run(checkout, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(checkout / "scripts")}
    return subprocess.check_output([sys.executable, *arguments], cwd=folder, env=environment)


def study(checkout, folder, config, *targets):
    run(checkout, folder.parent, "-m", "histerr", "init", folder)
    (folder / "config.yaml").write_text(config)
    run(checkout, folder, "-m", "snakemake", *targets, "--cores", "1")
    return folder


def promises(checkout, small):
    """The names in the committed results, the config's schema, and digests of the small config's samples."""
    results, samples = checkout / "results", sorted(small.glob("results/samples/**/*.*"))
    return {
        "files": sorted(path.name for part in ("tables", "figures") for path in (results / part).iterdir()),
        "columns": {path.stem: list(pd.read_csv(path)) for path in sorted(results.glob("tables/*"))},
        "claims": sorted(set(pd.read_csv(results / "tables/claims.csv").name)),
        "schema": yaml.safe_load((checkout / "workflow/config.schema.yaml").read_text())["properties"],
        "samples": {
            path.relative_to(small / "results").as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
            for path in samples
            if path.is_file()
        },
    }


def anonymous(entry):
    entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
    return entry


def store_study(checkout, folder, scratch):
    tiny = study(checkout, scratch / "tiny", TINY_CONFIG, *TARGETS[:3])
    for record in tiny.glob(".snakemake/metadata/*"):  # they name the sources by their place on this disk
        record.write_text(record.read_text().replace(str(checkout), "/release"))
    with tarfile.open(folder / "study.tar.xz", "w:xz") as archive:
        for name in ("Snakefile", "config.yaml", ".snakemake/metadata", "results/samples", "results/tables"):
            archive.add(tiny / name, name, filter=anonymous)


def store_data(checkout, folder, scratch):
    cell = study(checkout, scratch / "cell", TINY_CONFIG + CELL_CONFIG, TARGETS[0])
    with tarfile.open(folder / "stored.tar.xz", "w:xz") as archive:
        archive.add(scratch / "stored", ".", filter=anonymous)
        for name in ("Snakefile", "config.yaml", "results/samples", "results/tables"):
            archive.add(cell / name, f"cell/{name}", filter=anonymous)


def freeze(checkout, folder, scratch):
    (folder / "printed.json").write_bytes(run(checkout, scratch, folder / "program.py"))
    small = study(checkout, scratch / "small", SMALL_CONFIG.read_text(), *TARGETS)
    (folder / "promises.json").write_text(json.dumps(promises(checkout, small)) + "\n")
    store_study(checkout, folder, scratch)
    if (scratch / "stored").is_dir():
        store_data(checkout, folder, scratch)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        freeze(*(Path(each).resolve() for each in sys.argv[1:]), Path(temporary))
