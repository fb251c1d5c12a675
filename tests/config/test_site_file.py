import json
import random

import pytest
import yaml

from dcaad.config.site_file import load_site, read_site
from dcaad.errors import InputError
from dcaad.model.channel import make_channel
from dcaad.model.cost import as_number
from dcaad.model.problem import Link
from dcaad.model.site import AccessPoint, Site

HOUSE = """channels: [1, 6, 11]
aps:
  - {id: hall, channel: 6}
  - {id: café, channels: [1, 11]}
  - {id: next-door, channel: 3, width_mhz: 40, fixed: true}
links:
  - {a: hall, b: café, rssi_dbm: -61}
  - {a: hall, b: next-door, alpha: 0.4}
  - {a: café, b: next-door}
"""
AS_JSON = json.dumps(yaml.safe_load(HOUSE), indent="\t", ensure_ascii=False)
ONE, SIX, ELEVEN = map(make_channel, (1, 6, 11))
EXPECTED = Site(
    (
        AccessPoint("hall", (ONE, SIX, ELEVEN), SIX),
        AccessPoint("café", (ONE, ELEVEN)),
        AccessPoint("next-door", (), make_channel(3, "2g", 40)),
    ),
    (Link("hall", "café", 725_000), Link("hall", "next-door", 400_000), Link("café", "next-door", 1_000_000)),
)


def read(text, channels=None, warn=pytest.fail):
    return read_site(text if isinstance(text, bytes) else text.encode(), "f", warn, channels)


def choices(site):
    return [[channel.number for channel in ap.channels] for ap in site.aps]


