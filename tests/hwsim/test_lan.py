"""The LAN as a carrier."""

from tests.hwsim.lab import until


def test_a_round_over_the_lan_alone_and_another_after_the_cable_is_cut(lab):
    aps = [lab.ap(1), lab.ap(1)]
    routers = [ap.router for ap in aps]
    switch = lab.cable(*routers)
    lab.cable(*routers, name="wan")
    sniffer = lab.sniffer()
    daemons = [router.start(control="lan", hold_time=0) for router in routers]

    until(lambda: sum(daemon.counter("moves") for daemon in daemons), "a move")

    assert [daemon.radio()["last_round"]["radios"] for daemon in daemons] == [2, 2]
    assert aps[0].number != aps[1].number
    assert [peer["carrier"] for daemon in daemons for peer in daemon.status()["peers"]] == ["lan", "lan"]
    assert sniffer.frames() == []
    assert [line.split()[4] for line in routers[0].run("ss", "-Hlntu").splitlines()] == ["[::]%br-lan:16810"]

    for daemon in daemons:
        daemon.reload(control="lan air", hold_time=0)
    for router in routers:
        until(lambda r=router: len(r.interfaces()) == 2, "a helper interface")
    for daemon in daemons:
        until(lambda d=daemon: [peer["carrier"] for peer in d.status()["peers"] if peer["reachable"]] == ["lan"], "LAN")
    switch.run("ip", "link", "set", routers[0].name, "nomaster")  # neither end loses its carrier
    mover = next(ap for ap in aps if ap.number != 1)
    until(lambda: mover.ask("CHAN_SWITCH 3 2412 ht") == "OK", "hostapd to take the owner's own switch")
    until(lambda: [daemon.radio()["channel"] for daemon in daemons] == [1, 1], "both to be on one channel again")
    rounds = daemons[1].counter("rounds")
    daemons[0].replan()

    until(lambda: sum(daemon.counter("moves") for daemon in daemons) == 2, "another move")
    assert daemons[1].counter("rounds") > rounds
    assert [daemon.radio()["last_round"]["radios"] for daemon in daemons] == [2, 2]
    assert aps[0].number != aps[1].number
    assert daemons[0].status()["peers"][0]["carrier"] == "air"
