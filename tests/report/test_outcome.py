import pytest

from dcaad.model.channel import make_channel
from dcaad.report.outcome import Outcome
from tests.report.samples import house, outcome, site


def pair(before, after, **link):
    aps = [{"id": name, **({"channel": now} if now else {})} for name, now in zip("ab", before, strict=True)]
    plan = dict(zip("ab", map(make_channel, after), strict=True))
    return Outcome("Plan", site(aps, [{"a": "a", "b": "b", **link}]), plan, [])


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ((1, 1), (1, 1), "No AP moves."),
        ((1, 1), (1, 11), "1 of 2 APs moves; no interference is left."),
        ((1, 1), (1, 6), "1 of 2 APs moves; interference falls by over 99%."),
        ((1, 1), (2, 4), "2 of 2 APs move; interference falls by 73%."),
        ((1, 1), (6, 6), "2 of 2 APs move; interference stays the same."),
        ((1, 3), (1, 1), "1 of 2 APs moves; interference rises."),
        ((1, None), (1, 6), "Channels for 2 APs. The cost before is unknown, because not every AP has a channel yet."),
    ],
)
def test_the_verdict_claims_no_more_than_happened(before, after, verdict):
    assert pair(before, after).verdict == verdict


def test_each_ap_bears_the_cost_of_all_its_links():
    changes = {change.ap: change for change in outcome(house()).changes}
    assert list(changes) == ["hall", "attic", "garage"]
    assert changes["garage"].cost_before == pytest.approx(0.6 + 0.2 + 0.7 * 0.0008)


def test_6_ghz_numbers_say_so_beside_another_band():
    both = outcome(site([{"id": "a", "channel": 1}, {"id": "b", "band": "6g", "channel": 1, "channels": [1]}]))
    assert [both.name(change.after) for change in both.changes] == ["1", "1 in 6 GHz"]
