"""The tables and plots of the paper's experiment. Every figure is a mean over the graphs of one point."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean

from bench.paper_trials import ACS, ADOPT, DCAA_O, GATHER, LOCAL, MOST_ADOPT_MESSAGES, OPENWIFI, Cell, Point, Trial
from bench.plot import Lines, figure
from dcaad.model.cost import COST_ONE

# The messages that Monteiro et al. report for four APs, by number of channels.
PUBLISHED = {DCAA_O: {3: 29, 11: 277}, LOCAL: {3: 1_324, 11: 2_140}}

_TALKERS = (GATHER, LOCAL, DCAA_O, ADOPT)
_PLANNERS = (GATHER, LOCAL, ACS, OPENWIFI)
_POINT = ("Channels", "APs", "Density")

Grid = Mapping[Point, Cell]


def tables(grid: Grid, example: Mapping[int, Cell]) -> str:
    four = [
        (name, count, f"{PUBLISHED[name][count]:,}" if name in PUBLISHED else "", _message_text(name, cell[name]))
        for name in (DCAA_O, LOCAL, ADOPT, GATHER)
        for count, cell in example.items()
    ]
    messages = [(*point, *(_message_text(name, cell[name]) for name in _TALKERS)) for point, cell in grid.items()]
    costs = [
        (
            *point,
            *(f"{_cost(cell[name]):.3f}" for name in _PLANNERS),
            sum(trial.proved for trial in cell[GATHER]),
            sum(theirs.cost <= ours.cost for theirs, ours in zip(cell[LOCAL], cell[GATHER], strict=True)),
            " / ".join(f"{fmean(trial.worst for trial in cell[name]) / COST_ONE:.3f}" for name in (GATHER, LOCAL)),
        )
        for point, cell in grid.items()
    ]
    more = ("Gather proved", "Local-Coord as good", "Worst AP: Gather / Local-Coord")
    return "\n\n".join(
        (
            _table("Four APs", ("Algorithm", "Channels", "The paper", "Here"), four),
            _table("Messages", (*_POINT, *_TALKERS), messages),
            _table("Cost", (*_POINT, *_PLANNERS, *more), costs),
        )
    )


def plots(grid: Grid) -> dict[str, str]:
    """SVG files by name, with a panel for each number of channels and each size that has several densities."""
    return {
        "paper-messages.svg": _plot(grid, "Messages", _TALKERS, _messages, log_y=True),
        "paper-cost.svg": _plot(grid, "Cost", _PLANNERS, _cost, log_y=False),
    }


def _plot(grid: Grid, label: str, names: Sequence[str], mean: Callable[[list[Trial]], float], log_y: bool) -> str:
    panels = []
    for aps, channels in sorted({(point.aps, point.channels) for point in grid if point.density > 1}):
        cells = {point.density: cell for point, cell in grid.items() if (point.aps, point.channels) == (aps, channels)}
        series = {
            name: [(density, mean(cell[name])) for density, cell in cells.items() if not _cut_off(name, cell[name])]
            for name in names
        }
        panels.append(Lines(f"{aps} APs, {channels} channels", "Density (links per AP)", label, series, log_y))
    return figure(panels, columns=2)


def _messages(trials: list[Trial]) -> float:
    return fmean(trial.messages for trial in trials)


def _cost(trials: list[Trial]) -> float:
    return fmean(trial.cost for trial in trials) / COST_ONE


def _cut_off(name: str, trials: list[Trial]) -> int:
    return sum(trial.messages >= MOST_ADOPT_MESSAGES for trial in trials) if name == ADOPT else 0


def _message_text(name: str, trials: list[Trial]) -> str:
    mean, cut = _messages(trials), _cut_off(name, trials)
    if cut == len(trials):
        return "too large"
    text = f"{mean:,.0f}" if mean < 1e9 else f"{mean:.1e}".replace("e+0", "e").replace("e+", "e")
    if cut:
        return f"over {text} ({cut} cut off)"
    return f"{text} †" if any(trial.cost is None for trial in trials) else text


def _table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (f"| {' | '.join(map(str, row))} |" for row in (head, ["--:"] * len(head), *rows))
    return "\n".join((f"## {title}", "", *lines))
