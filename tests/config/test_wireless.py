import pytest

from dcaad.config.uci import parse_uci
from dcaad.config.wireless import owner_channels

SOC = "platform/soc/18000000.wifi"


@pytest.fixture
def ask(tmp_path):
    def ask(text, band="5g", phy_path=SOC, warn=pytest.fail):
        (tmp_path / "wireless").write_text(text)
        return owner_channels(str(tmp_path / "wireless"), "phy1", phy_path, band, warn)

    return ask


def device(*lines):
    return "config wifi-device\n" + "".join(f"\toption {line}\n" for line in lines)


def test_the_list_in_a_real_file(data):
    path = str(data / "uci" / "band-and-hwmode-5-ssids.wireless")
    assert owner_channels(path, "phy0", f"{SOC}+1", "5g", pytest.fail) == (36, 40, 44, 48, 149, 153, 157, 161)
    assert owner_channels(path, "phy1", SOC, "2g", pytest.fail) == ()


def test_a_list_added_to_any_radio_of_a_real_file_reaches_that_radio_alone(data, ask):
    lists = {"2g": (1, 11), "5g": (36, 149), "6g": (5, 37)}
    checked = 0
    for file in (data / "uci").glob("*.wireless"):
        text = file.read_text()
        radios = {}
        for section in parse_uci(text, file.name, pytest.fail):
            given = {name: option.value for name, option in section.options.items()}
            if section.type == "wifi-device" and "path" in given:
                radios[section.name] = given.get("band") or ("5g" if given["hwmode"] == "11a" else "2g"), given["path"]
        for name, (band, _) in radios.items():
            edited = f"{text}\nconfig wifi-device {name}\n\toption channels '{' '.join(map(str, lists[band]))}'\n"
            for other, radio in radios.items():
                if other == name or "option channels" not in text:
                    assert ask(edited, *radio) == (lists[band] if other == name else ()), file.name
                    checked += 1
    assert checked > 30


@pytest.mark.parametrize(
    "lines",
    [
        "option channels '36 40 44'",
        "option channels '36,40, 44'",
        "list channels 36-40\nlist channels 44",
        "option chanlist 36-44",
        "option channel_list '1 36-44'",
    ],
)
def test_spellings_of_the_list(ask, lines):
    assert ask(device("band 5g", f"path {SOC}") + lines) == (36, 40, 44)


@pytest.mark.parametrize(
    ("ours", "other"),
    [
        ([f"path {SOC}"], [f"path {SOC}+1"]),
        (["path soc/18000000.wifi"], ["path 8000000.wifi"]),
        (["phy phy1"], ["phy phy0"]),
        ([f"path {SOC}", "band 5g"], [f"path {SOC}", "band 6g"]),
        ([f"path {SOC}"], [f"path {SOC}", "disabled 1"]),
        (["hwmode 11a"], ["hwmode 11g"]),
    ],
)
def test_the_section_is_found_by_hardware_and_band(ask, ours, other):
    assert ask(device(*other, "channels 149") + device(*ours, "channels 36")) == (36,)


def test_another_radios_list_is_not_taken(ask):
    assert ask(device("band 5g", "path elsewhere", "channels 36")) == ()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (device("channels '1 6'"), "wireless:2: channels: none is in 5 GHz"),
        (device("channels all"), "wireless:2: channels: 'all' is not a channel"),
        (device("phy phy1", "channels 36") + device("phy phy1", "channels 40"), "several sections fit phy1"),
        ("config wifi-iface\n\toption key 'secret\n", "wireless:2: a quote is not closed"),
    ],
)
def test_a_list_that_cannot_be_applied_gets_a_warning(ask, text, cause):
    warnings = []
    assert ask(text, warn=warnings.append) == ()
    assert len(warnings) == 1 and cause in warnings[0] and "secret" not in warnings[0]


def test_without_the_file_there_is_no_list(tmp_path):
    assert owner_channels(str(tmp_path / "absent"), "phy0", None, "2g", pytest.fail) == ()
