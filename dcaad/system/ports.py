"""Where a radio sends and receives control frames.

hostapd has claimed the public action frames of the AP interface, so they are received on a helper: a station
interface that never connects. Where the driver has no room for one, a monitor receives them instead.
"""

from __future__ import annotations

import contextlib
from collections.abc import Collection
from dataclasses import replace

from dcaad.agent.events import Received
from dcaad.protocol.route import AIR, Route
from dcaad.survey.headers import radiotap
from dcaad.system import action_frames
from dcaad.system.context import Context
from dcaad.system.devices import Interface, Mode
from dcaad.system.layout import OWN_PREFIX
from dcaad.system.links import Links
from dcaad.system.monitor import Tap
from dcaad.system.netlink import Overrun
from dcaad.system.nl80211 import Nl80211

FRAMES_PER_SECOND = 200  # that are read from one carrier; a flood costs no more than this
_FCS_BYTES = 4


def add_interface(nl80211: Nl80211, links: Links, ap: Interface, mode: Mode, taken: Collection[str] = ()) -> Interface:
    """A helper, which is up, or a monitor, which is down, beside this AP. Raises OSError."""
    kind = "mon" if mode == Mode.MONITOR else "ctl"
    added = nl80211.add_interface(ap.wiphy, f"{OWN_PREFIX}{kind}{ap.index % 1_000_000}", mode)
    if mode == Mode.MONITOR:
        return added
    try:
        address = helper_address(ap.address, taken)
        links.set_address(added.index, address)
        links.set_up(added.index, True)
    except OSError:
        remove_interface(nl80211, added)
        raise
    return replace(added, address=address)


def remove_interface(nl80211: Nl80211, interface: Interface) -> None:
    with contextlib.suppress(OSError):  # it may have gone with its radio
        nl80211.remove_interface(interface.index)


def helper_address(ap_address: str, taken: Collection[str]) -> str:
    """A local address that differs from the AP's only in its first byte, as several chips require.

    OpenWrt makes the addresses of further networks the same way, counting up, so this counts down.
    """
    first = int(ap_address[:2], 16) | 0x02
    choices = [f"{first ^ step << 2:02x}{ap_address[2:]}" for step in range(63, 0, -1)]
    return next((address for address in choices if address not in taken), choices[0])


class Port:
    """Frames are sent from `interface`, and those for its address are passed to the agent. Raises OSError."""

    def __init__(self, context: Context, interface: Interface, monitor: Interface | None = None) -> None:
        self.interface = interface
        self.monitor = monitor
        self._context = context
        self.source: Nl80211 | Tap
        if monitor:
            self.source = Tap(monitor.name, action_frames.FILTER)
        else:
            self.source = Nl80211()  # its own connection, so that a flood cannot crowd out the kernel's notices
        try:
            if isinstance(self.source, Nl80211):
                self.source.receive_actions(interface.index, action_frames.PREFIX)
            elif monitor:
                context.links.set_up(monitor.index, True)
        except OSError:
            self.source.close()
            raise
        context.loop.watch_sparingly(self.source, self._read, FRAMES_PER_SECOND)

    def close(self) -> None:
        self._context.loop.unwatch(self.source)
        self.source.close()

    def send(self, route: Route, frame: bytes, duration_ms: int) -> None:
        wrapped = action_frames.wrap(frame, self.interface.address, route.address)
        self._context.nl80211.send_frame(self.interface.index, route.freq_mhz, wrapped, duration_ms)

    def _read(self) -> None:
        if isinstance(self.source, Tap):
            for heard in map(radiotap, self.source.packets(1)):
                if not heard.damaged:
                    self._deliver(heard.frame[:-_FCS_BYTES] if heard.has_fcs else heard.frame, heard.freq_mhz)
            return
        with contextlib.suppress(Overrun):  # the link layer repeats what was lost
            for notice in self.source.read():
                self._deliver(notice.frame or b"", notice.freq_mhz)

    def _deliver(self, frame: bytes, freq_mhz: int | None) -> None:
        if found := action_frames.unwrap(frame, self.interface.address):
            self._context.emit(Received(Route(AIR, found[0], freq_mhz or 0), found[1]))
