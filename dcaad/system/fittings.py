"""The interfaces that dcaad adds to one radio, and the port on them."""

from __future__ import annotations

import contextlib
from collections.abc import Collection

from dcaad.errors import cause
from dcaad.system.context import Context
from dcaad.system.devices import Interface, Mode, Wiphy
from dcaad.system.ports import Port, add_interface, remove_interface

_RETRY_S = 25  # adding an interface is itself a change that the kernel announces, so a failure must not loop


class Fittings:
    def __init__(self, context: Context) -> None:
        self.helper: Interface | None = None
        self.monitor: Interface | None = None
        self.port: Port | None = None
        self._context = context
        self._not_before: dict[str, float] = {}

    def check(self, existing: Collection[Interface]) -> None:
        """Starts afresh if someone has removed one of ours or taken it down, as `wifi reload` may."""
        indexes = {interface.index for interface in existing}
        intact = all(ours.index in indexes for ours in (self.helper, self.monitor) if ours)
        with contextlib.suppress(OSError):
            listening = self.helper or (self.port and self.port.monitor)
            if intact and (not listening or self._context.links.is_up(listening.index)):
                return
        self.close()

    def fit(
        self, ap: Interface, wiphy: Wiphy, taken: Collection[str], *, helper: bool, monitor: bool, port: bool
    ) -> None:
        """Adds what is wanted, as far as the driver allows, and removes what is not."""
        port = port and wiphy.sends_off_channel
        if self.port and (not port or (self.port.monitor and self.port.interface.index != ap.index)):
            self._close_port()
        if not (helper or port):
            self.helper = self._remove(self.helper)
        elif not self.helper and not self.port and wiphy.has_station:
            self.helper = self._add(ap, Mode.STATION, taken)
        if not (monitor or (port and not self.helper)):
            self.monitor = self._remove(self.monitor)
        elif not self.monitor and wiphy.has_monitor:
            self.monitor = self._add(ap, Mode.MONITOR, taken)
        if port and not self.port:
            self._open_port(ap)

    def close(self) -> None:
        self._close_port()
        self.helper = self._remove(self.helper)
        self.monitor = self._remove(self.monitor)

    def _add(self, ap: Interface, mode: Mode, taken: Collection[str]) -> Interface | None:
        context = self._context
        kind = "monitor" if mode == Mode.MONITOR else "helper"
        if context.loop.now() < self._not_before.get(kind, 0):
            return None
        try:
            return add_interface(context.nl80211, context.links, ap, mode, taken)
        except OSError as error:
            self._not_before[kind] = context.loop.now() + _RETRY_S
            context.log.rarely("info", f"{ap.name}: the driver refuses a {kind} interface ({cause(error)})")
            return None

    def _remove(self, interface: Interface | None) -> Interface | None:
        if interface:
            remove_interface(self._context.nl80211, interface)
        return None

    def _open_port(self, ap: Interface) -> None:
        problem = "it has room for neither a helper nor a monitor"
        try:
            if self.helper:
                self.port = Port(self._context, self.helper)
            elif self.monitor:
                self.port = Port(self._context, ap, self.monitor)
        except OSError as error:
            problem = cause(error)
        if not self.port:
            cure = "add lan to the control option"
            self._context.log.rarely("warning", f"{ap.name} cannot talk to peers on the air ({problem}); {cure}")

    def _close_port(self) -> None:
        if self.port:
            self.port.close()
            if self.port.monitor:
                with contextlib.suppress(OSError):
                    self._context.links.set_up(self.port.monitor.index, False)
            self.port = None
