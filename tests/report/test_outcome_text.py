from functools import partial

import pytest

from dcaad.report.outcome_text import outcome_text
from dcaad.report.terminal import Terminal
from dcaad.sim.topologies import building
from tests.report.samples import HOSTILE, ODD_SITES, house, outcome, renamed
from tests.report.screens import check_every_terminal


def test_before_and_after():
    switches = [{"time_s": 61.2, "ap": "hall", "from": 6, "to": 1}]
    assert outcome_text(outcome(house(), switches=switches), Terminal(60, encoding="ascii")).split("\n") == [
        "Plan",
        "",
        "  AP      Before      After  Cost before  Cost after",
        "  hall         6  ->  1             1.40       <0.01",
        "  attic        6  ->  11            1.00       <0.01",
        "  garage       6      6             0.80       <0.01",
        "",
        "  Time     AP    Switch",
        "  0:01:01  hall  6 -> 1",
        "",
        "  Channel  APs before   APs after",
        "  1        1 ###        2 ######",
        "  6        3 #########  1 ###",
        "  11       0            1 ###",
        "  with 1 fixed AP",
        "",
        "  Cost before   1.60  ################################",
        "  Cost after   <0.01  #",
        "",
        "  Algorithm  descent",
        "",
        "2 of 3 APs move; interference falls by over 99%.",
    ]


@pytest.mark.parametrize("aps", [10, 40])
def test_hostile_ids_are_inert_on_every_terminal(aps):
    switches = [{"time_s": 1, "ap": name, "from": 1, "to": 6} for name in HOSTILE * 2]
    check_every_terminal(
        partial(outcome_text, outcome(renamed(building(aps, 1), HOSTILE), HOSTILE[3], switches=switches))
    )


@pytest.mark.parametrize("name", ODD_SITES)
def test_odd_sites_fit_every_terminal(name):
    check_every_terminal(partial(outcome_text, outcome(ODD_SITES[name])))


def test_a_large_site_stays_short_and_says_where_the_rest_is():
    text = outcome_text(outcome(building(600, 1)), Terminal(80))
    assert len(text.split("\n")) < 40
    assert "--json and --html list every AP." in text
