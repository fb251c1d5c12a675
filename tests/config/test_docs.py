"""The manual and the shipped config say what the readers do."""

import dataclasses
import re
import textwrap

import pytest

from dcaad.config import document, numbers, site_file, site_scans
from dcaad.config.loader import parse_settings
from dcaad.config.options import MAIN, RADIO
from dcaad.config.settings import RadioSettings, Settings
from dcaad.errors import InputError
from tests.paths import ROOT

OPTIONS = (ROOT / "docs" / "options.md").read_text("utf-8")
SITES = (ROOT / "docs" / "site-files.md").read_text("utf-8")
SHIPPED = (ROOT / "config" / "dcaad").read_text("utf-8")


def rows(page, heading):
    """The table rows under a heading and its subheadings, without the tables' heads."""
    level = heading.index(" ")
    part = re.split(rf"\n#{{1,{level}}} ", page.split(f"\n{heading}\n")[1])[0]
    tables = re.findall(r"^\|-.*\n((?:\|.*\n)+)", part, re.MULTILINE)
    return [[cell.strip().replace("`", "") for cell in row.split("|")[1:-1]] for row in "".join(tables).splitlines()]


def examples(page):
    return [textwrap.dedent(block).encode() for block in re.findall(r"(?<=\n\n)(?: {4}.*\n|\n(?= {4}))+", page)]


def read(text):
    return parse_settings(text if isinstance(text, bytes) else text.encode(), "f", pytest.fail)


@pytest.mark.parametrize(
    ("heading", "kind", "readers"),
    [("## The main section", Settings, MAIN), ("## Radio sections", RadioSettings, RADIO)],
)
def test_every_option_is_listed_with_its_default_and_its_values(heading, kind, readers):
    table = rows(OPTIONS, heading)
    defaults = {field.name: field.default for field in dataclasses.fields(kind) if field.name != "radios"}
    assert sorted(row[0] for row in table) == sorted(defaults) == sorted(readers)
    for name, default, values, _ in table:
        reader = readers[name]
        assert defaults[name] in (None, "", ()) if default == "none" else reader(default) == defaults[name], name
        if span := re.fullmatch(r"(\S+) to (\S+) ?(\w*)", values):
            low, high = float(span[1]), float(span[2])
            spell = (lambda size: "k" * int(size)) if span[3] == "characters" else (lambda n: f"{n} {span[3]}")
            assert reader(spell(low)) != reader(spell(high))
            for beyond in (low - min(1, abs(low) / 2 or 1), high + 1):
                with pytest.raises(ValueError, match=r"out of range|too short|too long"):
                    reader(spell(beyond))
        elif ", " in values:
            with pytest.raises(ValueError, match=f"use {' or '.join(values.rsplit(', ', 1))}$"):
                reader("other")


def test_the_two_example_configs_are_the_same():
    uci, yaml, _ = examples(OPTIONS)
    assert read(uci) == read(yaml) != Settings()


def test_the_example_messages_are_real():
    messages = []
    with pytest.raises(InputError) as raised:
        parse_settings(b"config dcaad\noption dryrun 0\noption key short\n", "dcaad.conf", messages.append)
    assert examples(OPTIONS)[-1].decode().splitlines() == [*messages, str(raised.value)]
    with pytest.raises(InputError) as raised:
        site_file.read_site(examples(SITES)[0].replace(b"b: attic", b"b: atic"), "site.yaml", pytest.fail)
    assert examples(SITES)[-1].decode().strip() == str(raised.value)


def test_the_shipped_config_is_the_defaults_and_only_watches():
    assert read(SHIPPED) == Settings(dry_run=True, key="")


def test_what_the_shipped_config_has_commented_out_is_a_default_or_a_valid_example():
    settings = read(re.sub(r"#(?=\s(option|list|config) )", "", SHIPPED))
    examples_only = {"control_interface": None, "control_channel": None, "quiet_window": None, "radios": ()}
    assert dataclasses.replace(settings, **examples_only) == Settings()
    assert [radio.band for radio in settings.radios] == ["2g", "5g"]


@pytest.mark.parametrize(
    ("heading", "keys"),
    [
        ("### At the top", site_file.TOP_KEYS),
        ("### On an AP", site_file.AP_KEYS),
        ("### On a link", site_file.LINK_KEYS),
    ],
)
def test_every_key_of_a_site_is_listed(heading, keys):
    assert sorted(row[0] for row in rows(SITES, heading)) == sorted(keys)


def test_the_limits_of_a_site_are_listed():
    stated = [
        int(number.replace(",", "")) for _, cell in rows(SITES, "## Limits") for number in re.findall(r"[\d,]+", cell)
    ]
    assert stated == [
        *(site_file.MAX_APS, site_file.MAX_LINKS, site_file.MAX_BYTES >> 20, document.MAX_DEPTH, document.MAX_VALUES),
        *(site_file.MAX_ID, numbers.MAX_LIST_TEXT, numbers.MAX_RANGES),
        *(site_scans.MAX_BSSIDS, site_scans.MAX_SCAN_BYTES >> 20, site_scans.MAX_SIGHTINGS),
    ]


def test_the_example_with_scans_gives_a_link(tmp_path):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans" / "hall.txt").write_text(
        "BSS 02:00:00:00:02:00(on wlan0)\n\tfreq: 2412\n\tsignal: -61.00 dBm\n"
    )
    site = site_file.read_site(examples(SITES)[1], str(tmp_path / "site.yaml"), [].append)
    assert site.links == (("hall", "attic", 725_000),)
