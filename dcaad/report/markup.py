"""HTML and SVG that cannot be injected into: whatever is not already `Markup` is escaped."""

from __future__ import annotations

import html
from collections.abc import Iterable

from dcaad.report.inert import inert
from dcaad.report.terminal import cells


class Markup(str):
    """Text that is safe to put in a page as it is."""


Content = str | Iterable["Content"]


def tag(name: str, *content: Content, **attributes: str | float | None) -> Markup:
    """An element. `class_` becomes `class`, `aria_label` becomes `aria-label`, and None is left out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(value if isinstance(value, str) else number(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{_escaped(content)}</{name}>")


def number(value: float) -> str:
    """A coordinate, no longer than a screen needs."""
    return f"{round(value, 1):g}"


def percent(fraction: float) -> str:
    return f"{round(100 * fraction, 2):g}%"


def text_width(text: str) -> float:
    """A generous guess at the pixels that a label takes, since the reader's font is not known."""
    return sum(12 if letter in "MWmw@%…" else 9 if letter.isupper() else 7.4 * cells(letter) for letter in text)


def _escaped(content: Content) -> str:
    if isinstance(content, Markup):
        return content
    if isinstance(content, str):
        return html.escape(inert(content))
    return "".join(map(_escaped, content))
