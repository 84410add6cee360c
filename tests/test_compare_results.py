import numpy as np
import pytest
from matplotlib.image import imsave

from compare_results import main

TABLE = "n,upper,note\n10,0.018419308,\n20,0.024138241,fine\n50,,\n"


@pytest.mark.parametrize(
    ("committed", "status", "message"),
    [
        (TABLE, 0, "1 of 1 files"),
        (TABLE.replace("8241", "8242"), 0, "figures agree"),
        (TABLE.replace("0.02413", "0.02414"), 1, "range.csv, row 2 (line 3): upper is 0.024148241"),
        (TABLE.replace("fine", "poor"), 1, "row 2 (line 3): note"),
        (TABLE.replace("50,,", "50,0.03,"), 1, "row 3 (line 4): upper"),
        (TABLE + "60,1,\n", 1, "4 rows, but the code gives 3"),
        (TABLE.replace("upper", "lower"), 1, "the columns are"),
        ("", 1, "not a table"),
        (None, 1, "range.csv: missing"),
    ],
)
def test_only_more_than_rounding_fails(tmp_path, capsys, committed, status, message):
    for name, text in (("old", committed), ("new", TABLE)):
        (tmp_path / name / "tables").mkdir(parents=True)
        if text is not None:
            (tmp_path / name / "tables" / "range.csv").write_text(text)
    assert main(tmp_path / "old", tmp_path / "new") == status
    assert message in capsys.readouterr().out


def test_comparing_nothing_fails(tmp_path):
    assert main(tmp_path, tmp_path) == 1


@pytest.mark.parametrize(("shift", "stray", "status"), [(0, 0, 0), (0, 6, 0), (2, 0, 1)])
def test_a_figure_may_differ_by_stray_pixels_but_not_by_a_moved_point(tmp_path, shift, stray, status):
    for name, left, wrong in (("old", 10, 0), ("new", 10 + shift, stray)):
        picture = np.ones((50, 50, 3))
        picture[10:20, left : left + 10] = picture[40, :wrong] = 0
        (tmp_path / name / "figures").mkdir(parents=True)
        imsave(tmp_path / name / "figures" / "range.png", picture)
    assert main(tmp_path / "old", tmp_path / "new") == status
