"""The interference graph. Each AP shows its channel as a number as well as a colour."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from dcaad.model.channel import Channel
from dcaad.model.cost import as_number, overlap
from dcaad.model.problem import Link, Plan
from dcaad.model.site import AccessPoint, Site
from dcaad.report.layout import extent, layout
from dcaad.report.markup import Markup, number, tag, text_width
from dcaad.report.terminal import Terminal
from dcaad.report.words import VISIBLE_COST, count

_COLOURS = 7  # .c0 to .c6 in page.css
_RADIUS = 13
_NAMED_UP_TO = 26  # APs; in a larger site a name shows on pointing
_NAME_COLUMNS = 12
_MOST_LINKS = 12_000  # the loudest are drawn
_FEW_LINKS = 4  # for each AP; more are drawn thinner
_LEAST_SCALE = 0.75  # any smaller could not be read, so the picture scrolls instead
_HALF_PAGE, _USUAL_HEIGHT = 500, 360  # pixels
_WEIGHTS = 4  # line widths


def colours(chosen: Iterable[Channel], others: Iterable[Channel]) -> dict[Channel, str]:
    """A class for each channel: first the chosen ones by frequency, then the others by use, until colours repeat."""
    first = sorted(set(chosen), key=lambda channel: (channel.freq_mhz, channel.block))
    ordered = dict.fromkeys(first + [channel for channel, _ in Counter(others).most_common()])
    return {channel: f"c{index % _COLOURS}" for index, channel in enumerate(ordered)}


class Graph:
    """One site, laid out once so that its pictures can be compared."""

    def __init__(self, site: Site, colour: Mapping[Channel, str], names: Mapping[str, str] | None = None) -> None:
        self._site, self._colour = site, colour
        self._names = names or {}
        self._named = len(site.aps) <= _NAMED_UP_TO
        unit = 2 * _RADIUS + 9
        if self._named:
            unit = max([56, *(round(text_width(self._short_name(ap))) for ap in site.aps)])
        places = {name: unit * place for name, place in layout(site.heard).items()}
        content = extent(places.values())
        self._size = complex(max(360, content.real + unit + 20), content.imag + (76 if self._named else 44))
        self._places = {name: place + (self._size - content) / 2 for name, place in places.items()}
        fixed = {ap.id for ap in site.aps if ap.fixed}
        self._links = [link for link in site.links if link.alpha and not {link.a, link.b} <= fixed]
        self._large = self._size.real * _LEAST_SCALE > _HALF_PAGE

    def panels(self, figures: Iterable[Markup]) -> Markup:
        """Side by side, if they can be read so."""
        return tag("div", figures, class_="panels stacked" if self._large else "panels")

    def figure(self, title: str, where: Plan, moved: Collection[str] = ()) -> Markup:
        def cost(link: Link) -> float:
            known = link.a in where and link.b in where
            return as_number(link.alpha * overlap(where[link.a], where[link.b])) if known else 0

        clashes = sum(cost(link) >= VISIBLE_COST for link in self._links)
        summary = f"{clashes:,} of {count(len(self._links), 'link')} {'interferes' if clashes == 1 else 'interfere'}"
        if len(where) < len(self._site.aps):
            summary = f"{count(len(self._site.aps) - len(where), 'AP')} without a channel"
        paths: list[list[str]] = [[] for _ in range(_WEIGHTS + 1)]
        for link in heapq.nlargest(_MOST_LINKS, self._links, key=lambda link: (cost(link), link.alpha)):
            weight = min(_WEIGHTS, 1 + int(cost(link) * _WEIGHTS)) if cost(link) >= VISIBLE_COST else 0
            a, b = self._places[link.a], self._places[link.b]
            paths[weight].append(f"M{a.real:.0f} {a.imag:.0f} {b.real:.0f} {b.imag:.0f}")
        zoom = 1 if self._large else min(1.35, max(0.9, _USUAL_HEIGHT / self._size.imag))
        least, most = self._size.real * _LEAST_SCALE, self._size.real * zoom
        picture = tag(
            "svg",
            (tag("path", d="".join(path), class_=f"link w{weight}") for weight, path in enumerate(paths) if path),
            (self._node(ap, where.get(ap.id), ap.id in moved) for ap in self._site.aps),
            viewBox=f"0 0 {self._size.real:.0f} {self._size.imag:.0f}",
            class_="graph dense" if len(self._links) > _FEW_LINKS * len(self._site.aps) else "graph",
            style=f"min-width:{least:.0f}px;max-width:{most:.0f}px",
            role="img",
            aria_label=f"{title}: {summary}",
        )
        return tag("figure", tag("figcaption", tag("b", title), " ", summary), tag("div", picture, class_="scroll"))

    def _short_name(self, ap: AccessPoint) -> str:
        return Terminal().clip(self._names.get(ap.id, ap.id), _NAME_COLUMNS)

    def _node(self, ap: AccessPoint, channel: Channel | None, moved: bool) -> Markup:
        name, place = self._names.get(ap.id, ap.id), self._places[ap.id]
        label = str(channel.number) if channel else "?"
        name_y = -_RADIUS - 7 if place.imag < self._size.imag / 2 - 1 else _RADIUS + 16  # away from the links
        side = 2 * _RADIUS - 2
        square = tag("rect", x=-side / 2, y=-side / 2, width=side, height=side, rx=3, class_="shape")
        return tag(
            "g",
            tag("title", f"{name}: {f'channel {channel}' if channel else 'no channel'}{', fixed' * ap.fixed}"),
            tag("circle", r=_RADIUS + 3, class_="ring") if moved else "",
            square if ap.fixed else tag("circle", r=_RADIUS, class_="shape"),
            tag("text", label, y=4.5, class_="long" if len(label) > 2 else None),
            tag("text", self._short_name(ap), y=name_y, class_="name") if self._named else "",
            transform=f"translate({number(place.real)} {number(place.imag)})",
            class_=f"ap {self._colour[channel] if channel else 'none'}",
        )
