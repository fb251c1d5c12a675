"""5 and 6 GHz, wide channels, radar, and radios that must not move."""

import pytest

from tests.hwsim.air import set_knob
from tests.hwsim.lab import Client, run, until

SAE = ["wpa=2", "wpa_key_mgmt=SAE", "rsn_pairwise=CCMP", "ieee80211w=2", "sae_password=laboratory"]


@pytest.fixture(scope="module", autouse=True)
def on_radar(open_lab):
    """An AP on a radar channel. Its minute of radar check passes while the other tests run."""
    with open_lab(shift=32) as lab:
        extra = ["country_code=US", "ieee80211d=1", "ieee80211h=1", "chanlist=44 52"]
        yield lab.ap(52, name="radar", extra=extra, wait=False)


def test_dual_band_routers_separate_on_both_bands(lab):
    routers = [lab.router(), lab.router()]
    low = [router.ap(1, air=0b01) for router in routers]
    high = [router.ap(36, air=0b10, width=80, modes="n ac", wpa=True) for router in routers]
    clients = [Client(ap, air=0b10) for ap in high]
    sniffer = lab.sniffer()
    daemons = [router.start() for router in routers]

    until(lambda: sum(daemon.counter("moves") for daemon in daemons) == 2, "a move in each band")

    assert sorted(ap.number for ap in low) in ([1, 6], [1, 11])
    assert sorted(ap.channel[1:] for ap in high) == [(80, 5210), (80, 5775)]
    assert [(ap.status()["ieee80211ac"], ap.status()["vht_oper_chwidth"]) for ap in high] == [("1", "1")] * 2
    assert [radio["last_round"]["radios"] for daemon in daemons for radio in daemon.status()["radios"]] == [2] * 4
    assert {frame.freq_mhz < 3000 for frame in sniffer.frames() if not frame.data[4] & 1} == {True}
    for client in clients:
        client.assert_undisturbed()


def test_a_move_keeps_width_and_modes(lab):
    router = lab.router()
    he80 = router.ap(36, air=1, width=80, modes="n ac ax")
    ht40_high = router.ap(36, air=2, width=40)
    ht40_low = router.ap(1, air=4, width=40)
    legacy = router.ap(1, air=8, modes="")
    wanted = {he80: 149, ht40_high: 40, ht40_low: 11}
    # The last has no list of its own, and takes that of the wireless config.
    (router.folder / "wireless").write_text(
        f"config wifi-device 'radio0'\n\toption phy '{legacy.radio.phy}'\n\toption band '2g'\n\tlist channels '9'\n"
    )
    sections = [{"ifname": ap.name, "channels": number} for ap, number in wanted.items()] + [{"ifname": legacy.name}]
    daemon = router.start(sections, listen_passes=1)

    until(lambda: daemon.counter("moves") == 4, "four moves")

    def modes(ap):
        status = ap.status()
        return [status[key] for key in ("ieee80211n", "ieee80211ac", "ieee80211ax", "secondary_channel")]

    assert (he80.channel, modes(he80)) == ((149, 80, 5775), ["1", "1", "1", "1"])
    assert (ht40_high.channel, modes(ht40_high)) == ((40, 40, 5190), ["1", "0", "0", "-1"])
    assert (ht40_low.channel, modes(ht40_low)) == ((11, 40, 2452), ["1", "0", "0", "-1"])
    assert (legacy.channel, modes(legacy)) == ((9, 20, 2452), ["0", "0", "0", "0"])


def test_radios_with_other_duties_are_fixed_and_say_why(lab):
    router = lab.router()
    duties = {"mesh": "a mesh link", "managed": "a station link", "ibss": "an ad-hoc link"}
    aps = {}
    for air, (mode, reason) in enumerate(duties.items()):
        ap = aps[f"{reason} (other{air})"] = router.ap(1, air=1 << air)
        ap.radio.add_interface(f"other{air}", mode)
        router.run("ip", "link", "set", f"other{air}", "address", f"06:00:00:00:00:0{air}", "up")
    wds = aps["a WDS repeater"] = router.ap(1, air=8, extra=["wds_sta=1"])
    repeater = lab.router("repeater").radio(air=8)
    repeater.router.run("iw", "dev", repeater.name, "set", "4addr", "on")
    repeater.router.run("ip", "link", "set", repeater.name, "up")
    repeater.router.run("iw", "dev", repeater.name, "connect", wds.ssid, 2412)
    until(lambda: f"{wds.name}.sta1" in router.interfaces(), "the repeater to connect")

    daemon = router.start([{"channels": "11"}], listen_passes=1)

    for reason, ap in aps.items():
        daemon.wait_for("fixed", ap=ap, saying=reason)
    router.run("iw", "dev", "other1", "del")
    until(lambda: daemon.counter("moves"), "the radio that lost its station to move")
    assert [ap.number for ap in aps.values()] == [1, 11, 1, 1]


def test_radar_is_survived_and_the_escape_is_not_undone(on_radar):
    ap = on_radar
    daemon = ap.router.start([{"channels": "44 52", "allow_radar": 1}], hold_time=0, listen_passes=1)
    ap.wait_until_serving()

    # Outside Europe a radio may not leave a radar channel to listen, and what is unheard is not taken for empty.
    until(lambda: daemon.counter("listen_failures") >= 8, "a try at every channel")
    costs = {each["channel"]: each["cost"] for each in daemon.radio()["alternatives"]}
    assert costs[44] is None
    assert ap.number == 52
    assert list(ap.router.interfaces()) == [ap.name]

    set_knob(ap.radio.phy, "dfs_simulate_radar", 1)

    until(lambda: daemon.radio()["channel"] == 44, "the daemon to see the escape")
    assert "found radar on channel 52" in daemon.log
    rounds = daemon.counter("rounds")
    daemon.replan()
    until(lambda: daemon.counter("rounds") > rounds, "a round after the radar")
    assert "radar" in {each["channel"]: each["reason"] for each in daemon.radio()["excluded"]}[52]
    assert (ap.number, ap.status()["state"], daemon.counter("moves")) == (44, "ENABLED", 0)


def test_6_ghz_and_a_change_of_country(lab):
    """The database lets no AP start in 6 GHz in the US, but does in Germany; and only there on channel 13."""
    router = lab.router()
    low = router.ap(1)
    sections = [{"band": "2g", "channels": "13"}, {"band": "6g"}]
    daemon = router.start(sections, listen_passes=1)
    daemon.wait_for("fixed", ap=low, saying="not permitted in this country")

    run("iw", "reg", "set", "DE")
    lab.undo.callback(run, "iw", "reg", "set", "US")
    until(lambda: "country DE" in run("iw", "reg", "get"), "the country to change")
    until(lambda: not daemon.radio(low)["excluded"] or daemon.radio(low)["state"] != "fixed", "the new rules")
    low.stop()  # hostapd keeps the channels that it learnt at its start
    low.start()
    six = {"air": 2, "band": "6g", "width": 80, "modes": "ax", "extra": ["op_class=133", *SAE]}
    lab.ap(5, name="foreign", **six)
    high = router.ap(5, **six)

    until(lambda: daemon.counter("moves") == 2, "both radios to move")
    assert low.number == 13
    number, width, _ = high.channel
    assert (number % 16, number != 5, width, high.status()["ieee80211ax"]) == (5, True, 80, "1")
