import random

import pytest

from dcaad.config.numbers import parse_band, parse_boolean, parse_channels, parse_number, within
from dcaad.model.channel import BANDS, NUMBERS


@pytest.mark.parametrize(
    ("true", "false"), [(1, 0), ("on", "off"), ("yes", "no"), ("enabled", "disabled"), (True, False)]
)
@pytest.mark.parametrize("spell", [str, lambda word: f" {word} ".upper(), lambda word: word])
def test_booleans(true, false, spell):
    assert (parse_boolean(spell(true)), parse_boolean(spell(false))) == (True, False)


@pytest.mark.parametrize("text", ["-61.5", " -61,5 ", "\u221261.5", "-61.5 dBm", "-6.15e1", "-061.50", -61.5])
def test_numbers_as_people_write_them(text):
    assert parse_number(text, -200, 0, "dBm") == -61.5


@pytest.mark.parametrize(
    "text", ["nan", ".inf", "1e999", "1,200", "0x10", "1_0", "5 m", "٣", "-1", True, [1], float("nan")]
)
def test_what_is_no_number_or_is_ambiguous_is_refused(text):
    with pytest.raises(ValueError, match="use 0 to 5000 s"):
        parse_number(text, 0, 5000, "s")


def test_bands():
    assert [parse_band(text) for text in ("2G", "2.4 GHz", "2,4ghz", "5", "6g")] == ["2g", "2g", "2g", "5g", "6g"]


@pytest.mark.parametrize(
    ("text", "band", "numbers"),
    [
        ("1,6,11", None, (1, 6, 11)),
        (" 11 6, 1;6 ", None, (11, 6, 1)),
        ("[1, 6]", None, (1, 6)),
        ("1 \u2013 3,11", None, (1, 2, 3, 11)),
        ("13-40", None, (13, 14, 36, 40)),
        ("60-104", "5g", (60, 64, 100, 104)),
        ("1-9", "6g", (1, 5, 9)),
        ("2-9", "6g", (2, 5, 9)),
        ("33-41", None, (33, 37, 41)),
    ],
)
def test_channel_lists(text, band, numbers):
    assert parse_channels(text, band) == numbers


@pytest.mark.parametrize(
    ("text", "band", "cause"),
    [
        ("", None, "the list is empty"),
        ("0", None, "no channel 0"),
        ("15", None, "no channel 15"),
        ("36", "2g", "no channel 36 in 2.4 GHz"),
        ("11-1", None, "write 1-11"),
        ("1-999999999", None, "no channel 999999999"),
        ("15-30", "5g", "no channel from 15 to 30"),
        ("1,six", None, "'six' is not a channel"),
        ("1.6", None, "'1.6' is not a channel"),
        ("1," * 1001, None, "longer than 2000"),
        (",".join(f"1-{last}" for last in range(2, 35)), None, "more than 32 ranges"),
    ],
)
def test_bad_channel_lists(text, band, cause):
    with pytest.raises(ValueError, match=cause):
        parse_channels(text, band)


def test_a_range_holds_exactly_the_channels_between_its_ends():
    rng = random.Random(0)
    for _ in range(1000):
        band, (first, last) = rng.choice(BANDS), sorted(rng.choices(range(2, 234), k=2))
        assert within(((first, last),), band) == tuple(n for n in NUMBERS[band] if first <= n <= last)
