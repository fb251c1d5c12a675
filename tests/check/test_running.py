"""The answers are those of real agents on simulated air."""

from dataclasses import replace

from dcaad.config.settings import RadioSettings
from dcaad.config.site_file import read_site
from dcaad.sim.world import World
from tests.check.routers import LIVE, radio, router, said, troubles

PAIR = "{aps: [{id: ap0, channel: 1}, {id: other, channel: 1}], links: [{a: ap0, b: other}], channels: [1, 6, 11]}"


def world_of(text=PAIR, **settings):
    return World(read_site(text.encode(), "site", print), replace(LIVE, **settings))


def asked(world, *radios):
    return router(*radios, daemon=world.routers["ap0"].status())


def test_peers_are_awaited_then_counted_then_missed():
    world = world_of()
    assert "note: no peer yet" in said(asked(world.run(1.01)), "peers")
    assert "ok: 1 peer reachable over the air" in said(asked(world.run(120)), "peers")
    assert troubles(asked(world)) == []
    world.routers["other"].kill()
    facts = asked(world.run(4000))
    assert f"warning: no answer from {world.stations['other'].bssid}" in said(facts, "peers")


def test_an_ap_with_another_key_is_no_peer():
    world = world_of()
    world.routers["other"].configure(key="the-key-of-another-household")
    facts = asked(world.run(300))
    assert troubles(facts) == [("peers", "warning")]
    assert "same key" in said(facts, "peers")


def test_a_dry_run_counts_the_live_peers_that_it_hears_and_a_config_not_yet_loaded_shows():
    world = world_of()
    world.routers["ap0"].configure(dry_run=True)
    facts = asked(world.run(120))
    assert troubles(facts, dry_run=True) == []
    assert "1 radio of live peers heard" in said(facts, "peers", dry_run=True)
    assert "has not taken up the config's dry_run; run `service dcaad reload`" in said(facts, "daemon")


def test_a_radio_that_the_daemon_cannot_move_fails_unless_that_is_explained():
    world = world_of(PAIR.replace("other, channel: 1", "other, channel: 1, fixed: true"))
    next(iter(world.routers["ap0"].radios.values())).hostapd = "refuses"
    facts = asked(world.run(300))
    assert "fail: it cannot be moved at present: its last move failed" in said(facts, "state")
    assert said(facts, "state", radios=(RadioSettings(pin=True),)) == ""


def test_a_narrower_width_is_suggested():
    site = """{aps: [{id: ap0, channel: 36, width_mhz: 80, channels: [36, 40, 44, 48]},
                     {id: next-door, channel: 48, fixed: true}], links: [{a: ap0, b: next-door}]}"""
    facts = asked(world_of(site, key="").run(300), radio(36, 80))
    assert "a narrower width would remove most interference: at 40 MHz" in said(facts, "width", key="")
    assert "htmode" in said(facts, "width", key="")


def test_a_daemon_that_hangs_or_is_of_another_version_is_to_be_restarted():
    assert troubles(router(daemon="the daemon hung up")) == [("daemon", "fail")]
    assert "version 0.0.1" in said(router(daemon={"format": 99, "version": "0.0.1"}), "daemon")
