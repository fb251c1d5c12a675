"""Messages, frames, announcements and the link layer, from a stranger and from a peer that has the key."""

import random
from collections import Counter

from dcaad.protocol import link, wire
from dcaad.protocol.announcement import Announcement, read_announcement, write_announcement
from dcaad.protocol.frame import ANYONE, MAX_FRAME_BYTES, NO_CONTACT, VERSION, Frame, Kind, seal, unseal
from dcaad.protocol.keys import TAG_BYTES, Keys, Trust
from tests.protocol.samples import SAMPLES

_KEYS = Keys("the key of the fuzzed group", open_mode=True)
_OTHER_KEYS = Keys("the key of another group")
_US, _PEERS = b"ourself.", (b"peer one", b"peer two")
_NEXT = b"\xfeNEXT\xfe"  # between the steps of a conversation


def check(data: bytes) -> None:
    (_message, _signed, _conversation)[data[0] % 3 if data else 0](data[1:])


def _message(data: bytes) -> None:
    """Decoding raises only `Malformed`, and what it returns can be passed on unchanged."""
    try:
        message = wire.decode(data)
    except wire.Malformed:
        return
    assert wire.decode(wire.encode(message)) == message


def _signed(data: bytes) -> None:
    """Any bytes, as a frame and as an announcement: with our tag they are read safely, with another they do nothing."""
    ours, theirs = (data + keys.tag(data, Trust.GROUP) for keys in (_KEYS, _OTHER_KEYS))
    node = _link()
    assert node.receive(theirs, 0.0) == [] and not node.sessions
    stranger = read_announcement(theirs, _KEYS)
    assert stranger is None or stranger[1] is Trust.OPEN
    if unsealed := unseal(ours, _KEYS):
        assert seal(unsealed[0], _KEYS, unsealed[1]) == ours
    node.receive(ours, 0.0)
    if announced := read_announcement(ours, _KEYS):
        assert read_announcement(write_announcement(announced[0], _KEYS), _KEYS) == announced


def _conversation(data: bytes) -> None:
    """Authentic frames with any payload. The first byte of a step picks its kind, sender, trust and delay."""
    node = _link()
    now = 0.0
    queued = 0
    events: list[link.LinkEvent] = []
    for counter, step in enumerate(filter(None, data.split(_NEXT)), 1):
        kind, peer, trust = step[0] & 3, _PEERS[step[0] >> 2 & 1], Trust.OPEN if step[0] & 8 else Trust.GROUP
        now += (0, 0.5, 2, 70)[step[0] >> 4 & 3]
        events += node.tick(now)
        if kind == 0:
            queued += 1
            events += node.send(peer, SAMPLES[len(step) % len(SAMPLES)], now, tries=3)
            continue
        frame = Frame(kind, peer, ANYONE if kind == Kind.CALL else _US, counter, NO_CONTACT, step[1:])
        sealed = seal(frame, _KEYS, trust)
        events += node.receive(sealed, now)
        assert node.receive(sealed, now) == [], "a frame was taken twice"
        for session in node.sessions.values():
            assert len(session.queue) <= link.MAX_QUEUE
            assert not session.incoming or len(session.incoming.fragments) < link.MAX_FRAGMENTS
    for peer in list(node.sessions):
        events += node.close(peer)
    assert all(len(event.frame) <= MAX_FRAME_BYTES for event in events if isinstance(event, link.Transmit))
    assert sum(isinstance(event, link.Sent) for event in events) == queued, "not one Sent for each message"


def _link() -> link.Link:
    return link.Link(_US, _KEYS, random.Random(0), Counter())


def _step(kind: Kind, payload: bytes) -> bytes:
    return bytes([kind]) + payload


def _fragment(number: int, index: int, count: int, piece: bytes) -> bytes:
    return _step(Kind.DATA, number.to_bytes(4, "big") + bytes([index, count, 1]) + piece)


_ENCODED = [wire.encode(message) for message in SAMPLES]
_ACK = _step(Kind.ACK, (1).to_bytes(4, "big") + (1).to_bytes(16, "big"))
_FRAME = Frame(Kind.DATA, _PEERS[0], _US, 1, NO_CONTACT, _fragment(1, 0, 1, _ENCODED[0])[1:])
SEEDS = [
    *(b"\0" + message for message in _ENCODED),
    b"\1" + seal(_FRAME, _KEYS, Trust.GROUP)[:-TAG_BYTES],
    b"\1" + write_announcement(Announcement(_PEERS[0], NO_CONTACT, 2), _KEYS)[:-TAG_BYTES],
    b"\2" + _NEXT.join([_step(Kind.CALL, b""), b"\0", b"\0", _ACK, _fragment(1, 0, 1, _ENCODED[1])]),
    b"\2" + _NEXT.join([_fragment(1, 1, 2, _ENCODED[2][20:]), _fragment(1, 0, 2, _ENCODED[2][:20])]),
]
WORDS = [_NEXT, _NEXT + b"\0", _NEXT + b"\x09", _NEXT + _ACK, _US, bytes([VERSION]), b"\xff" * 8 + b"\x7f", b"\x80\x01"]
