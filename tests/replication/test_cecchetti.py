import pandas as pd
import pytest

import cecchetti
import creditecon as ce
from _scorecard import Options
from creditecon.reporting import Chart

pytestmark = pytest.mark.filterwarnings("ignore::creditecon.CrediteconWarning")


def test_only_the_public_figures_are_scored_on_the_synthetic_panel():
    paper = cecchetti.replicate(Options(quick=True))
    assert paper.regressions().empty
    assert paper.counts().tolist() == [1, 1, len(paper.printed) - 2, 0]
    assert paper.ours["Prices of risk", "gamma_0", "Value"] == pytest.approx(-1.162, abs=5e-4)
    blocks = [block for section in paper.sections[1:] for block in section.blocks]
    assert sum(isinstance(block, Chart) for block in blocks) == 13
    for block in blocks:
        text = block if isinstance(block, str) else vars(block).get("title") or block.caption
        assert "synthetic" in text


def test_a_users_data_is_scored_against_every_printed_figure(tmp_path, monkeypatch):
    monkeypatch.setattr(cecchetti, "figures", lambda *_: [])
    panel = ce.datasets.synthetic_cds_panel(2, 300)
    tables = [
        panel.quotes.merge(panel.firms.assign(sector=cecchetti.SECTORS)),
        panel.default_frequencies,
        pd.DataFrame({"date": panel.quotes["date"].unique(), "rate": 0.02}),
    ]
    paths = [tmp_path / f"{number}.csv" for number in range(3)]
    for table, path in zip(tables, paths, strict=True):
        table.to_csv(path, index=False)
    paper = cecchetti.replicate(Options(data=paths, quick=True))
    assert paper.counts()[["matches", "differs"]].sum() == len(paper.printed)
    assert paper.regressions().empty
