"""The findings for a terminal: first those on the router, then those on each radio."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dcaad.check.finding import Finding, Verdict
from dcaad.report.table import paragraphs
from dcaad.report.terminal import Style, Terminal
from dcaad.report.words import count

_MARKS: dict[Verdict, tuple[str, Style]] = {
    "ok": ("ok", "good"),
    "note": ("note", "dim"),
    "warning": ("WARN", "note"),
    "fail": ("FAIL", "bad"),
    "unknown": ("?", "note"),
}
_MARK_COLUMNS = 6
_TOPIC_COLUMNS = 12
_LEAST_FOR_TOPICS = 50


def check_text(findings: Sequence[Finding], subject: str, terminal: Terminal) -> str:
    """The whole report, without a newline at the end. `subject` is what the last line says will or will not work."""
    blocks = []
    for radio in dict.fromkeys([None, *(finding.radio for finding in findings)]):
        heading = terminal.wrap(radio or "", style="bold")
        blocks.append(heading + [line for f in findings if f.radio == radio for line in _lines(f, terminal)])
    return paragraphs([*blocks, terminal.wrap(_summary(findings, subject), style="bold")])


def _lines(finding: Finding, terminal: Terminal) -> list[str]:
    mark, style = _MARKS[finding.verdict]
    topic = f"{finding.topic:{_TOPIC_COLUMNS}}" if terminal.width >= _LEAST_FOR_TOPICS else ""
    indent = _MARK_COLUMNS + len(topic)
    first, *rest = terminal.wrap(finding.text, indent)
    cure = terminal.wrap(f"{terminal.glyphs.arrow} {finding.cure}", indent) if finding.cure else []
    return [terminal.paint(f"{mark:{_MARK_COLUMNS}}", style) + topic + first[indent:], *rest, *cure]


def _summary(findings: Sequence[Finding], subject: str) -> str:
    tally = Counter(finding.verdict for finding in findings)
    nouns: dict[Verdict, str] = {"fail": "failure", "warning": "warning", "unknown": "open question"}
    counts = ", ".join(count(tally[verdict], noun) for verdict, noun in nouns.items() if tally[verdict])
    if tally["fail"]:
        return f"{subject} will not work as it is: {counts}."
    verdict = f"{subject} will work{', as far as could be checked' if tally['unknown'] else ''}"
    return f"{verdict}: {counts}." if counts else f"{verdict}."
