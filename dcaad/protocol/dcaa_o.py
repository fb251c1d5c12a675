"""DCAA-O: Algorithm 1 of Monteiro et al., as one radio runs it.

1. The root tries each of its channels in turn: VALUE to its linked descendants, then one VIEW from each child.
2. Any other radio does the same once it holds current VALUEs from its parent and every linked ancestor. It adds its
   local cost against them to its children's VIEWs, and sends the least total to its parent in one VIEW.
3. The root takes its best channel. `dcaad.protocol.round` sends the TERMINATE.

The paper assumes ordered delivery. Here a parent's VALUE may overtake an ancestor's, so each VALUE names its context,
and an ancestor's VALUE is current when its context begins the parent's.
"""

from __future__ import annotations

from collections.abc import Sequence

from dcaad.model.problem import cost_against
from dcaad.protocol.messages import Constraints, Value, View
from dcaad.protocol.tree import Branch, Post


def message_count(tree: Sequence[tuple[int | None, int]]) -> int:
    """The messages of a search, from each radio's parent (None for a root) and number of channels, by position."""
    parents = {parent for parent, _ in tree}
    tries: list[int] = []
    count = 0
    for position, (parent, channels) in enumerate(tree):
        contexts = 1 if parent is None else tries[parent]
        tries.append(contexts * channels)
        if parent is not None:
            count += contexts  # VIEW
        if position in parents:
            count += tries[position] + 1  # VALUE, and one TERMINATE
    return count


def searchable(members: Sequence[Constraints]) -> bool:
    """Whether every constraint is a link that both its ends know and can use, which makes it a tree or back edge."""
    ids = {member.variable.id for member in members}
    links = {(here, there) for here, member in enumerate(members) for there, _ in member.links}
    return all((there, here) in links for here, there in links) and not any(
        peer.id in ids for member in members for peer in member.unreached
    )


class Search:
    def __init__(self, branch: Branch) -> None:
        self._branch = branch
        self._variable = branch.standpoint.variable
        peers = branch.standpoint.peers
        fixed = [(peer.channel, peer.alpha) for peer in peers if peer.id not in branch.linked]
        self._outside = [
            outside + cost_against(channel, fixed)
            for channel, outside in zip(self._variable.channels, self._variable.outside, strict=True)
        ]
        self._alphas = {peer.id: peer.alpha for peer in peers if peer.id in branch.linked}
        self._ancestors = [name for name, position in branch.linked.items() if position < branch.position]
        self._descendants = tuple(name for name, position in branch.linked.items() if position > branch.position)
        self._values: dict[str, Value] = {}
        self._context: bytes | None = None  # the parent's, which we are working on or have answered
        self._trying = 0
        self._views: dict[str, View] = {}
        self._best: View | None = None
        self.result: View | None = None  # at the root, in the end

    def start(self) -> list[Post]:
        """Begin at the root."""
        return self._begin(b"")

    def value(self, sender: str, value: Value) -> list[Post]:
        if sender not in self._ancestors:
            return []
        if sender not in self._values:
            self._alphas[sender] = (self._alphas[sender] + dict(value.alphas).get(self._branch.position, 0)) // 2
        elif value.context <= self._values[sender].context:
            return []
        self._values[sender] = value
        from_parent = self._values.get(self._branch.parent or "")
        if from_parent is None or from_parent.context == self._context or len(self._values) < len(self._ancestors):
            return []
        if not all(from_parent.context.startswith(held.context) for held in self._values.values()):
            return []
        return self._begin(from_parent.context)

    def view(self, sender: str, view: View) -> list[Post]:
        children = self._branch.children
        if self._context is None or self._trying == len(self._variable.channels):
            return []
        if view.context != self._context + bytes([self._trying]) or len(view.channels) != children.get(sender):
            return []
        self._views[sender] = view
        if len(self._views) < len(children):
            return []
        self._weigh([self._views[child] for child in children])
        return self._try_next()

    def _begin(self, context: bytes) -> list[Post]:
        self._context, self._trying, self._best = context, 0, None
        return self._try_next()

    def _try_next(self) -> list[Post]:
        assert self._context is not None
        channels = self._variable.channels
        while not self._descendants and self._trying < len(channels):
            self._weigh([])
        if self._trying < len(channels):
            self._views = {}
            context = self._context + bytes([self._trying])
            linked = self._branch.linked
            alphas = () if any(context) else tuple((linked[name], self._alphas[name]) for name in self._descendants)
            return [Post(self._descendants, Value(self._branch.token.round, context, channels[self._trying], alphas))]
        assert self._best is not None
        if self._branch.parent is None:
            self.result = self._best
            return []
        return [Post((self._branch.parent,), self._best)]

    def _weigh(self, views: list[View]) -> None:
        """Keep the channel being tried if it is the best so far, and go on to the next."""
        assert self._context is not None
        channel = self._variable.channels[self._trying]
        moves = int(self._variable.moves_to(channel))
        total = self._outside[self._trying] + moves * self._variable.move_price + sum(view.total for view in views)
        total += cost_against(channel, ((value.channel, self._alphas[name]) for name, value in self._values.items()))
        moves += sum(view.moves for view in views)
        if self._best is None or (total, moves) < (self._best.total, self._best.moves):
            below = (theirs for view in views for theirs in view.channels)
            self._best = View(self._branch.token.round, self._context, total, moves, (channel, *below))
        self._trying += 1
