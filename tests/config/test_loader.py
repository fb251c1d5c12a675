import json
import random
import re
import string
import subprocess
import sys

import pytest

from dcaad.config.loader import MAX_BYTES, effective, load_settings, parse_settings
from dcaad.config.options import MAIN, RADIO
from dcaad.config.settings import RadioSettings, Settings
from dcaad.errors import InputError

KEY = "Zq7xVb2mWk9rTj4pXn6h"
UCI = f"""config dcaad 'main'
\toption dry_run 'off'
\toption key '{KEY}'
\toption algorithm 'gather'
\tlist control 'air'
\tlist control 'lan'
\toption quiet_window '22:30-5:00'
\toption move_price '0.5'

config radio
\toption band '2g'
\tlist channels '1'
\tlist channels '6 11'

config radio 'upstairs'
\toption ifname 'phy1-ap0'
\toption channels '36-44,149'
\toption pin '1'
"""
MAIN_VALUES = {
    "dry_run": False,
    "key": KEY,
    "algorithm": "gather",
    "control": ["air", "lan"],
    "quiet_window": "22:30-5:00",
    "move_price": 0.5,
}
RADIO_VALUES = [{"band": "2g", "channels": [1, 6, 11]}, {"ifname": "phy1-ap0", "channels": "36-44,149", "pin": True}]
FLAT = "".join(f"{name}: {json.dumps(value)}\n" for name, value in MAIN_VALUES.items())
YAML = FLAT + "radios:\n" + "".join(f"  - {json.dumps(radio)}\n" for radio in RADIO_VALUES)
EXPECTED = Settings(
    dry_run=False,
    key=KEY,
    algorithm="gather",
    control=("air", "lan"),
    quiet_window=(1350, 300),
    move_price=0.5,
    radios=(RadioSettings("2g", None, (1, 6, 11)), RadioSettings(None, "phy1-ap0", (36, 40, 44, 149), pin=True)),
)


def read(text, warn=pytest.fail):
    return parse_settings(text if isinstance(text, bytes) else text.encode(), "f", warn)


def messages_about(text):
    messages = []
    try:
        read(text, messages.append)
    except InputError as error:
        messages.append(str(error))
    return messages


@pytest.mark.parametrize(
    "text",
    [
        UCI,
        UCI.replace("\n", "\r\n\r\n"),
        UCI.replace("dry_run 'off'", "DRY_RUN 'No'").replace("gather", "Gather").replace("2g", "2.4GHz"),
        YAML,
        YAML.encode("utf-16"),
        f"$ cat dcaad.yaml\n---\n{YAML}$ ",
        YAML.replace("dry_run", "Dry-Run").replace(": ", ":\xa0").replace("  -", "\xa0\xa0-"),
        json.dumps({"main": MAIN_VALUES, "radios": RADIO_VALUES}, indent="\t"),
        json.dumps({"dcaad": {"main": MAIN_VALUES, "radio": dict(zip("ab", RADIO_VALUES, strict=True))}}),
    ],
    ids=range(9),
)
def test_every_form_gives_the_same_settings(text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    ("content", "flaw"),
    [(UCI.encode("utf-8-sig"), "byte-order mark"), (UCI.encode("utf-16"), "UTF-16"), (f"/ # cat f\n{UCI}", "prompt")],
    ids=["mark", "utf-16", "prompt"],
)
def test_what_only_uci_refuses_is_read_with_a_warning(content, flaw):
    warnings = []
    assert read(content, warnings.append) == EXPECTED
    assert len(warnings) == 1 and flaw in warnings[0] and "uci itself will refuse" in warnings[0]


