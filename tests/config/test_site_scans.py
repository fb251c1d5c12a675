import gzip
import json
import textwrap

import pytest

from dcaad.config.site_file import load_site
from dcaad.config.site_scans import ap_band
from dcaad.errors import InputError
from dcaad.model.channel import make_channel
from dcaad.survey.files import load_survey

HALL, ATTIC, SHED, CAFE = "00:11:22:a0:10:10", "00:11:22:b4:27:20", "00:11:22:c8:39:30", "00:33:44:55:66:70"


def scan(*networks):
    """As `iw` prints networks given as BSSID, frequency and signal."""
    form = "BSS {0}(on wlan0)\n\tfreq: {1}\n\tsignal: {2}.00 dBm\n\tSSID: net {0}\n"
    form += "\tHT operation:\n\t\t * secondary channel offset: no secondary\n\t\t * STA channel width: 20 MHz\n"
    return "".join(form.format(*network) for network in networks)


@pytest.fixture
def load(tmp_path):
    def load(*aps, warn=pytest.fail, **top):
        (tmp_path / "site.json").write_text(json.dumps({"aps": aps, **top}))
        return load_site(str(tmp_path / "site.json"), warn)

    return load


def weights(site):
    return {tuple(sorted((a, b))): alpha / 1e6 for a, b, alpha in site.links}


def house(**hall):
    return (
        {"id": "hall", "bssids": [HALL], "scan": scan((ATTIC, 2437, -60), (CAFE, 2462, -70)), **hall},
        {"id": "attic", "bssids": [ATTIC], "scan": scan((HALL, 2412, -70), (CAFE, 2462, -80))},
    )


def test_links_neighbours_and_present_channels_come_from_the_scans(load):
    site = load(*house())
    assert [(ap.id, ap.current.number, ap.fixed) for ap in site.aps] == [
        ("hall", 1, False),
        ("attic", 6, False),
        (CAFE, 11, True),
    ]
    assert weights(site) == {("attic", "hall"): 0.625, (CAFE, "hall"): 0.5, (CAFE, "attic"): 0.25}


@pytest.mark.parametrize("path", ["scans/hall.txt", "scans\\hall.txt"])
@pytest.mark.parametrize("save", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))], ids=["plain", "gz"])
def test_a_scan_file_is_found_beside_the_site_file(load, tmp_path, path, save):
    (tmp_path / "scans").mkdir()
    (tmp_path / "scans" / "hall.txt").write_bytes(save("root@ap:~# iw wlan0 scan\n" + house()[0]["scan"]))
    assert load(*house(scan=path)) == load(*house())


def test_a_scan_may_stand_in_yaml(load, tmp_path):
    form = "- id: {id}\n  bssids: {bssids[0]}\n  scan: |\n{0}"
    text = "".join(form.format(textwrap.indent(ap["scan"], "    "), **ap) for ap in house())
    (tmp_path / "site.yaml").write_text("aps:\n" + text)
    assert load_site(str(tmp_path / "site.yaml"), pytest.fail) == load(*house())


@pytest.mark.parametrize("bssids", ["00-11-22-A0-10-10", "0011.22a0.1010", "001122A01010", f"{SHED}, {HALL}"])
def test_addresses_in_any_spelling(load, bssids):
    assert load(*house(bssids=bssids)) == load(*house())


def test_an_id_that_is_an_address_needs_no_bssids(load):
    assert weights(load(*house(id=HALL, bssids=None)))[HALL, "attic"] == 0.625


def test_a_direction_that_was_listened_for_and_not_heard_is_zero(load):
    hall = {"id": "hall", "bssids": HALL, "scan": scan((ATTIC, 2437, -50), (SHED, 2437, -50))}
    attic = {"id": "attic", "bssids": ATTIC, "scan": scan((SHED, 2437, -90))}
    site = load(hall, attic, {"id": "shed", "bssids": SHED}, warn=[].append)
    assert weights(site) == {("attic", "hall"): 0.5, ("hall", "shed"): 1}


def test_a_radio_counts_once_and_other_bands_and_its_own_networks_not_at_all(load):
    guest, cafe_guest = ATTIC[:-1] + "1", CAFE[:-1] + "1"
    more = scan((guest, 2437, -60), (cafe_guest, 2462, -74), (HALL, 2412, -20), (SHED, 5180, -40))
    assert load(*house(scan=house()[0]["scan"] + more)) == load(*house())


def test_what_the_file_says_wins_over_the_scans(load):
    site = load(*house(channel=11), links=[{"a": "attic", "b": "hall", "alpha": 0.1}])
    assert site.aps[0].current == make_channel(11) and weights(site)["attic", "hall"] == 0.1


