"""Time and memory of the workflow on two cores: `python benchmarks/scaling.py [CASE]...`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import histerr

SHORT = "n_samples: [10, 30, 100]\nreference: {n_samples: 220}"  # at full length, the last case takes hours
# The first case fills an empty numba cache, which the others then use.
CASES = {
    "cold": ("paper", ""),
    "warm": ("paper", ""),
    "all": ("all", ""),
    "seeds": ("paper", "n_seeds: 10000"),
    "samples": ("paper", "n_samples: [10, 20, 50, 100, 200, 500, 10000]"),
    "short": ("paper", SHORT),
    "sites": ("paper", f"{SHORT}\nsize: 316"),
    "sites-on-lanes": ("paper", f"{SHORT}\nsize: 316\nengine: lanes"),
}


def run(case: str, cache: str) -> None:
    target, config = CASES[case]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as log:
        Path(folder, "config.yaml").write_text(config)
        command = [
            sys.executable,
            "-m",
            "snakemake",
            target,
            "--cores",
            "2",
            "--snakefile",
            histerr.snakefile(),
        ]
        start = time.monotonic()
        process = subprocess.Popen(
            command, cwd=folder, env=os.environ | {"NUMBA_CACHE_DIR": cache}, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            log.seek(0)
            sys.exit(log.read())
        elapsed, cpu = time.monotonic() - start, usage.ru_utime + usage.ru_stime
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    change = config.replace("\n", "; ")
    print(f"| {case} | {target} | {change} | {elapsed:.0f} | {cpu:.0f} | {gigabytes:.2f} |", flush=True)


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"No such case: {', '.join(unknown)}. The cases are {', '.join(CASES)}.")
    print("| Case | Target | Change | Seconds | CPU seconds | Largest job, GB |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as numba_cache:
        for name in sys.argv[1:] or CASES:
            run(name, numba_cache)
