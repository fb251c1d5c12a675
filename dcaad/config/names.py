"""The names of options and keys: their spellings, and the known one that a misspelt one is nearest to."""

from __future__ import annotations

from collections.abc import Iterable

_LONGEST = 64  # characters that are compared; comparing takes quadratic time


def canonical(name: str) -> str:
    """`Dry-Run` and `dry run` both mean `dry_run`."""
    return name.strip().lower().replace("-", "_").replace(" ", "_")


def folded(name: str) -> str:
    """Equal for names that differ only in letter case, or in how an accent is encoded."""
    if name.isascii():
        return name.lower()
    from unicodedata import normalize  # a package of its own on OpenWrt

    return normalize("NFKC", name).casefold()


def nearest(name: str, known: Iterable[str], likeness: float = 0.0) -> str | None:
    """The known name that is most like this one, if any is at least so alike (0 to 1)."""
    from difflib import SequenceMatcher  # only a faulty file needs it

    name = name[:_LONGEST].lower()

    def score(other: str) -> float:
        other = other[:_LONGEST].lower()
        swapped = sorted(name) == sorted(other)
        return 0.9 if swapped else SequenceMatcher(None, name, other).ratio()

    best = max(known, key=score, default=None)
    return best if best is not None and score(best) >= likeness else None
