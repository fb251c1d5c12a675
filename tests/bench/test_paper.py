from dataclasses import replace
from xml.etree import ElementTree

import pytest

from bench import paper, paper_report, paper_trials
from bench.paper_trials import ADOPT, CHANNELS, DCAA_O, Point, four_aps, measure
from dcaad.sim.topologies import random_graph


def test_the_grid_has_every_density_that_a_size_has_room_for():
    assert [(4, 1), *((9, d) for d in range(1, 5)), *((16, d) for d in range(1, 6))] == paper.SHAPES


def test_a_small_experiment_prints_our_figures_beside_the_published_ones_and_draws(monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(paper, "SHAPES", [(4, 1), (4, 1.5)])
    monkeypatch.setattr("sys.argv", ["paper", "--graphs", "1", "--out", str(tmp_path / "plots")])
    paper.main()
    printed = capsys.readouterr().out
    assert "| DCAA-O | 3 | 29 | 29 |\n| DCAA-O | 11 | 277 | 277 |" in printed
    for name in ("paper-messages.svg", "paper-cost.svg"):
        assert len(ElementTree.parse(tmp_path / "plots" / name).findall(".//{*}polyline")) == 8


def test_what_is_too_large_to_run_is_marked(monkeypatch):
    monkeypatch.setattr(paper_trials, "MOST_DCAA_O_MESSAGES", 10)
    for module in (paper_trials, paper_report):
        monkeypatch.setattr(module, "MOST_ADOPT_MESSAGES", 10)
    cell = measure([random_graph(4, 1.5, CHANNELS[3], 0)] * 7)
    assert (len(cell[ADOPT]), len(cell[DCAA_O])) == (paper_trials.ADOPT_TRIES, 7)
    assert "| 81 † | too large |" in paper_report.tables({Point(3, 4, 1.5): cell}, {})


def test_a_false_bound_stops_the_experiment(monkeypatch):
    honest = paper_trials.run_local_coord
    monkeypatch.setattr(paper_trials, "run_local_coord", lambda *a, **k: replace(honest(*a, **k), lower_bound=10**15))
    with pytest.raises(RuntimeError, match="less than a lower bound"):
        measure([four_aps(CHANNELS[3])])