SAVED = {
    "yaml": HOUSE,
    "json": AS_JSON,
    "block style": yaml.safe_dump(yaml.safe_load(HOUSE)),
    "mark": HOUSE.encode("utf-8-sig"),
    "utf-16": AS_JSON.replace("\n", "\r\n").encode("utf-16"),
    "blank lines": "\n" + HOUSE.replace("\n", " \r\n\r\n"),
    "prompt": f"me@box:~$ cat site.json\n{AS_JSON}\nme@box:~$ ",
    "fence": f"```yaml\n{HOUSE}```\n",
    "document marks": f"---\n{HOUSE}...\n",
    "trailing comma": AS_JSON.replace("0.4", "0.4,"),
    "letter case": HOUSE.replace("id:", "ID:").replace("true", "YES").replace("a: hall", "A: Hall"),
    "quoted numbers": HOUSE.replace("-61", "'-61 dBm'").replace("0.4", '"0,4"').replace(" 6}", " '06'}"),
    "list as text": HOUSE.replace("[1, 6, 11]", "1,6,11"),
    "decomposed accent": HOUSE.replace("b: café", "b: cafe\u0301"),
    "no-break spaces": HOUSE.replace(" ", "\xa0"),
    "notes": "note: {by: [me]}\n" + HOUSE.replace("}", ", note: 'a: b'}"),
    "merge": "note: &m {a: hall}\n" + HOUSE.replace("{a: hall,", "{<<: *m,"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_site_is_the_same_however_it_is_saved(how):
    assert read(SAVED[how]) == EXPECTED


def test_a_legacy_code_page_is_read_with_a_warning():
    warnings = []
    assert read(HOUSE.encode("cp1252"), warn=warnings.append) == EXPECTED
    assert len(warnings) == 1 and warnings[0].startswith("f:4: not UTF-8")


def test_ids_stay_text():
    ids = ["no", "010", "8", "1.10", "1e3", "null", "~", "on", "12:34:56:10:20:30", "2026-01-01", "A", "a"]
    text = "aps:\n" + "".join(f"- id: {name}\n" for name in ids) + "links:\n- {a: no, b: 010}\n- {a: A, b: a}"
    site = read(text)
    assert [ap.id for ap in site.aps] == ids
    assert [link[:2] for link in site.links] == [("no", "010"), ("A", "a")]


def test_random_sites_are_read_back_from_any_style_and_encoding():
    rng = random.Random(0)
    for _ in range(150):
        ids = list(dict.fromkeys("".join(rng.choices("aA01:#-'\"\\é€,[{&*!", k=rng.randint(1, 4))) for _ in range(5)))
        aps = [{"id": name, "channel": rng.randint(1, 14), "channels": rng.sample(range(1, 15), 3)} for name in ids]
        links = [Link(a, b, rng.randint(0, 10**6)) for a in ids for b in ids if a < b and rng.random() < 0.5]
        document = {"aps": aps, "links": [{"a": a, "b": b, "alpha": alpha / 10**6} for a, b, alpha in links]}
        style = {"default_flow_style": rng.choice((None, False, True)), "default_style": rng.choice((None, "'"))}
        text = rng.choice((json.dumps(document), yaml.safe_dump(document, allow_unicode=True, **style)))
        site = read(text.replace("\n", rng.choice(("\n", "\r\n"))).encode(rng.choice(("utf-8", "utf-16"))))
        assert [(ap.id, ap.current.number) for ap in site.aps] == [(ap["id"], ap["channel"]) for ap in aps]
        assert choices(site) == [ap["channels"] for ap in aps] and list(site.links) == links


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("b: café", "b: cafe", "f:7: link 1: b: unknown AP 'cafe'; did you mean 'café'?"),
        ("b: café", "b: shed", "f:7: link 1: b: unknown AP 'shed'; add it under 'aps'"),
        ("b: café", "b: hall", "f:7: link 1: it joins 'hall' to itself"),
        ("b: café, ", "", "f:7: link 1: 'b' is missing"),
        ("café, b: next-door", "café, b: hall", "f:9: link 3: duplicate link: link 1 also joins"),
        ("id: café", "id: hall", "f:4: AP 2: duplicate id 'hall': AP 1 has it too"),
        ("id: café", "id: [x]", "f:4: AP 2: id: an id is text, not a list"),
        ("id: café", f"id: {'x' * 129}", "f:4: AP 2: id: an id has at most 128 characters"),
        ("-61", ".nan", "f:7: link 1: rssi_dbm: '.nan' is not a number"),
        ("-61", "61", "f:7: link 1: rssi_dbm: '61' is out of range; use -200 to 0 dBm"),
        ("0.4", "1.4", "f:8: link 2: alpha: '1.4' is out of range; use 0 to 1"),
        ("0.4", "0,4", "f:8: link 2: a comma leaves '4' alone"),
        ("channel: 6", "channel: 15", "f:3: AP 'hall': channel: there is no channel 15"),
        ("channel: 6", "channel: 37", "f:3: AP 'hall': channel: there is no channel 37 in 5 GHz; set this AP's band"),
        ("channel: 6", "channel: 6.5", "f:3: AP 'hall': channel: '6.5' is not a channel number"),
        ("channel: 6", "channel:6", "f:3: AP 1: 'channel:6' needs a space after its colon"),
        ("channel: 6", "channel: 6, Channel: 1", "f:3: AP 1: channel: it is given twice"),
        ("channel: 3, ", "", "f:5: AP 'next-door': a fixed AP needs its channel"),
        ("true", "perhaps", "f:5: AP 'next-door': fixed: 'perhaps' is neither on nor off"),
        ("40", "30", "f:5: AP 'next-door': width_mhz: '30' is not a width"),
        ("40", "80", "f:5: AP 'next-door': no channel in 2.4 GHz is 80 MHz wide"),
        ("[1, 11]", "[]", "f:4: AP 'café': channels: the list is empty"),
        ("[1, 11]", "[1, 36]", "f:4: AP 'café': channels: there is no channel 36 in 2.4 GHz"),
        ("[1, 6, 11]", "[1, 6, 21]", "f:1: channels: there is no channel 21 in 2.4 GHz or 5 GHz"),
        ("{id: hall, channel: 6}", "hall", "f:2: aps: entry 1 is 'hall'; write it like"),
        ("links:", "aps:", "f:6: the key 'aps' is given twice"),
        ("links:", "---\nlinks:", "f:6: a second YAML document"),
        ("  - {id: café", "\t- {id: café", "f:4: not valid YAML: found character that cannot start any token; indent"),
        ("channels: [1, 6", "// mine\nchannels: [1, 6", "f:1: not valid YAML: remove the comment"),
        ("id: hall", "id: !mine hall", "f:3: YAML tags are not read"),
        ("id: hall", "id: h\x07ll", "f:3: not valid YAML: it holds a control character"),
        (HOUSE, "", "f: it is empty"),
        (HOUSE, "[1, 2]", "f: this is not a site file"),
        (HOUSE, "aps: []", "f:1: there are no APs"),
        (HOUSE, "aps: {hall: 6}", "f:1: aps: expected a list"),
        (HOUSE, AS_JSON.replace("-61", "NaN"), "f:27: link 1: rssi_dbm: 'NaN' is not a number"),
        (HOUSE, AS_JSON[:30], "f:5: not valid JSON"),
        (HOUSE, '{"aps": [],\n// mine\n"links": []}', "f:2: not valid JSON at column 1: Expecting property name"),
        (HOUSE, '{"aps": [{"id": "a", "id": "b"}]}', "f:1: the key 'id' is given twice"),
        (HOUSE, '{"aps": [{"id": "\\ud800"}]}', "f:1: AP 1: id: it holds an escape for half a character"),
    ],
    ids=lambda text: text[:24],
)
def test_nonsense_is_refused_at_its_place(old, new, message):
    with pytest.raises(InputError) as raised:
        read(HOUSE.replace(old, new))
    assert str(raised.value).startswith(message)