def test_a_dual_band_ap_is_planned_in_the_band_that_the_file_names(load):
    hall = {"id": "hall", "bssids": HALL, "scan": scan((ATTIC, 2437, -60), (SHED, 5180, -70))}
    attic = {"id": "attic", "bssids": [ATTIC, SHED]}
    assert weights(load(hall, attic, channels=[1, 6, 11])) == {("attic", "hall"): 0.75}
    assert weights(load(hall, attic, band="5g")) == {("attic", "hall"): 0.5}
    assert [ap_band(ap) for ap in load(hall, attic, band="5g").aps] == ["5g", "5g"]
    with pytest.raises(InputError, match=r"AP 'attic': bssids: they are heard in 2\.4 GHz and 5 GHz; set its band"):
        load(hall, attic)


@pytest.mark.parametrize(
    ("hall", "cause"),
    [
        ({"bssids": None}, "it has no bssids"),
        ({"bssids": SHED}, "no scan hears its bssids"),
        ({"scan": scan((CAFE, 5180, -60))}, "its scan holds nothing in 2.4 GHz"),
    ],
)
def test_gaps_in_the_scans_get_a_warning(load, hall, cause):
    warnings = []
    load(*house(**hall), warn=warnings.append)
    assert any(f"AP 'hall': {cause}" in warning for warning in warnings)


@pytest.mark.parametrize(
    ("hall", "cause"),
    [
        ({"bssids": ATTIC}, f"AP 'attic': bssids: {ATTIC} also belongs to 'hall'"),
        ({"bssids": "00:11:22"}, "AP 'hall': bssids: '00:11:22' is not an address"),
        ({"bssids": [HALL] * 65}, "AP 'hall': bssids: there are more than 64"),
        ({"scan": "absent.txt"}, "AP 'hall': scan: there is no file .*absent.txt"),
        ({"scan": "."}, "AP 'hall': scan: there is no file"),
        ({"scan": "some\nwords"}, "AP 'hall': scan: the inline scan"),
        ({"scan": ["a", "b"]}, "AP 'hall': scan: expected a file's path"),
    ],
)
def test_refusals(load, hall, cause):
    with pytest.raises(InputError, match=f"site.json:1: {cause}"):
        load(*house(**hall))


def test_compressed_scans_count_with_what_they_hold(load, tmp_path):
    (tmp_path / "scan.gz").write_bytes(gzip.compress(b"\n" * (7 << 20)))
    with pytest.raises(InputError, match="AP '9': scan: the scans are too large: the limit is 64 MB"):
        load(*({"id": n, "scan": "scan.gz"} for n in range(2000)))


def test_foreign_radios_count_towards_the_limit_on_aps(load):
    crowd = scan(*((f"00:{n >> 8:02x}:{n & 255:02x}:01:01:01", 2412, -60) for n in range(2000)))
    with pytest.raises(InputError, match="with those in the scans there are 2,001 APs"):
        load({"id": "hall", "scan": crowd})


@pytest.mark.parametrize(
    ("name", "band"),
    [
        ("scans/iw-scan-26bss.txt", "2g"),
        ("scans/iwinfo-scan-ht-vht.txt", "5g"),
        ("scans/nmcli-terse.txt", "2g"),
        ("scans/ubus-iwinfo-scan.json", "2g"),
        ("captures/street-2g-29aps.pcap", "2g"),
    ],
)
def test_real_scans_and_captures_give_fixed_neighbours(data, load, name, band):
    _, *neighbours = load({"id": "hall", "scan": str(data / name)}, band=band, warn=[].append).aps
    heard = [s for s in load_survey(str(data / name)).sightings if s.channel.band == band]
    audible = {s.channel.number for s in heard if s.rssi_dbm is None or s.rssi_dbm > -90}
    assert {ap.current.number for ap in neighbours} == audible != set()
    assert all(ap.fixed and ap.id in {s.bssid for s in heard} for ap in neighbours)


def test_a_shortcoming_of_the_scanning_tool_is_named_once(load, tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(f"BSS {CAFE}(on wlan0)\n\tfreq: 2412\n\tsignal: -60.00 dBm\n")
    warnings = []
    load({"id": "a", "scan": "a"}, {"id": "b", "scan": "b"}, warn=warnings.append)
    assert sum("gives no widths" in warning for warning in warnings) == 1


def test_terse_rows_that_upset_the_indentation_of_yaml_are_named(tmp_path):
    (tmp_path / "site.yaml").write_text(f"aps:\n- id: a\n  scan: |\n     :{CAFE}:x:1:50\n    *:{SHED}:y:6:40\n")
    with pytest.raises(InputError, match=r"site\.yaml:5: .*indent the first line of this scan no deeper"):
        load_site(str(tmp_path / "site.yaml"), pytest.fail)


@pytest.mark.parametrize("listed", [[], [{"id": CAFE}]], ids=["foreign", "ours"])
def test_a_louder_scan_without_widths_does_not_narrow_a_radio(load, listed):
    wide = f"BSSID  CHAN  BANDWIDTH  SIGNAL\n{CAFE}  36  80 MHz  50\n"
    louder = f"BSSID  CHAN  SIGNAL\n{CAFE}  36  90\n"
    site = load({"id": "a", "scan": wide}, {"id": "b", "scan": louder}, *listed, band="5g", warn=[].append)
    assert site.present[CAFE] == make_channel(36, "5g", 80)
