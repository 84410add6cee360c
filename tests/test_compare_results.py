import pytest

from compare_results import main

TABLE = "n,upper,note\n10,0.018419308,\n20,0.024138241,fine\n50,,\n"


@pytest.mark.parametrize(
    ("committed", "status", "message"),
    [
        (TABLE, 0, "1 of 1 files"),
        (TABLE.replace("8241", "8242"), 0, "The tables agree"),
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
