"""The pages, as a real Chromium draws them."""

from itertools import combinations
from pathlib import Path

import pytest

from dcaad.config.site_file import load_site
from dcaad.errors import InputError
from dcaad.report.inert import inert
from dcaad.report.page import outcome_page, survey_page, write_page
from dcaad.sim.topologies import building
from tests.report.samples import HOSTILE, ODD_SITES, ODD_SURVEYS, STREET, house, outcome, renamed, survey

pytestmark = pytest.mark.browser

LEGIBLE = Path(__file__).with_name("legible.js").read_text()
DESKTOP, PHONE = 1200, 360


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, and checks that it asks for nothing else."""

    def open_page(html, width=DESKTOP, dark=False):
        path = tmp_path / "page.html"
        write_page(str(path), html)
        browser.open(path.as_uri(), width, dark)
        assert (browser.requests, browser.errors) == ([path.as_uri()], [])
        return browser

    return open_page


@pytest.mark.parametrize("dark", [False, True], ids=["light", "dark"])
@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("site", [house(), building(126, 1)], ids=["4 APs", "126 APs"])
def test_a_plan_is_legible(show, site, width, dark):
    page = show(outcome_page(outcome(site)), width, dark)
    assert page.run(LEGIBLE) == []
    assert len(page.texts(".ap")) == 2 * len(site.aps)
    assert page.run("getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] < 128") == dark


@pytest.mark.parametrize("name", ["scale-2026-2g", "sod-syl-5g", "sod-cetc331-2g", "freifunk-berlin-2g"])
def test_real_sites_are_legible(show, data, name):
    html = outcome_page(outcome(load_site(str(data / "sites" / f"{name}.json"), print)))
    assert show(html).run(LEGIBLE) == []
    assert show(html, PHONE, dark=True).run(LEGIBLE) == []


@pytest.mark.parametrize("name", ODD_SITES)
def test_odd_sites_are_legible(show, name):
    assert show(outcome_page(outcome(ODD_SITES[name])), PHONE).run(LEGIBLE) == []


@pytest.mark.parametrize(
    ("style", "complaint"),
    [
        ("dt { color: #ccc }", "faint"),
        (".ap text { font-size: 4px }", "tiny"),
        (".ap { transform: translate(99px, 50px) }", "overlap"),
        (".name { translate: 0 -99px }", "cut off"),
        ("main { width: 3000px; max-width: none }", "the page scrolls sideways"),
    ],
)
def test_the_check_of_legibility_sees_each_fault(show, style, complaint):
    page = show(outcome_page(outcome(house())).replace("</style>", style + "</style>"))
    assert complaint in {found.split(":")[0] for found in page.run(LEGIBLE)}


def test_the_page_shows_the_plan(show):
    page = show(outcome_page(outcome(house(), switches=[{"time_s": 61, "ap": "hall", "from": 6, "to": 1}])))
    assert page.texts(".tiles dd") == ["1.60", "<0.01", "3", "2"]
    assert page.texts("figcaption")[:2] == ["Before 3 of 4 links interfere", "After 0 of 4 links interfere"]
    assert page.texts(".ap text:not(.name)") == ["6", "6", "6", "1", "1", "11", "6", "1"]
    assert page.texts(".ap:has(.ring) .name") == ["hall", "attic"]
    assert page.texts(".ap:has(rect) .name") == ["next-door"] * 2
    assert page.texts(".hump") == ["6: 3 APs", "1: 1 AP", "1: 2 APs", "11: 1 AP", "6: 1 AP"]
    assert page.texts("details:first-of-type td")[:5] == ["hall", "6", "1", "1.40", "<0.01"]
    assert page.texts("details:last-of-type td") == ["0:01:01", "hall", "6 → 1"]


def test_each_channel_has_one_colour_and_always_its_number(show):
    page = show(outcome_page(outcome(building(126, 1, range(1, 8)))))
    script = """[...document.querySelectorAll('.ap')].map(
        ap => [ap.querySelector('text').textContent, getComputedStyle(ap.querySelector('.shape')).fill])"""
    pairs = {tuple(pair) for pair in page.run(script)}
    assert len(pairs) >= 5
    assert all(a[0] != b[0] and a[1] != b[1] for a, b in combinations(pairs, 2))


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_hostile_ids_stay_text(show, width):
    switches = [{"time_s": 1, "ap": name, "from": 1, "to": 6} for name in HOSTILE]
    page = show(outcome_page(outcome(renamed(building(12, 1), HOSTILE), HOSTILE[2], switches=switches)), width)
    assert page.texts("script, img, #hacked") == []
    assert set(map(inert, HOSTILE)) <= set(page.texts("td"))
    assert page.run("document.title") == f"dcaad: {HOSTILE[2]}"
    assert page.run(LEGIBLE) == []


def test_the_dry_run_marks_the_advice_over_its_channel(show):
    page = show(survey_page(survey(STREET, own=[0])), dark=True)
    assert page.texts(".verdict") == ["2.4 GHz: use channel 11."]
    assert page.texts(".hump.own") == ["home: 6, -40 dBm"]
    assert page.texts(".ap:has(.ring) text") == ["11", "your AP"]
    assert page.middle("rect.advised") == pytest.approx(page.middle(".tick.wide", "11"), abs=1)
    assert page.run(LEGIBLE) == []


@pytest.mark.parametrize("name", ODD_SURVEYS)
def test_odd_dry_runs_are_legible(show, name):
    html = survey_page(ODD_SURVEYS[name])
    assert show(html).run(LEGIBLE) == []
    assert show(html, PHONE, dark=True).run(LEGIBLE) == []


def test_hostile_ssids_stay_text(show):
    page = show(survey_page(ODD_SURVEYS["hostile"]))
    assert page.texts("script, img, #hacked") == []
    assert {*map(inert, HOSTILE), "A\\xc6A"} <= set(page.texts("td"))


@pytest.mark.parametrize("name", ["scans/iw-scan-26bss.txt", "captures/home-5g-sweep.pcap"])
def test_real_dry_runs_are_legible(browser, dcaad, data, tmp_path, name):
    assert dcaad("--dry-run", "--from", data / name, "--html", tmp_path / "page.html").returncode == 0
    browser.open((tmp_path / "page.html").as_uri())
    assert len(browser.texts(".hump")) >= 10
    assert browser.run(LEGIBLE) == []


def test_a_page_that_cannot_be_written_names_the_cause(tmp_path):
    with pytest.raises(InputError, match=r"cannot write the page to .*missing/page\.html: No such file"):
        write_page(str(tmp_path / "missing" / "page.html"), "")
