"""Bounds the paper, time and memory that one document can ask for. Each limit is far above a till's longest report."""

from collections import Counter
from typing import NamedTuple

from tillroll.errors import DocumentError


class Limit(NamedTuple):
    most: int
    what: str


ELEMENTS = Limit(20_000, "elements")
ROWS = Limit(80_000, "dots of paper")  # ten metres
IMAGE_DOTS = Limit(50_000_000, "dots of images and pages")  # those ten metres, before any fitting
CHARACTERS = Limit(50_000, "characters")
GLYPHS = Limit(3_000, "different characters")  # each is sought among the fonts, and drawn
COMMANDS = Limit(20_000, "printer commands")
CODES = Limit(200, "barcodes and symbols")  # each runs zint
CUTS = Limit(200, "cuts and feeds to a mark")
SIGNALS = Limit(20, "pulses and sounds")  # a drawer's coil overheats


class Budget:
    def __init__(self) -> None:
        self._spent: Counter[Limit] = Counter()
        self._glyphs: set[str] = set()

    def spend(self, limit: Limit, count: int = 1) -> None:
        """Call it before the work."""
        self._spent[limit] += count
        if self._spent[limit] > limit.most:
            raise DocumentError(f"the document has more than {limit.most} {limit.what}; send it in parts")

    def spend_on_text(self, text: str) -> None:
        self.spend(CHARACTERS, len(text))
        self.spend(GLYPHS, len(set(text) - self._glyphs))
        self._glyphs.update(text)
