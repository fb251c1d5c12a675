"""Small SVG plots: panels of lines or bars under one legend."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555")  # Okabe and Ito's
_WIDTH, _HEIGHT = 760, 260  # of the figure, and of one row of panels
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 28, 44
_LETTER = 6.8  # about the width of one

Point = tuple[float, float]


@dataclass(frozen=True)
class Lines:
    """Series of one name have one colour in every panel. `dashed` ones are for figures from elsewhere."""

    title: str
    x_label: str
    y_label: str
    series: Mapping[str, Sequence[Point]]
    log_y: bool = False  # points at 0 or below are left out
    dashed: Mapping[str, Sequence[Point]] | None = None


@dataclass(frozen=True)
class Bars:
    """For each group, one bar of each series, with its value on top."""

    title: str
    y_label: str
    groups: Sequence[str]  # a newline breaks a label
    series: Mapping[str, Sequence[float]]


def figure(panels: Sequence[Lines | Bars], columns: int = 1) -> str:
    """An SVG file with the panels in rows."""
    names = [name for panel in panels for name in (*panel.series, *(getattr(panel, "dashed", None) or ()))]
    colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(dict.fromkeys(names))}
    parts, top = _legend(colours)
    width = _WIDTH // columns
    for i, panel in enumerate(panels):
        drawn = _lines(panel, width, colours) if isinstance(panel, Lines) else _bars(panel, width, colours)
        title = _text(width / 2, 16, panel.title, more=' font-weight="bold"')
        label = _text(-(_TOP + _HEIGHT - _BOTTOM) / 2, 14, panel.y_label, more=' transform="rotate(-90)"')
        corner = f"{i % columns * width} {top + i // columns * _HEIGHT}"
        parts += [f'<g transform="translate({corner})">', title, label, *drawn, "</g>"]
    height = top + math.ceil(len(panels) / columns) * _HEIGHT
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" viewBox="0 0 {_WIDTH} {height}" '
        'role="img" font-family="sans-serif" font-size="12" fill="#222">'
    )
    summary = f"<title>{escape('; '.join(panel.title for panel in panels))}</title>"
    return "\n".join([head, summary, '<rect width="100%" height="100%" fill="#fff"/>', *parts, "</svg>\n"])


def _legend(colours: dict[str, str]) -> tuple[list[str], int]:
    parts, x, y = [], float(_LEFT), 18
    for name, colour in colours.items():
        length = 34 + _LETTER * len(name)
        if x + length > _WIDTH:
            x, y = _LEFT, y + 18
        parts += [_box(x, y - 10, 11, 11, colour), _text(x + 16, y, name, "start")]
        x += length
    return parts, y + 10


def _lines(panel: Lines, width: int, colours: dict[str, str]) -> list[str]:
    curves = [
        (colours[name], dash, [(x, y) for x, y in points if y > 0 or not panel.log_y])
        for dash, series in (("", panel.series), (' stroke-dasharray="4 3"', panel.dashed or {}))
        for name, points in series.items()
    ]
    everything = [point for _, _, points in curves for point in points] or [(0, 1)]
    parts, y_of = _y_axis([y for _, y in everything], panel.log_y, width)
    xs = sorted({x for x, _ in everything})
    ticks = xs if len(xs) <= 6 else _ticks(xs[0], xs[-1])
    x_of = _scale(ticks[0], ticks[-1], _LEFT + 8, width - _RIGHT - 8)
    parts += [_text(x_of(x), _HEIGHT - _BOTTOM + 16, f"{x:g}") for x in ticks]
    parts.append(_text((_LEFT + width - _RIGHT) / 2, _HEIGHT - 10, panel.x_label))
    for colour, dash, points in curves:
        places = [(f"{x_of(x):.1f}", f"{y_of(y):.1f}") for x, y in points]
        path = " ".join(map(",".join, places))
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.6"{dash}/>')
        fill = "#fff" if dash else colour
        parts += [f'<circle cx="{x}" cy="{y}" r="2.6" fill="{fill}" stroke="{colour}"/>' for x, y in places]
    return parts


def _bars(panel: Bars, width: int, colours: dict[str, str]) -> list[str]:
    parts, y_of = _y_axis([1.05 * value for values in panel.series.values() for value in values], False, width)
    room = (width - _LEFT - _RIGHT) / len(panel.groups)
    bar = 0.88 * room / len(panel.series)
    for group, label in enumerate(panel.groups):
        for line, words in enumerate(label.split("\n")):
            parts.append(_text(_LEFT + room * (group + 0.5), _HEIGHT - _BOTTOM + 16 + 14 * line, words))
        for place, (name, values) in enumerate(panel.series.items()):
            x, y = _LEFT + room * (group + 0.06) + bar * place, y_of(values[group])
            parts.append(_box(x, min(y, y_of(0)) - 1, bar - 1, abs(y_of(0) - y) + 1, colours[name]))
            shown = f"{round(values[group], 1 if values[group] < 10 else 0):g}"
            parts.append(_text(x + bar / 2, y - 4, shown, more=' font-size="9"'))
    return parts


def _y_axis(values: list[float], log: bool, width: int) -> tuple[list[str], Callable[[float], float]]:
    """The grid with its labels, and the height of a value."""
    if log:
        low, high = math.floor(math.log10(min(values))), math.ceil(math.log10(max(values)))
        step = (high - low) // 7 + 1
        ticks: Sequence[float] = range(low, high + step, step)
        labels = [f"{10**power:g}" if -3 < power < 4 else f"1e{power}" for power in ticks]
    else:
        ticks = _ticks(min(0, *values), max(values))
        labels = [f"{tick:g}" for tick in ticks]
    place = _scale(ticks[0], ticks[-1], _HEIGHT - _BOTTOM, _TOP)
    parts = []
    for tick, label in zip(ticks, labels, strict=True):
        parts.append(f'<path d="M{_LEFT} {place(tick):.1f}H{width - _RIGHT}" stroke="#ddd"/>')
        parts.append(_text(_LEFT - 5, place(tick) + 4, label, "end"))
    return parts, (lambda value: place(math.log10(value))) if log else place


def _ticks(low: float, high: float) -> list[float]:
    """Up to seven round numbers that span a range."""
    rough = (high - low or 1) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * i for i in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _scale(low: float, high: float, start: float, end: float) -> Callable[[float], float]:
    return lambda value: start + (end - start) * (value - low) / (high - low or 1)


def _box(x: float, y: float, width: float, height: float, colour: str) -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{colour}"/>'


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{more}>{escape(words)}</text>'
