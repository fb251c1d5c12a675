"""One radio's rounds: when to start one, what to bring to it, and what to make of the result."""

from __future__ import annotations

import math
import random
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from dcaad.agent.hints import narrower_hint
from dcaad.agent.listening import SETTLING_S
from dcaad.agent.mover import Move
from dcaad.agent.outlook import Outlook, weigh
from dcaad.agent.radio import Radio
from dcaad.agent.reasons import result, why_move
from dcaad.agent.setbacks import Setbacks
from dcaad.agent.triggers import Baseline, reason_to_plan
from dcaad.model.channel import Channel
from dcaad.model.choices import distinct_blocks, line_up
from dcaad.model.problem import Variable
from dcaad.protocol.allowance import Allowance
from dcaad.protocol.messages import Body, Decline, Terminate, Token
from dcaad.protocol.round import MAX_GROUP, Absent, Agreed, Dropped, Output, Participant, Policy
from dcaad.protocol.tree import Peer, Post, Standpoint

_FIRST = "the first plan after start"
_REVIEW = "the signals are well measured now"
_CHECK_EVERY_S = 60.0
_REST_S = 45.0  # after a round, for the moves to happen and be told
_REVIEW_GRACE_S = 120.0  # peers that started a little earlier take us along in their review
_SPREAD_S = 2.0
_LONE_SPREAD_S = 20.0  # so that APs which cannot talk do not jump to the same free channel
_LATER_SPREAD_S = 120.0  # after the first plan there is less hurry


class Entry(NamedTuple):
    """What the radio knew when it entered the round."""

    at: float
    outlook: Outlook
    choices: tuple[Channel, ...]
    held: bool
    price: int


