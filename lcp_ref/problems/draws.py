"""Random integers that are the same in every release: no library promises that of its own."""

from collections.abc import Iterator
from hashlib import sha256
from itertools import count, islice


class Draws:
    def __init__(self, seed: str) -> None:
        self._bytes: Iterator[int] = (
            byte for block in count() for byte in sha256(f"{seed}/{block}".encode()).digest()
        )

    def integers(self, low: int, high: int, size: int) -> list[int]:
        """From low to high inclusive, at most 256 apart."""
        return [low + byte % (high - low + 1) for byte in islice(self._bytes, size)]
