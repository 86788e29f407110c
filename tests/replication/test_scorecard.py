import pandas as pd
import pytest

import _scorecard

PRINTED = """table,row,column,printed,tolerance,reason,data
T,a,x,1.20,,,
T,b,x,1.2,0.3,,
T,c,x,1973-11,,,
T,d,x,5,,A slip,
T,e,x,7,,,licensed
T,f,x,8,,,
"""


@pytest.fixture
def paper(tmp_path, monkeypatch):
    (tmp_path / "printed").mkdir()
    (tmp_path / "printed" / "paper.csv").write_text(PRINTED)
    monkeypatch.setattr(_scorecard, "HERE", tmp_path)
    return _scorecard.Replication("paper", "A paper")


def score(paper, **ours):
    paper.section("T", paper.compare("T", pd.DataFrame({"x": pd.Series(ours, dtype=object)})))
    return list(paper.scores()["Status"])


def test_statuses_are_computed_from_the_printed_digits(paper, tmp_path):
    statuses = score(paper, a=1.204, b=1.45, c="1973-11", d=6.0)
    assert statuses == [*["matches"] * 3, "differs", "needs licensed data", "data not given"]
    assert paper.regressions().empty
    assert "A slip" in paper.save(tmp_path).read_text(encoding="utf-8")
    assert {path.suffix for path in (tmp_path / "paper" / "tables").iterdir()} == {".csv", ".tex"}


def test_a_figure_that_stops_matching_is_a_regression(paper):
    score(paper, a=1.206, b=float("nan"), c="1972-04", d=6.0)
    assert list(paper.regressions()["Row"]) == ["a", "b", "c"]


def test_labels_that_match_no_printed_figure_are_an_error(paper):
    with pytest.raises(KeyError):
        score(paper, z=1.0)
