import sys

import pytest

from dcaad.report.inert import inert


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("café ☕ 咖啡", "café ☕ 咖啡"),
        ("a\nb\r\0", "a\\nb\\r\\x00"),
        ("\x1b[2J\x9b\x7f", "\\x1b[2J\\x9b\\x7f"),
        ("\u202eexe\u2028\u200b", "\\u202eexe\\u2028\\u200b"),
        ("\udcc6", "\\udcc6"),
    ],
)
def test_unprintable_characters_are_spelt_out(text, shown):
    assert inert(text) == shown


def test_every_character_comes_out_printable_and_encodable():
    shown = inert("".join(map(chr, [*range(0x11000), *range(0x11000, sys.maxunicode, 97)])))
    assert shown.isprintable()
    assert len(shown.encode().splitlines()) == 1
