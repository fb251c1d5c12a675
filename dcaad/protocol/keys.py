"""The keys that a router signs and checks with."""

from __future__ import annotations

import hashlib
import hmac
from enum import Enum, auto

TAG_BYTES = 16
_OPEN_KEY = "dcaad open mode"  # known to all: its tags catch accidents, and prove nothing


class Trust(Enum):
    GROUP = auto()
    OPEN = auto()


class Keys:
    def __init__(self, key: str, second_key: str = "", open_mode: bool = False) -> None:
        named = [(key, Trust.GROUP), (second_key, Trust.GROUP), (_OPEN_KEY if open_mode else "", Trust.OPEN)]
        self._keys = [(hashlib.sha256(text.encode(errors="replace")).digest(), trust) for text, trust in named if text]

    def __bool__(self) -> bool:
        return bool(self._keys)

    def has(self, trust: Trust) -> bool:
        return any(mine is trust for _, mine in self._keys)

    def tag(self, data: bytes, trust: Trust) -> bytes:
        """HMAC-SHA256, cut to `TAG_BYTES`, under the first key of that trust."""
        return _tag(next(key for key, mine in self._keys if mine is trust), data)

    def check(self, data: bytes, tag: bytes) -> Trust | None:
        """Which kind of key made this tag, if any of ours did."""
        return next((trust for key, trust in self._keys if hmac.compare_digest(_tag(key, data), tag)), None)


def _tag(key: bytes, data: bytes) -> bytes:
    return hmac.digest(key, data, "sha256")[:TAG_BYTES]
