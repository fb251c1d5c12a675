"""All of this router's radios and carriers: watches them for the agent, and hands them its actions.

Notices from the kernel and from hostapd are only a cue to read everything again. So nothing depends on seeing each
of them, and an overrun is one more cue.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from dcaad.agent.actions import SPARE, Advertise, Listen, Send, Switch
from dcaad.agent.events import Listened, Observed, Switched
from dcaad.config.wireless import owner_channels
from dcaad.errors import cause
from dcaad.protocol.route import LAN
from dcaad.system import host
from dcaad.system.context import Context
from dcaad.system.devices import Interface, Wiphy, device_path
from dcaad.system.lan import Lan
from dcaad.system.layout import Layout, group_radios
from dcaad.system.links import LinkWatch
from dcaad.system.messages import Command
from dcaad.system.netlink import Overrun
from dcaad.system.nl80211 import Nl80211, Notice
from dcaad.system.radio import Radio
from dcaad.system.spare import SpareRadio

_SETTLE_S = 0.2  # changes come in bursts
_CLIENTS_S = 5  # clients come and go all day, and are not urgent
_TROUBLED_S = 5
_QUIET_S = 30
_OBSERVED_S = 55  # the agent is told this often even if nothing has changed
_RULES_S = 1800  # reading them is slow, and every change is announced
_ABSENCE_S = 180  # a radio that is gone is remembered through a restart

_TRIP_NOTICES = {
    Command.NEW_SCAN_RESULTS,
    Command.SCAN_ABORTED,
    Command.REMAIN_ON_CHANNEL,
    Command.CANCEL_REMAIN_ON_CHANNEL,
}
_RULE_NOTICES = {
    Command.NEW_WIPHY,
    Command.DEL_WIPHY,
    Command.REG_CHANGE,
    Command.WIPHY_REG_CHANGE,
    Command.REG_BEACON_HINT,
    Command.RADAR_DETECT,
}
_CLIENT_NOTICES = {Command.NEW_STATION, Command.DEL_STATION}
_LAYOUT_NOTICES = {
    Command.NEW_INTERFACE,
    Command.SET_INTERFACE,
    Command.DEL_INTERFACE,
    Command.START_AP,
    Command.STOP_AP,
    Command.CH_SWITCH_NOTIFY,
}


class Router:
    def __init__(self, context: Context, *, left_over: bool) -> None:
        self._context = context
        self._left_over = left_over
        self._radios: dict[str, Radio] = {}
        self._wiphys: dict[int, tuple[Wiphy, float]] = {}
        self._owner_lists: dict[tuple[str, str], tuple[int, ...]] = {}
        self._spare = SpareRadio(context)
        self._lan = Lan(context)
        self._told: Observed | None = None
        self._tell_by = 0.0
        self._timer = context.loop.timer(self.refresh)
        self._notices = Nl80211()
        self._notices.subscribe(_TRIP_NOTICES | _RULE_NOTICES | _CLIENT_NOTICES | _LAYOUT_NOTICES)
        self._link_watch = LinkWatch()
        context.loop.watch(self._notices, self._read_notices)
        context.loop.watch(self._link_watch, self._read_links)
        self._timer.after(0)

    def close(self) -> bool:
        """Removes what was created. Returns whether the beacons are known to be as their owner set them."""
        self._spare.close()
        self._lan.close()
        restored = [radio.close() for radio in self._radios.values()]
        return all(restored)

    def reconfigure(self) -> None:
        self._owner_lists.clear()
        self.refresh()

    def refresh_soon(self) -> None:
        self._timer.within(_SETTLE_S)

    def refresh(self) -> None:
        context = self._context
        self._timer.after(_QUIET_S)
        try:
            existing = context.nl80211.interfaces()
            up = [interface for interface in existing if context.links.is_up(interface.index)]
            found = [(layout, self._wiphy(layout.aps[0].wiphy)) for layout in group_radios(up)]
        except OSError as error:  # something went away between two questions
            context.log("debug", f"cannot read the radios ({cause(error)})")
            self._timer.within(1)
            return
        self._update_radios(found, existing)
        self._spare.update(existing, up, self._wiphy)
        self._lan.update()
        if self._lan.awaited or any(radio.troubled for radio in self._radios.values()):
            self._timer.within(_TROUBLED_S)
        observed = Observed(tuple(radio.state() for radio in self._radios.values()), self._spare.state(), self._lan.up)
        if observed != self._told or context.loop.now() >= self._tell_by:
            self._told, self._tell_by = observed, context.loop.now() + _OBSERVED_S
            context.emit(replace(observed, minute_of_day=host.minute_of_day()))

    def perform(self, action: Listen | Send | Advertise | Switch) -> None:
        emit = self._context.emit
        if isinstance(action, Send):
            if action.route.carrier == LAN:
                self._lan.send(action)
            elif action.via == SPARE:
                self._spare.send(action)
            elif sender := self._radios.get(action.via or ""):
                sender.trips.send(action)
            return
        radio = self._radios.get(action.radio)
        if isinstance(action, Listen):
            if not (radio and radio.trips.listen(action.freq_mhz)):
                emit(Listened(action.radio, action.freq_mhz, error=f"the radio is {'busy' if radio else 'gone'}"))
        elif isinstance(action, Switch):
            if not (radio and radio.trips.switch(action.channel)):
                emit(Switched(action.radio, "it is moving already" if radio else "the radio is gone"))
        elif radio and not self._context.settings.dry_run:
            radio.advertise(action.vendor)

    def _update_radios(self, found: list[tuple[Layout, Wiphy]], existing: list[Interface]) -> None:
        present = {layout.id for layout, _ in found}
        addresses = {ap.address for layout, _ in found for ap in layout.aps}
        for name, radio in list(self._radios.items()):
            if name not in present:
                radio.lose()
                assert radio.missing_since is not None
                renamed = any(ap.address in addresses for ap in radio.layout.aps)
                if renamed or self._context.loop.now() > radio.missing_since + _ABSENCE_S:
                    self._left_over |= renamed  # its other networks live on, with our element
                    del self._radios[name]
        for layout, wiphy in found:
            if layout.id not in self._radios:
                self._radios[layout.id] = Radio(self._context, self, layout, wiphy, left_over=self._left_over)
            radio = self._radios[layout.id]
            if radio.missing_since is not None:  # as after `wifi reload`
                self._owner_lists.clear()
            radio.update(layout, wiphy, existing)
            radio.owner_channels = self._owner_channels(wiphy.name, layout.channel.band)

    def _wiphy(self, index: int) -> Wiphy:
        now = self._context.loop.now()
        if index not in self._wiphys or now >= self._wiphys[index][1]:
            self._wiphys[index] = self._context.nl80211.wiphy(index), now + _RULES_S
        return self._wiphys[index][0]

    def _owner_channels(self, wiphy_name: str, band: str) -> tuple[int, ...]:
        if (wiphy_name, band) not in self._owner_lists:
            path, warn = self._context.settings.wireless_config, partial(self._context.log.rarely, "warning")
            self._owner_lists[wiphy_name, band] = owner_channels(path, wiphy_name, device_path(wiphy_name), band, warn)
        return self._owner_lists[wiphy_name, band]

    def _read_notices(self) -> None:
        try:
            for notice in self._notices.read():
                self._take(notice)
        except Overrun:
            self._overrun()

    def _take(self, notice: Notice) -> None:
        radios = [radio for radio in self._radios.values() if notice.wiphy in (radio.wiphy.index, None)]
        if notice.command in _TRIP_NOTICES:
            self._spare.notice(notice)
            for radio in radios:
                radio.listener.notice(notice)
        elif notice.command in _CLIENT_NOTICES:
            self._timer.within(_CLIENTS_S)
        elif notice.command in _LAYOUT_NOTICES:
            self.refresh_soon()
        else:
            # The kernel passes a radar's mark on to every wiphy with the same rules, so all are read again, and before
            # another frame is sent.
            self._wiphys.clear()
            self._timer.within(0)
            if notice.radar_found and notice.freq_mhz:
                for radio in radios:
                    radio.radar(notice.freq_mhz)

    def _read_links(self) -> None:
        try:
            changed = set(self._link_watch.changed())
        except Overrun:
            self._link_watch.forget()
            self._overrun()
            return
        monitors = (radio.fittings.monitor for radio in self._radios.values())
        if changed - {monitor.index for monitor in monitors if monitor}:  # those go up and down with every trip
            self.refresh_soon()

    def _overrun(self) -> None:
        self._context.log.rarely("info", "the kernel dropped some notices; reading the radios again")
        self._wiphys.clear()
        self.refresh_soon()