def test_an_empty_file_only_watches_and_says_so():
    warnings = []
    assert read("", warnings.append) == Settings(dry_run=True)
    assert "sets no option" in warnings[0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("option dry_run maybe", "f:2: dry_run: 'maybe' is neither on nor off; use 1 or 0"),
        ("option algorithm best", "f:2: algorithm: 'best' is not known; use auto, dcaa-o or gather"),
        ("option hold_time -1", "f:2: hold_time: '-1' is out of range; use 0 to 604800 s"),
        ("option move_price nan", "f:2: move_price: 'nan' is not a number; use 0 to 100"),
        ("option lan_port 1.5", "f:2: lan_port: '1.5' is not a whole number"),
        ("list control air\nlist control wire", "f:3: control: 'wire' is not known; use air or lan"),
        ("list dry_run 1\nlist dry_run 0", "f:2: dry_run: it takes one value"),
        ("option quiet_window 25:00-03:00", "f:2: quiet_window: '25:00-03:00' is not a span of the day; write it"),
        ("option quiet_window 0-24", "f:2: quiet_window: it starts when it ends; remove it"),
        ("option lan_interface ../x", "f:2: lan_interface: '../x' is not an interface name"),
        ("option rssi_ceiling -70\noption rssi_floor -60", "f:3: rssi_floor (-60) must be below rssi_ceiling (-70)"),
        (f"option second_key {KEY}", "f:2: second_key needs key"),
        ("option open_mode 1\nlist control lan", "f:3: open_mode works only on the air"),
        ("option control_channel 11", "f:2: control_channel needs control_interface; set both"),
        ("option control_interface w\noption control_channel 52", "f:3: control_channel must be in 2.4 GHz, or"),
        ("o control_interface w\no control_channel 1\no control lan", "f:4: control_interface is a radio, but"),
        ("o control_interface w\no control_channel 1\nc radio\no ifname w", "f:2: control_interface is also"),
        ("config radio\no band 2g\nl channels 1\nl channels 36", "f:5: channels: there is no channel 36 in 2.4 GHz"),
        ("config radio\noption band 3g", "f:3: band: '3g' is not a band; use 2g, 5g or 6g"),
        (
            "config radio\no band 2g\nconfig radio\no band 2G",
            "f:4: this radio section is for the same radios as line 2",
        ),
    ],
)
def test_an_error_names_file_line_and_cure(lines, message):
    with pytest.raises(InputError) as raised:
        read(f"config dcaad 'main'\n{lines}\n")
    assert str(raised.value).startswith(message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("main:\n  enabled: 1\n  hold_time: soon\n", "f:3: hold_time: 'soon' is not a number"),
        ("radios:\n  - band: 2g\n    channels: [15]\n", "f:3: channels: there is no channel 15"),
        ("radios:\n  - band: 2g\n    channels: [[1]]\n", "f:3: channels: a list is not a channel number"),
        ("enabled: 1\ncontrol: []\n", "f:2: control: the list is empty"),
        ("main:\n\tenabled: 1\n", "f:2: not valid YAML: .*indent with spaces"),
        ("enabled: 1\nenabled: 0\n", "f:2: the key 'enabled' is given twice"),
        ("- enabled\n", "f:1: expected options here"),
    ],
)
def test_yaml_errors_name_the_line_too(text, message):
    with pytest.raises(InputError, match=f"^{message}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "config dcaad\noption dryrun 0",
            "f:2: unknown option 'dryrun' is ignored; the nearest known one is 'dry_run'",
        ),
        ("config dcaad\noption control_interfase w", "f:2: unknown option 'control_interfase' .* 'control_interface'"),
        ("config radio\nlist channel 1", "f:2: unknown option 'channel' .* 'channels'"),
        ("config dcaad\nlist channels 1", "f:2: channels is ignored here; move it to a radio section"),
        ("config radio\noption dry_run 0", "f:2: dry_run is ignored in a radio section"),
        ("config raido\noption pin 1", "f:1: unknown section type 'raido' .* 'radio'"),
        ("mian:\n  dry_run: 0", "f:1: unknown option 'mian' .* 'main'"),
    ],
)
def test_an_unknown_name_is_ignored_with_the_nearest_known_one(text, warning):
    warnings = []
    assert read(text, warnings.append).dry_run
    assert re.match(warning, warnings[0])


@pytest.mark.parametrize("name", ["key", "second_key"])
def test_a_key_has_at_least_16_characters(name):
    text = f"config dcaad\noption key {KEY}\noption {name} "
    assert getattr(read(text + KEY[:16]), name) == KEY[:16]
    (message,) = messages_about(text + f"' {KEY[:15]} '")
    assert message == f"f:3: {name}: it is too short: a key has at least 16 characters; make one with `dcaad keygen`"


@pytest.mark.parametrize("key", ["0123456789012345", "1e00000000000001", "01:02:03:04:05:06"])
def test_a_key_that_looks_like_a_number_stays_as_written(key):
    assert read(f"key: {key}\n").key == key


def test_no_message_repeats_any_part_of_a_key():
    slips = [
        "option key 'K",
        "option key K K",
        "option key=K",
        "K",
        "option K",
        "option K 1",
        "config K",
        "list key K\n" * 2,
    ]
    texts = [f"config dcaad\n{slip}\n" for slip in slips]
    texts += [f"config dcaad\noption {name} K" for name in MAIN] + [f"config radio\nlist {name} K" for name in RADIO]
    slips = [
        "key: 'K",
        "key:K",
        "key: K: K",
        "key: *K",
        "key: &K",
        "key: !K",
        "key: !K!x y",
        "key: [K",
        "key: {K}",
        "K: 1",
    ]
    slips += ['key: "\\K"', "key: @K", "key: |K", "K: 1\nK: 2", "main: K", "radios: K", "%K"]
    texts += [f"enabled: 1\n{slip}\n" for slip in slips]
    rng = random.Random(0)
    heard = 0
    for text in texts * 3:
        key = "".join(rng.choices(string.ascii_uppercase + string.digits, k=rng.choice((16, 43))))
        for message in messages_about(text.replace("K", key)):
            heard += 1
            assert not any(key[at : at + 5] in message.upper() for at in range(len(key) - 4)), message
    assert heard > 2 * len(texts)


def test_effective_settings_are_json_with_the_keys_masked():
    shown = effective(read(UCI))
    assert shown == json.loads(json.dumps(shown))
    assert (shown["main"]["key"], shown["main"]["second_key"]) == ("********", "")
    assert shown["main"]["quiet_window"] == "22:30-05:00" and shown["radios"][0]["channels"] == [1, 6, 11]
    assert KEY not in repr(read(UCI))


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    (tmp_path / "f").write_text("#" * (MAX_BYTES + 1))
    with pytest.raises(InputError, match="too large: the limit is 256 kB"):
        load_settings(str(tmp_path / "f"), pytest.fail)


def test_uci_is_read_without_importing_yaml(pytestconfig):
    script = "from dcaad.config.loader import *; load_settings('config/dcaad', print); import sys; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=pytestconfig.rootpath, text=True).split()
    assert "dcaad.config.uci" in modules and "yaml" not in modules
