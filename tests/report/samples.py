"""Things to draw: plans of generated sites, and names that try to get out of the text that they stand in."""

from dataclasses import replace

from dcaad.config.site_file import parse_site
from dcaad.model.channel import make_channel
from dcaad.model.problem import cost_against
from dcaad.model.sighting import Sighting
from dcaad.report.outcome import Outcome
from dcaad.survey.findings import Survey
from dcaad.survey.summary import Wishes, summarise

HOSTILE = [
    "<script>window.hacked=1</script>",
    '"><img src=x onerror=hacked=1>',
    "</title></svg><b id=hacked>",
    "\x1b[2J\x1b]0;hacked\x07",
    "one\ndcaad_hacked 1\r",
    "\x9b31m\x7f\u202eright to left\u2028",
    '%s %h {0} $& \\ " &amp;',
    "咖啡店 ☕ e\u0301 " * 2,
    "W" * 32,
]


def site(aps, links=(), **top):
    return parse_site({"channels": [1, 6, 11], **top, "aps": list(aps), "links": list(links)}, "site", print)


def house(names=("hall", "attic", "garage", "next-door")):
    """Three APs on one channel, and a fixed neighbour."""
    hall, attic, garage, neighbour = names
    aps = [{"id": name, "channel": 6} for name in (hall, attic, garage)]
    signals = [(hall, attic, -58), (hall, garage, -66), (attic, garage, -82), (garage, neighbour, -62)]
    links = [{"a": a, "b": b, "rssi_dbm": rssi} for a, b, rssi in signals]
    return site([*aps, {"id": neighbour, "channel": 1, "fixed": True}], links)


def renamed(given, names):
    """A site whose first APs have these names instead."""
    new = {ap.id: ap.id for ap in given.aps} | dict(zip((ap.id for ap in given.aps), names, strict=False))
    aps = tuple(replace(ap, id=new[ap.id]) for ap in given.aps)
    return replace(given, aps=aps, links=tuple(link._replace(a=new[link.a], b=new[link.b]) for link in given.links))


def outcome(given, title="Plan", **more):
    """Each AP in turn takes its cheapest channel. The picture needs a plan, not the best one."""
    where = dict(given.present)
    movable = [ap for ap in given.aps if not ap.fixed]
    for ap in movable * 3:
        around = [(where[other], alpha) for other, alpha in given.heard[ap.id].items() if other in where]
        where[ap.id] = min(ap.channels, key=lambda channel: (cost_against(channel, around), channel != ap.current))
    return Outcome(title, given, {ap.id: where[ap.id] for ap in movable}, [("Algorithm", "descent")], **more)


def survey(networks, listened=None, own=(), bands=()):
    """The dry run's report on networks given as name, channel and signal. Without `listened` it is of a whole scan."""
    found = Survey("scan.txt")
    for index, (name, channel, rssi_dbm) in enumerate(networks):
        channel = make_channel(channel) if isinstance(channel, int) else channel
        found.add(Sighting(bssid(index), name if isinstance(name, bytes) else name.encode(), channel, rssi_dbm))
        found.scanned_bands |= set() if listened else {channel.band}
    found.listened_mhz = {make_channel(number).freq_mhz for number in listened or ()}
    return summarise(found, Wishes(dict.fromkeys(bands, ()), own=frozenset(map(bssid, own))))


def bssid(index):
    """Too unlike each other to be taken for one radio."""
    return "00" + f":{17 * index % 256:02x}" * 5


STREET = [("home", 6, -40), ("cafe", 6, -61), ("flat 2", 1, -74), ("", 11, -82)]
ODD_SURVEYS = {
    "nothing": survey([]),
    "silence": survey([], listened=range(1, 14)),
    "one channel listened to": survey([("cafe", 3, -61)], listened=[3]),
    "a band that was not asked for": survey([("cafe", 6, -61), ("cafe", 36, -70)], bands=["2g"]),
    "no signal": survey([("cafe", 6, None)]),
    "only ours": survey(STREET[:1], own=[0]),
    "a crowd": survey([(f"net {n}", 1 + n % 14, -30 - n % 70) for n in range(120)]),
    "hostile": survey([(name, 1 + 5 * (n % 3), -45 - 4 * n) for n, name in enumerate([*HOSTILE, b"A\xc6A"])]),
    "every band": survey(
        [("a", 14, -50), ("b", make_channel(100, "5g", 160), -60), ("c", make_channel(37, "6g", 320), -70)]
    ),
}
ODD_SITES = {
    "one AP": site([{"id": "a", "channel": 6}]),
    "only fixed APs": site([{"id": name, "channel": 6, "fixed": True} for name in "ab"], [{"a": "a", "b": "b"}]),
    "no channels yet": site([{"id": name} for name in "ab"], [{"a": "a", "b": "b"}]),
    "some channels yet": site([{"id": "a", "channel": 1}, {"id": "b"}], [{"a": "a", "b": "b", "alpha": 0}]),
    "every band": site(
        [
            {"id": "a", "channel": 14, "fixed": True},
            {"id": "b", "channel": 9, "width_mhz": 40},
            {"id": "c", "channel": 36, "width_mhz": 80, "channels": [36, 149]},
            {"id": "d", "channel": 48, "width_mhz": 160, "fixed": True},
            {"id": "e", "band": "6g", "channel": 2, "channels": [2, 233]},
            {"id": "f", "band": "6g", "channel": 37, "width_mhz": 320, "fixed": True},
        ],
        [{"a": a, "b": b} for a, b in ("ab", "cd", "ef", "ac")],
    ),
}
