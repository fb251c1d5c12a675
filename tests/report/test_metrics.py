import re

import pytest

from dcaad.report.metrics import metrics
from tests.paths import ROOT
from tests.report.daemons import SCENES, status_in
from tests.report.samples import HOSTILE

LABEL = r'[a-z_]+="(?:[^"\\\n]|\\[\\"n])*"'
SAMPLE = re.compile(rf"(dcaad_[a-z_]+)(\{{{LABEL}(?:,{LABEL})*\}})? (\S+)")


def samples(status):
    """By name and labels. It holds the text to the format: each family once, under its HELP and TYPE."""
    found, families = {}, []
    for family in ("\n" + metrics(status)).split("\n# HELP ")[1:]:
        described, typed, *lines = family.split("\n")
        name = described.split()[0]
        families.append(name)
        assert typed == f"# TYPE {name} {'counter' if name.endswith('_total') else 'gauge'}"
        for line in lines:
            match = SAMPLE.fullmatch(line)
            assert match, line
            assert match[1] == name
            assert name + (match[2] or "") not in found
            found[name + (match[2] or "")] = float(match[3])
    assert len(set(families)) == len(families)
    return found


@pytest.mark.parametrize("scene", SCENES)
def test_each_radio_is_in_one_state_and_each_metric_is_documented(scene):
    status = status_in(scene)
    found = samples(status)
    assert sum(value for name, value in found.items() if name.startswith("dcaad_radio_state")) == len(status["radios"])
    manual = (ROOT / "docs" / "status.md").read_text(encoding="utf-8")
    names = {name.split("{")[0] for name in found if not name.endswith("_total")}
    assert {name for name in names if f"`{name}`" not in manual} == set()


def test_the_values_are_the_daemons():
    found = samples(status_in("dry run"))
    radio = 'radio="attic",band="2g"'
    assert found["dcaad_dry_run"] == 1
    assert found["dcaad_moves_total"] == 0
    assert found[f"dcaad_radio_channel{{{radio}}}"] == 6
    assert found[f"dcaad_radio_advised_channel{{{radio}}}"] == 11
    assert found[f'dcaad_channel_cost{{{radio},channel="1",center_mhz="2412"}}'] == pytest.approx(1.0008)
    assert samples(status_in("hostile"))["dcaad_moves_total"] == 1


def test_a_channel_that_was_not_listened_to_has_no_cost():
    assert not [name for name in samples(status_in("listening")) if name.startswith("dcaad_channel_cost")]


def test_strangers_add_no_series():
    assert samples(status_in("hostile")).keys() == samples(status_in("crowd")).keys()


@pytest.mark.parametrize("name", HOSTILE)
def test_a_name_stays_inside_its_label(name):
    status = status_in("planned")
    series = len(samples(status))
    status["radios"][0]["name"] = name
    assert len(samples(status)) == series
    assert metrics(status).replace("\n", "").isprintable()
