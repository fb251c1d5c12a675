"""Before and after, for a terminal. The result comes last, where it stays on the screen."""

from __future__ import annotations

from dcaad.report.outcome import Change, Outcome
from dcaad.report.table import Column, Row, labelled, paragraphs, table
from dcaad.report.terminal import Style, Terminal
from dcaad.report.words import clock, cost_text, count, first_few

_MOST_ROWS = 30  # a larger site is listed by channel
_MOST_NAMES = 60  # for each channel
_MOST_SWITCHES = 12


def outcome_text(outcome: Outcome, terminal: Terminal) -> str:
    """The whole report, without a newline at the end."""
    listing = _each_ap if len(outcome.changes) <= _MOST_ROWS else _by_channel
    return paragraphs(
        [
            terminal.wrap(outcome.title, style="bold"),
            listing(outcome, terminal),
            _switches(outcome, terminal),
            _uses(outcome, terminal),
            _costs(outcome, terminal),
            labelled(terminal, outcome.facts),
            terminal.wrap(outcome.verdict, style="bold"),
        ]
    )


def _each_ap(outcome: Outcome, terminal: Terminal) -> list[str]:
    def row(change: Change) -> Row:
        before = outcome.name(change.before) if change.before else ""
        arrow = terminal.glyphs.arrow if change.moved else ""
        cost_before = "" if change.cost_before is None else cost_text(change.cost_before)
        values = [change.ap, before, arrow, outcome.name(change.after), cost_before, cost_text(change.cost)]
        return Row(values, "good" if change.moved else "")

    columns = [
        Column("AP", least=12),
        Column("Before", right=True),
        Column("", spare=1),
        Column("After"),
        Column("Cost before", right=True, spare=3),
        Column("Cost after", right=True, spare=2),
    ]
    return table(terminal, columns, [row(change) for change in outcome.changes])


def _by_channel(outcome: Outcome, terminal: Terminal) -> list[str]:
    pairs, cut = [], False
    for use in outcome.uses:
        names = [change.ap for change in outcome.changes if change.before != change.after == use.channel]
        if names:
            pairs.append((f"To {outcome.name(use.channel)}", first_few(names, _MOST_NAMES)))
            cut = cut or len(names) > _MOST_NAMES
    return labelled(terminal, pairs) + (terminal.wrap("--json and --html list every AP.", 2, "dim") if cut else [])


def _switches(outcome: Outcome, terminal: Terminal) -> list[str]:
    rows = [
        Row([clock(switch["time_s"]), switch["ap"], f"{switch['from']} {terminal.glyphs.arrow} {switch['to']}"])
        for switch in outcome.switches[:_MOST_SWITCHES]
    ]
    lines = table(terminal, [Column("Time"), Column("AP", least=12), Column("Switch")], rows)
    if len(outcome.switches) > len(rows):
        last = clock(outcome.switches[-1]["time_s"])
        lines += terminal.wrap(f"and {len(outcome.switches) - len(rows):,} more, the last at {last}", 2, "dim")
    return lines


def _uses(outcome: Outcome, terminal: Terminal) -> list[str]:
    most = max((max(use.before, use.after) for use in outcome.uses), default=0)
    columns = min(20, 3 * most, max(0, terminal.width - 40) // 2)
    digits = len(str(most))
    placed = any(change.before for change in outcome.changes)

    def bar(aps: int) -> str:
        return f"{aps:{digits}} {terminal.bar(aps / most, columns)}".rstrip()

    rows = [Row([outcome.name(use.channel), bar(use.before) if placed else "", bar(use.after)]) for use in outcome.uses]
    lines = table(terminal, [Column("Channel"), Column("APs before"), Column("APs after")], rows)
    fixed = len(outcome.site.aps) - len(outcome.changes)
    return lines + (terminal.wrap(f"with {count(fixed, 'fixed AP')}", 2, "dim") if fixed else [])


def _costs(outcome: Outcome, terminal: Terminal) -> list[str]:
    most = max(outcome.cost, outcome.cost_before or 0)
    columns = min(40, terminal.width - 28) if outcome.cost_before else 0

    def row(label: str, cost: float | None, style: Style) -> Row:
        if cost is None:
            return Row([label, "unknown", ""])
        return Row([label, cost_text(cost), terminal.bar(cost / (most or 1), columns)], style)

    rows = [row("Cost before", outcome.cost_before, "note"), row("Cost after", outcome.cost, "good")]
    return table(terminal, [Column(""), Column("", right=True), Column("", spare=1)], rows)
