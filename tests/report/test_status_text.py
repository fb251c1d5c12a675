import re
from functools import partial

import pytest

from dcaad.report.status_text import status_text
from dcaad.report.terminal import Terminal
from tests.report.daemons import SCENES, status_in
from tests.report.screens import check_every_terminal

AGE = r"\d+ (s|min) ago"
EXPECTED = {
    "listening": ["attic: 2.4 GHz channel 6, listening", "11 unknown not listened to"],
    "planned": [
        "2 of 2 peers reachable",
        rf"0\.80 #+ {AGE} hall \(0\.80\)",
        rf"hall 02:00:00:00:01:00 \d+ -58 dBm {AGE} peer",
        rf"Last round {AGE}: dcaa-o, 3 radios, \d+ messages; cost 1\.60 to <0\.01, proved best",
        rf"garage 02:00:00:00:03:00 air reachable {AGE}",
    ],
    "dry run": [
        "no key, so it plans alone Dry run: it advises and moves nothing",
        "channel 6, would move to 11",
        r"-\*-+\^-",
        "11 advised <0.01",
        rf"cafe 02:00:00:00:02:00 6 -45 dBm {AGE} foreign",
    ],
    "quiet window": ["channel 6, held for another 2 h .*02:00"],
    "peer lost": ["1 of 2 peers reachable", "Last message hall 02:00:00:00:01:00 air unreachable"],
    "refused": ["channel 6, fixed .*FAIL"],
    "two bands": [
        r"attic: 2\.4 GHz channel .* attic-5g: 5 GHz channel 149 \(80 MHz\), moved, held for another \d+ min",
        "Hint: at 40 MHz",
        rf"Recent moves .*{AGE} attic-5g 36 -> 149: \w",
    ],
    "no radio": ["No radio is running an access point"],
    "hostile": [r"\\x1b\[2J\\x1b\]0;hacked\\x07"],
    "crowd": ["and 48 more in --json"],
}


def as_one_line(status):
    return " ".join(status_text(status, Terminal(120, encoding="ascii")).split())


@pytest.mark.parametrize("scene", SCENES)
def test_it_says_where_each_radio_is_and_why(scene):
    status = status_in(scene)
    text = as_one_line(status)
    assert [pattern for pattern in EXPECTED[scene] if not re.search(pattern, text)] == []


@pytest.mark.parametrize("scene", SCENES)
def test_it_fits_every_terminal(scene):
    check_every_terminal(partial(status_text, status_in(scene)))


def test_a_round_without_proof_shows_its_gap():
    status = status_in("planned")
    status["radios"][0]["last_round"] |= {"optimal": False, "gap": 0.25}
    assert "at most 0.25 from the best" in as_one_line(status)
    assert "proved" not in as_one_line(status)


def test_channels_excluded_for_one_reason_share_a_line():
    status = status_in("planned")
    status["radios"][0]["excluded"] = [{"channel": number, "reason": "not allowed here"} for number in (12, 13)]
    assert "Excluded 12, 13: not allowed here" in as_one_line(status)