class Planner:
    """`look()` gives the radio's outlook, and `meeting(now)` says whether peers that it hears are still to be met."""

    def __init__(
        self,
        radio: Radio,
        look: Callable[[], Outlook],
        meeting: Callable[[float], bool],
        rng: random.Random,
        counters: Counter[str],
    ) -> None:
        self.radio = radio
        self.look = look
        self.participant = Participant(radio.state.id, Policy(), self._standpoint)
        self.baseline: Baseline | None = None
        self.last: Terminate | None = None
        self.advice: Move | None = None  # in a dry run
        self.entry: Entry | None = None
        self.reason: str | None = None  # for the round that it is about to start, or has started
        self.due = math.inf
        self.now = 0.0
        self._meeting = meeting
        self._rng = rng
        self._counters = counters
        self._owed: str | None = None  # a reason that stands until a round ends
        self._skipped: frozenset[str] = frozenset()
        self._not_before = -math.inf
        self._start_at = math.inf
        self._look_again = False
        self._setbacks = Setbacks()
        self._joins = Allowance(60, 10.0)
        self._rounds = Allowance(12, 300.0)
        self._solves = Allowance(12, 300.0)
        self._hint: str | None = None
        self._reviewed = False
        self._pure = False  # the owner's request stands until a round without prices ends

    def wake(self, now: float, owed: str | None = None) -> None:
        """Something has changed."""
        self._owed = owed or self._owed
        self.due = min(self.due, max(now + 0.2, self._not_before))

    def replan(self, now: float) -> None:
        self.radio.mover.forgive()
        self._not_before = -math.inf
        self._pure = self.radio.calm.asked = self.radio.why_fixed(now) is None
        self.wake(now)

    def check(self, now: float) -> list[Output]:
        """Start a round if there is reason to. Call it once `due` has come."""
        radio = self.radio
        self.due = now + _CHECK_EVERY_S * self._rng.uniform(0.9, 1.1)
        if radio.listening.surveyed_at is not None and not self._reviewed:
            radio.calm.review_from = radio.listening.surveyed_at + SETTLING_S - _REVIEW_GRACE_S
        if self.participant.round:
            return []
        radio.calm.asked |= self._pure
        if now < self._not_before or self._busy(now):
            self.due = max(self._not_before, now + (1.0 if radio.state.serving else _CHECK_EVERY_S))
            return []
        outlook = None if radio.why_held(now) or radio.why_fixed(now) else self._outlook(now)
        self.reason = self._why_plan(outlook, now) if outlook else None
        if outlook is None or self.reason is None:
            radio.calm.asked, self._pure, self._start_at = False, False, math.inf
            self._setbacks.clear()
            return []
        if not self._ready(outlook, now):
            return []
        self._start_at = math.inf
        self._counters["rounds_started"] += 1
        radio.log("debug", f"starts a round: {self.reason}")
        return self.participant.start(now, pure=self._pure, insistent=self._setbacks.insistent(now))

    def receive(self, sender: str, body: Body, now: float) -> list[Output]:
        if isinstance(body, Token) and self._keeps_out(sender, now):
            return [Post((sender,), Decline(body.round, busy=False))]
        return self.participant.receive(sender, body, now)

    def may_solve(self, now: float) -> bool:
        """Peers can give a radio endless reasons for rounds, and the owner is not counted."""
        return self._pure or self._solves.take(now)

    def dropped(self, dropped: Dropped, now: float) -> None:
        self._counters["rounds_dropped"] += 1
        self.radio.log("debug" if self._setbacks.count < 3 else "info", f"left a round unfinished: {dropped.reason}")
        self._owed = self._owed or self.reason or "the last round did not finish"
        if self._setbacks.add(dropped.waited_for, now):
            self.radio.log("warning", f"counts peer {dropped.waited_for} as fixed for a while: its rounds keep failing")
        wait = self._setbacks.wait_s if self.reason else _REST_S
        self.due = self._not_before = now + wait * self._rng.uniform(0.5, 1)

    def agreed(self, agreed: Agreed, now: float) -> None:
        radio, entry, end = self.radio, self.entry, agreed.terminate
        assert entry is not None
        self._counters["rounds"] += 1
        variable, here = agreed.standpoint.variable, radio.state.channel
        target = agreed.plan[variable.id]
        if target not in variable.channels:
            radio.log("warning", f"refuses the plan of {end.round.root}: it did not offer channel {target}")
            target = here
        peers = tuple(peer._replace(channel=agreed.plan.get(peer.id, peer.channel)) for peer in entry.outlook.peers)
        planned = Outlook(peers, entry.outlook.strangers)
        move = None
        if target not in (here, variable.current):
            target = line_up(target, entry.choices, ((other.channel, other.alpha) for other in planned.everyone))
            occasion = self.reason or self._unasked(end.round.root, entry)
            move = Move(
                here, target, why_move(occasion, here, entry.choices, entry.outlook), end.cost_before, end.cost, now
            )
        self._report(end, move)
        self._pure = self._pure and (entry.held or not agreed.pure)
        if move and not radio.settings.dry_run:
            radio.mover.want(move, now)
        elif not self._pure:
            radio.calm.asked = False
        if not entry.held and not radio.settings.dry_run:
            radio.calm.first = False
            if entry.at >= radio.calm.review_from:
                radio.calm.review_from, self._reviewed = math.inf, True

        # A peer that seemed reachable and was not reached gets one more chance.
        skipped = frozenset(p.id for p in peers if p.reachable and p.id not in agreed.plan)
        again = not skipped <= self._skipped and len(end.channels) < MAX_GROUP // 2
        partners = frozenset(agreed.plan) | (frozenset() if again else skipped)
        self.baseline = Baseline(now, target, entry.choices, entry.held, entry.price, planned, partners)
        self.last, self._skipped = end, skipped
        self.reason = self._owed = None
        self._setbacks.clear()
        self._start_at = math.inf
        rest = _REST_S + len(end.channels) / 2 if self._rounds.take(now) else 300.0
        self.due = self._not_before = now + rest * self._rng.uniform(1, 1.3)

    def _keeps_out(self, peer: str, now: float) -> bool:
        return self.radio.mover.unproven or self._setbacks.avoids(peer, now)

    def _outlook(self, now: float) -> Outlook:
        outlook = self.look()
        peers = (peer._replace(reachable=False) if self._keeps_out(peer.id, now) else peer for peer in outlook.peers)
        return Outlook(tuple(peers), outlook.strangers)

    def _busy(self, now: float) -> bool:
        radio = self.radio
        if radio.mover.busy:
            return True
        if radio.why_fixed(now):
            return False
        if radio.listening.surveyed_at is None or radio.searching:
            return True
        return self.baseline is None and self._meeting(now)

    def _why_plan(self, outlook: Outlook, now: float) -> str | None:
        radio, last = self.radio, self.baseline
        if self._pure:
            return "the owner asked for a new plan"
        if last is None:
            return _FIRST
        if last.channel != radio.state.channel and not (self.advice and self.advice.origin == radio.state.channel):
            return f"it was not on channel {last.channel}, as last planned"
        review_in = radio.calm.review_from + _REVIEW_GRACE_S - now
        if review_in <= 0 and not radio.settings.dry_run:
            return _REVIEW
        if self._owed:
            return self._owed
        if last.held and 0 < review_in < SETTLING_S / 2:
            return None  # a move now would hold it through the review
        return reason_to_plan(
            last, outlook, radio.choices(now), radio.calm.full_price(radio.state), self._reviewed or review_in <= 0, now
        )

    def _ready(self, outlook: Outlook, now: float) -> bool:
        """Wait a random while. Where others may be moving on their own, then look at the best channels once more."""
        radio, here = self.radio, self.radio.state.channel
        if self._start_at == math.inf:
            causes = [other for other in outlook.causes(here) if not other.reachable]
            alone = not any(peer.reachable for peer in outlook.peers)
            rivals = any(alone or any(bss.sighting.vendor for bss in other.heard) for other in causes)
            self._look_again = rivals and not radio.settings.dry_run
            spread = _SPREAD_S
            if self._look_again and not (self._pure or self._setbacks.count):
                spread = _LONE_SPREAD_S if radio.calm.first else _LATER_SPREAD_S
            self._start_at = now + self._rng.uniform(0, spread)
        if now < self._start_at:
            self.due = self._start_at
            return False
        if self._look_again:
            self._look_again = False
            others = [channel for channel in distinct_blocks(radio.choices(now), here) if channel.block != here.block]
            best = sorted(others, key=lambda channel: weigh(outlook.everyone, channel, here))[:2]
            radio.listening.hurry([channel.freq_mhz for channel in best] * 2, now)
        if radio.listening.urgent or radio.listening.away:
            self.due = now + 0.3
            return False
        return True

    def _standpoint(self, pure: bool) -> Standpoint | Absent:
        radio, now = self.radio, self.now
        # What the owner has lifted is for the round that the owner asked for.
        if self._busy(now) or (self._pure and not pure) or not self._joins.take(now):
            return Absent.BUSY
        if radio.why_fixed(now):
            return Absent.FIXED
        here, outlook = radio.state.channel, self._outlook(now)
        held = radio.why_held(now) is not None
        choices = (here,) if held else radio.choices(now)
        blocks = distinct_blocks(choices, here)
        price = 0 if pure else radio.calm.price(radio.state, now)
        self.entry = Entry(now, outlook, choices, held, price or radio.calm.full_price(radio.state))
        outside = tuple(weigh(outlook.strangers, channel, here) for channel in blocks)
        peers = tuple(
            Peer(peer.id, peer.alpha, peer.channel, max((bss.degree for bss in peer.heard), default=0), peer.reachable)
            for peer in outlook.peers
        )
        variable = Variable(radio.state.id, blocks, outside, here, price)
        return Standpoint(variable, peers, weigh(outlook.strangers, here, here))

    def _unasked(self, root: str, entry: Entry) -> str:
        """Why the radio moves in a round that it did not want itself."""
        if self.baseline is None:
            return _FIRST
        return _REVIEW if entry.at >= self.radio.calm.review_from else f"peer {root} asked for a new plan"

    def _report(self, end: Terminate, move: Move | None) -> None:
        radio = self.radio
        radio.log("info", result(end, move.target if move else radio.state.channel))
        advice = move if radio.settings.dry_run else None
        if advice and not (self.advice and self.advice.target == advice.target):
            radio.log("notice", f"would move {advice}")
        self.advice = advice
        hint = narrower_hint(radio, self.look(), self.now)
        if hint and not self._hint:
            radio.log("notice", f"could do better: {hint}")
        self._hint = hint
