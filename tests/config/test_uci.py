"""Every expectation here is what libuci gives for the same text."""

import random

import pytest

from dcaad.config.uci import parse_uci
from dcaad.errors import InputError


def read(text, warnings=None):
    sections = parse_uci(text, "f", [].append if warnings is None else warnings.append)
    return [(s.type, s.name, {name: option.value for name, option in s.options.items()}) for s in sections]


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("""'x'"y"z\\ w""", "xyz w"),
        (r"'x\ny'", r"x\ny"),
        (r"'it'\''s'", "it's"),
        (r'"x\ny\"q\\"', 'xny"q\\'),
        ('"$HOME"', "$HOME"),
        ("x#y", "x"),
        ("'x'#y", "x"),
        ("'x#y'", "x#y"),
        ("'x\ny'", "x\ny"),
        ('"x\ny"', "x\ny"),
        ("x\\\ny", "xy"),
        ('"x\\\n  y"', "x  y"),
        ('"x\\\r\ny"', "xy"),
        ("'x\\\ny'", "x\\\ny"),
        ("x;y", "x"),
        ("'x;y'", "x;y"),
        ("x\r", "x"),
        ("'é\1\x85\u2028'", "é\1\x85\u2028"),
    ],
)
@pytest.mark.parametrize("end", ["\n", ""])
def test_values(written, value, end):
    assert read(f"config t\n\toption a {written}{end}") == [("t", "", {"a": value})]


@pytest.mark.parametrize(
    ("statements", "options"),
    [
        ("option a '1'; option b '2'", {"a": "1", "b": "2"}),
        ("option a 1 ; option b 2", {"a": "1", "b": "2"}),
        ("option a 1; option b 2", {"a": "1"}),
        ("option a\noption b ''", {}),
        ("option a 1\noption a\noption a ''", {"a": "1"}),
        ("option a 1\noption b 2\noption a 3", {"a": "3", "b": "2"}),
        ("option a 1\nlist a 2", {"a": ["1", "2"]}),
        ("list a 1\noption a 2", {"a": "2"}),
        ("list a 1\nlist a ''\nlist a 1", {"a": ["1", "", "1"]}),
        ("package other-one\noption a 1", {"a": "1"}),
        ("p x\no\ta 1\nl 'b' 2", {"a": "1", "b": ["2"]}),
        ("  # it's a comment\n\n\t\noption a 1 # and another", {"a": "1"}),
        ("option a 1\r\n\r\noption b '2'\r", {"a": "1", "b": "2"}),
    ],
)
def test_statements(statements, options):
    ((_, _, found),) = read(f"config t\n{statements}\n")
    assert list(found.items()) == list(options.items())


def test_named_sections_merge_and_anonymous_ones_do_not():
    text = "config t n\no a 1\nconfig t\nc t ''\no b 2\nconfig t 'n'\no c 3\nconfig wifi-x@1\n"
    assert read(text) == [("t", "n", {"a": "1", "c": "3"}), ("t", "", {}), ("t", "", {"b": "2"}), ("wifi-x@1", "", {})]


def test_an_empty_file_has_no_sections():
    assert read("") == []


@pytest.mark.parametrize(
    ("text", "line", "cure"),
    [
        ("config t\noption a x\\\n  y\n", 3, "too many words"),
        ("config t\n; comment\n", 2, "a comment starts with #"),
        ("config t\noption a x y\n", 2, "in plain quotes"),
        ("config t\noption a = 1\n", 2, "write no '='"),
        ("config t\noption a 'x';\n", 2, "no ';' at the end"),
        ("config t n\nconfig u n\n", 2, "line 1 gives this name"),
        ("config t\noption a-b 1\n", 2, "only letters, digits and _"),
        ("config t\noption a=1\n", 2, "only letters, digits and _"),
        ("config t a-b\n", 1, "only letters, digits and _"),
        ("\noption a 1\n", 2, "put a 'config' line above"),
        ("config t\noption a 'x\n\n", 2, "add the closing quote"),
        ("config t\noption a 'x\noption b 'y'\n", 2, "add the closing quote"),
        ('config t\noption a "x\n', 2, "add the closing quote"),
        ("\ufeffconfig t\n", 1, "a character that uci does not know"),
        ("\x1b[1mconfig t\n", 1, "colour code"),
        ("Config t\n", 1, "write 'config'"),
        ("'config' t\n", 1, "a line starts with config"),
        ("conf t\n", 1, "a line starts with config"),
        ("config\n", 1, "needs a name"),
        ("config 'a b'\n", 1, "needs a section type"),
        ("config t\nlist ''\n", 2, "needs a name"),
        ("package a.b\n", 1, "needs a name"),
    ],
)
def test_refusals_name_line_and_cure(text, line, cure):
    with pytest.raises(InputError, match=f"^f:{line}: .*{cure}"):
        read(text)


def test_a_statement_lost_behind_a_semicolon_gets_a_warning():
    warnings = []
    read("config t\noption a 1; option b 2\noption c 3; # nothing is lost here\n", warnings)
    assert warnings == ["f:2: uci ignores what follows this ';'; quote the value before it"]


def test_any_value_is_read_back_however_it_is_quoted():
    rng = random.Random(0)

    def spell(char):
        single = "\\'" if char == "'" else f"'{char}'"
        double = f'"\\{char}"' if char in '"\\' else f'"{char}"'
        return rng.choice([single, double, single + "\\\n''"] + [f"\\{char}"] * (char != "\n"))

    for _ in range(2000):
        value = "".join(rng.choices("ab '\"\\#;$\t\né", k=rng.randint(1, 8)))
        text = f"config t\noption a {''.join(map(spell, value))} # c\noption b 1\n"
        assert read(text) == [("t", "", {"a": value, "b": "1"})], text
