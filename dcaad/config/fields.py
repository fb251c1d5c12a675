"""One mapping of a site file: its keys however they are spelt, and errors that name its place."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from dcaad.config.document import line_of
from dcaad.config.names import canonical, nearest
from dcaad.config.numbers import is_unset, shown
from dcaad.errors import InputError
from dcaad.text import Warn

T = TypeVar("T")

_MOST_WARNINGS = 20
_LONGEST_QUOTE = 40


def quoted(text: str) -> str:
    """An id or key as messages repeat it."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


class Source:
    """The file being read. It gives each kind of warning once, since a slip is often copied to every AP."""

    def __init__(self, name: str, warn: Warn) -> None:
        self.name = name
        self._warn = warn
        self._warned: set[object] = set()

    def warn_once(self, kind: object, message: Callable[[], str]) -> None:
        if kind in self._warned or len(self._warned) > _MOST_WARNINGS:
            return
        self._warned.add(kind)
        self._warn(message() if len(self._warned) <= _MOST_WARNINGS else f"{self.name}: further warnings are left out")


class Fields:
    def __init__(self, mapping: dict[object, object], known: Sequence[str], label: str, source: Source) -> None:
        self.label = label  # such as "link 7"; empty at the top
        self.source = source
        self._mapping = mapping
        self._keys: dict[str, object] = {}  # as written
        for key, value in mapping.items():
            name = key if isinstance(key, str) and key in known else canonical(str(key))
            if name in self._keys:
                raise self.error("it is given twice; remove one", name)
            if name in known:
                self._keys[name] = key
            elif value is None and name.isdigit():
                raise self.error(f"a comma leaves {quoted(name)} alone; write 0.5 with a point, and lists in [ ]")
            elif value is None and ":" in name:
                raise self.error(f"{quoted(str(key))} needs a space after its colon")
            elif name != "note":
                self._unknown(str(key), known)

    def _unknown(self, key: str, known: Sequence[str]) -> None:
        def message() -> str:
            best = nearest(key, (*known, "note"))
            return f"{self._place(key)}: unknown key {quoted(key)} is ignored; the nearest known one is '{best}'"

        self.source.warn_once((key, known), message)

    def _place(self, key: object = None) -> str:
        line = line_of(self._mapping, key if isinstance(key, str) else None)
        place = f"{self.source.name}:{line}" if line else self.source.name
        return f"{place}: {self.label}" if self.label else place

    def error(self, problem: str, name: str | None = None) -> InputError:
        return InputError(f"{self._place(self._keys.get(name or ''))}: {f'{name}: ' if name else ''}{problem}")

    def warn(self, kind: object, problem: str) -> None:
        self.source.warn_once(kind, lambda: f"{self._place()}: {problem}")

    def raw(self, name: str) -> object:
        return self._mapping[self._keys[name]] if name in self._keys else None

    def get(self, name: str, read: Callable[[object], T]) -> T | None:
        """A value as `read` converts it; None if it is not given."""
        value = self.raw(name)
        try:
            return None if is_unset(value) else read(value)
        except ValueError as error:
            raise self.error(str(error), name) from None

    def entries(self, name: str, limit: int, example: str) -> list[object]:
        """A list of at most so many entries; empty if it is not given."""
        value = self.raw(name)
        if is_unset(value):
            return []
        if not isinstance(value, list | tuple):
            raise self.error(f"expected a list with entries like {example}, not {shown(value)}", name)
        if len(value) > limit:
            raise self.error(f"there are {len(value):,}, and the limit is {limit:,}", name)
        return list(value)
