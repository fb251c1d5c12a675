import pytest

from dcaad.report.words import clock, cost_text, duration, first_few, listed, network_name


def test_a_tiny_cost_is_told_from_none():
    assert [cost_text(cost) for cost in (0, 0.0008, 0.725001, 1234.5)] == ["0.00", "<0.01", "0.73", "1,234.50"]


@pytest.mark.parametrize(
    ("seconds", "text"), [(-1, "0 s"), (89, "89 s"), (600, "10 min"), (7200, "2 h"), (365 * 86400, "365 days")]
)
def test_durations(seconds, text):
    assert duration(seconds) == text


def test_a_clock_rounds_before_it_divides():
    assert clock(3599.7) == "1:00:00"


def test_lists():
    assert [listed(items) for items in ([1], [1, 6], [1, 6, 11])] == ["1", "1 and 6", "1, 6 and 11"]


def test_a_long_list_is_cut_and_says_by_how_many():
    assert [first_few(list(names), 2) for names in ("", "ab", "abcde")] == ["", "a, b", "a, b and 3 more"]


def test_an_ssid_of_zeros_is_hidden():
    assert {network_name(ssid) for ssid in ("", "\0\0\0", " ")} == {"(hidden)"}