def test_an_unknown_key_gets_one_warning_with_the_nearest_known_one():
    warnings = []
    read("aps:\n- {id: a, chanel: 1}\n- {id: b, chanel: 6}\nlinks:\n- {a: a, b: b, rssi: -70}", warn=warnings.append)
    assert warnings == [
        "f:2: AP 1: unknown key 'chanel' is ignored; the nearest known one is 'channel'",
        "f:5: link 1: unknown key 'rssi' is ignored; the nearest known one is 'rssi_dbm'",
    ]


def test_alpha_wins_over_a_signal_that_disagrees():
    warnings = []
    assert read(HOUSE.replace("0.4", "0.4, rssi_dbm: -50"), warn=warnings.append) == EXPECTED
    assert warnings == ["f:8: link 2: alpha and rssi_dbm disagree; alpha is used"]


def test_the_channels_option_replaces_the_top_list_only():
    assert choices(read(HOUSE, (1, 5, 9, 13))) == [[1, 5, 9, 13], [1, 11], []]
    with pytest.raises(InputError, match=r"--channels: none is in 2\.4 GHz"):
        read(HOUSE, (36, 40))


@pytest.mark.parametrize(
    ("text", "numbers", "band", "width"),
    [
        ("aps: [{id: a}]", [1, 6, 11], "2g", 20),
        ("aps: [{id: a, channel: 149}]", [36, 40, 44, 48, 149, 153, 157, 161, 165], "5g", 20),
        ("channels: 36-44\naps: [{id: a}]", [36, 40, 44], "5g", 20),
        ("channels: 1,6,36\naps: [{id: a, channel: 40}]", [36], "5g", 20),
        ("channels: 157-165\nwidth_mhz: 80\naps: [{id: a}]", [157, 161], "5g", 80),
        ("channels: 161-169\nwidth_mhz: 80\naps: [{id: a}]", [161, 165, 169], "5g", 80),
        ("band: 6g\nchannels: 1-9\nwidth_mhz: 80\naps: [{id: a, width_mhz: 40}]", [1, 5, 9], "6g", 40),
        ("band: 5g\naps: [{id: a, band: 2g}]", [1, 6, 11], "2g", 20),
    ],
)
def test_band_width_and_list_by_default(text, numbers, band, width):
    assert read(text).aps[0].channels == tuple(make_channel(number, band, width) for number in numbers)


def test_a_band_that_the_top_list_leaves_out_takes_its_usual_channels():
    warnings = []
    site = read("channels: [36, 40]\naps: [{id: a, channel: 36}, {id: b, channel: 3}]", warn=warnings.append)
    assert choices(site) == [[36, 40], [1, 6, 11]] and "no listed channel is in 2.4 GHz" in warnings[0]


def test_an_ap_whose_band_is_not_clear_is_refused():
    with pytest.raises(InputError, match="f:2: AP 'a': the channel list spans two bands"):
        read("channels: [1, 36]\naps: [{id: a}]")


def test_the_centre_says_on_which_side_a_wide_channel_lies():
    (ap,) = read("aps: [{id: a, channel: 6, channels: [1, 6], width_mhz: 40, center_mhz: 2427}]").aps
    assert ap.current.secondary_offset == -1 and ap.current in ap.channels


def test_pinned_and_320_mhz_aps_are_fixed():
    warnings = []
    site = read(
        "band: 6g\naps: [{id: a, channel: 5, pin: 1}, {id: b, channel: 5, width_mhz: 320}]", warn=warnings.append
    )
    assert choices(site) == [[], []] and "320 MHz is not moved" in warnings[0]


@pytest.mark.parametrize(
    ("name", "aps", "deployed"),
    [
        ("sod-syl-5g", 19, 11.27),
        ("sod-syl-2g", 21, 22.21),
        ("sod-cetc331-2g", 25, 75.39),
        ("orbit-grid", 29, None),
        ("sod-hcxy-2g", 49, 209.13),
        ("uji-campus", 117, None),
        ("scale-2026-2g", 126, 132.43),
        ("freifunk-berlin-2g", 311, None),
    ],
)
def test_real_sites_cost_what_their_reference_says(data, name, aps, deployed):
    site = load_site(str(data / "sites" / f"{name}.json"), pytest.fail)
    assert len(site.problem().variables) == aps
    assert (site.cost_before() and round(as_number(site.cost_before()), 2)) == deployed
