"""Configs that leave little or nothing to fit still give figures, and bad ones stop at once."""

import re

import numpy as np
import pytest

from histerr.paper.exhibits import EXHIBITS
from histerr.paper.tables import read_tables
from histerr.paper.writing.report_page import render_report
from histerr.style import fix_layout, house_style, save
from projects import REPOSITORY, Project, study_of


@pytest.fixture
def checkout(tmp_path):
    return Project.checkout(tmp_path)


def test_one_n_and_a_tolerance_that_is_never_crossed(checkout):
    settings = {"model": "potts", "size": 3, "n_samples": 20, "n_seeds": 32, "engine": "scalar"}
    settings |= {"tolerance": 50, "weights": {"size": 4}, "reference": {"per_side": 1}}
    settings |= {"munger_novotny": {"size": 4, "n_samples": [5, 10, 20]}}
    drawn = [name for exhibit in EXHIBITS for name in exhibit.makes + exhibit.shows + exhibit.overlays]
    wanted = [
        f"results/tables/{name}.csv" for name in {*drawn, "calibration", "reference", "agreement", "claims"}
    ]
    output = checkout.run(*wanted, "--config", *(f"{key}={value}" for key, value in settings.items()))
    assert "never crossed" in output and "too few n" in output
    assert checkout.table("range")[["lower", "upper"]].isna().all(axis=None)
    fits = checkout.table("fits").query("figure == 'range'")
    assert fits.a.isna().all() and fits.note.str.startswith("not fitted").all()
    scores = checkout.table("z_scores")
    assert set(scores.source) == {"exact"} and scores.z.abs().max() < 4
    assert "not tested" in set(checkout.table("claims").verdict)

    tables = read_tables((checkout.results / "tables").iterdir())
    images = {exhibit: checkout.folder / f"{exhibit.name}.png" for exhibit in EXHIBITS}
    for exhibit, image in images.items():
        with house_style():
            fix_layout(figure := exhibit.module.draw(tables, True))
            save(figure, image)
        for axes in figure.axes:  # a line that the legend lists can be seen
            for line in (line for line in axes.lines if not line.get_label().startswith("_")):
                seen = np.isfinite(np.array(line.get_ydata(), float)).sum()
                assert seen > 1 or (seen and line.get_marker() != "None"), (exhibit.name, line.get_label())
        if exhibit.name == "range":
            assert figure.axes[1].get_ylim()[0] >= -tables["fits"].T0[0]
        if exhibit.name == "correlated":
            assert not any(axes.get_legend() for axes in figure.axes)
    about = study_of(**settings).select("everything", "subject", "cautions", "searches", "commit")
    template = (REPOSITORY / "workflow/report/report.html.j2").read_text(encoding="utf-8")
    page = render_report(template, tables, images, about)
    assert "never crossed" in page and not re.search(r"\bnan\b", re.sub(r"<[^>]*>", " ", page))


def test_first_order_is_warned_of_and_then_refused(checkout):
    output = checkout.run(
        "paper",
        "--config",
        "model=potts",
        "states=10",
        "size=20",
        "max_stride=50",
        "outdir=q10",
        succeeds=False,
    )
    assert "Gaussian theory" in output and "does not decorrelate within 50 steps" in output
    assert not list((checkout.folder / "q10").glob("**/*.npz"))


def test_a_bad_config_stops_before_any_job(checkout):
    output = checkout.run("--config", "sise=8", "lattice=hex", "outdir=bad", succeeds=False)
    assert "Did you mean size?" in output and "honeycomb" in output
    assert len(output.splitlines()) < 8 and not (checkout.folder / "bad").exists()


def test_the_ready_config_loads(checkout):
    output = checkout.run("--dry-run", "--configfile", "workflow/configs/munger_novotny.yaml", "--summary")
    assert "results/munger_novotny/samples/potts3-square-L16/T0.995-lanes-seed1/n100/block7.npz" in output
