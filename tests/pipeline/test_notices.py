import re

import pytest

from histerr.pipeline import cost, notices
from histerr.pipeline.progress import Clock
from projects import store, study_of


def notice(folder, **settings):
    study = study_of(outdir=folder, **settings)
    items = study.missing()
    return list(notices.plan(study, items, [cost.job_seconds(study, [], [item]) for item in items], 2))


def test_a_short_run_is_announced_in_three_lines(tmp_path):
    system, stored, time = notice(tmp_path)
    assert "Ising, 100×100 square, T₀ = 2.269" in system and stored.endswith("0 stored, 15 to simulate.")
    assert re.match(r"Expected time: about \d min on 2 cores", time)


@pytest.mark.parametrize("settings", [{"lattice": "cubic"}, {"model": "potts"}])
def test_a_long_run_names_a_size_that_is_short(tmp_path, settings):
    size = int(re.search(r"`size: (\d+)`", notice(tmp_path, **settings)[3])[1])
    assert 16 < size < 100 and len(notice(tmp_path, **settings, size=size)) == 3


def test_a_long_run_names_n_if_that_is_the_cause(tmp_path):
    assert "`n_samples: [10, 100]`" in notice(tmp_path, n_samples=[10, 100, 10**5])[3]


def test_spare_lanes_are_offered(tmp_path):
    assert "n_seeds: 512 takes no longer" in notice(tmp_path, n_seeds=100)[1]
    assert len(study_of(n_seeds=100).missing()) == len(study_of(n_seeds=512).missing())


def test_the_notice_counts_only_what_is_missing(tmp_path):
    assert " h on 2 cores" in notice(tmp_path, size=1000)[2]
    store(*study_of(outdir=tmp_path, size=1000).missing())
    assert notice(tmp_path, size=1000)[-1].endswith(" 0 to simulate.")
    assert notice(tmp_path, size=1000, n_samples=500)[-1].endswith(" 0 to simulate.")
    assert " h on 2 cores" in notice(tmp_path, size=1000, n_samples=2000)[2]


def test_the_time_left_learns_the_machines_pace():
    clock = Clock(dict.fromkeys(range(40), 10.0), 2)
    assert clock.left() == 200
    clock.took = dict.fromkeys(range(20), 30.0)
    assert clock.left() == pytest.approx(300, rel=0.1)
