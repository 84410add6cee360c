"""What a run prints."""

import os
import pty
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import warm_python


def test_a_run_prints_its_plan_then_its_results_in_a_few_lines(finished):
    lines = finished.printed.splitlines()
    assert len(lines) < 40 and max(map(len, lines)) < 250 and "\x1b" not in finished.printed
    order = [
        "16×16",
        "0 stored",
        "Expected time",
        "stays within 10.24",
        "single run",
        "aσ",
        "α",
        "results/report.html",
    ]
    assert re.search(".*".join(order), finished.printed, re.DOTALL)
    assert "rule reweight:" in min(finished.folder.glob(".snakemake/log/*")).read_text(encoding="utf-8")


def test_a_dry_run_gives_the_cost_and_verbose_gives_every_job(project):
    settings = ["--dry-run", "--config", "lattice=cubic", "size=60", "states=4"]
    brief = project.run(*settings)
    assert re.search("Expected time.*`size: .*states: 4 has no effect", brief, re.DOTALL)
    assert "rule simulate:" not in brief and "rule simulate:" in project.run("--verbose", *settings)
    assert not (project.results / "outdated").exists()


def test_a_failed_job_shows_its_error(project):
    (project.results / "work/deviations.npz").unlink()
    next(project.results.glob("samples/ising-square-L16/*/n100/block0.npz")).write_text("damaged")
    output = project.run("results/tables/fits.csv", succeeds=False)
    assert "block0.npz" in output and "Error in rule reweight" in output and "stays within" not in output


def test_a_terminal_gets_a_live_bar_and_other_results_stay_in_place(finished, project):
    (project.results / "figures/range.png").unlink()
    ours, theirs = pty.openpty()

    def run():
        with open(theirs, "w") as terminal:
            warm_python.call(project.command("paper")[1:], project.folder, os.environ, terminal, terminal)

    with ThreadPoolExecutor() as pool:
        pool.submit(run)
        shown = b""
        with suppress(OSError):  # Linux ends a terminal's output with an error
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert re.search(rb"\r\x1b\[K\[[# ]+\] +\d+%  0 of [23] jobs done, about \d+ s left\r", shown)
    assert project.outputs() == finished.outputs() and (project.results / "report.html").exists()
