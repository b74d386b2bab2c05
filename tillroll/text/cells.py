"""Measures text in the columns of a fixed-width font."""

import unicodedata

JOINER = "\u200d"
# Indic scripts, Thai, Lao, Tibetan and Myanmar; Khmer.
_SHAPED_BLOCKS = (range(0x0900, 0x10A0), range(0x1780, 0x1800))


def is_mark(char: str) -> bool:
    """Whether the character belongs to the one before it."""
    return unicodedata.category(char) in ("Mn", "Me", "Cf") or "\U0001f3fb" <= char <= "\U0001f3ff"


def is_right_to_left(char: str) -> bool:
    return unicodedata.bidirectional(char) in ("R", "AL", "AN")


def needs_shaping(char: str) -> bool:
    """Whether its form or its place depends on its neighbours."""
    return is_right_to_left(char) or any(ord(char) in block for block in _SHAPED_BLOCKS)


def clusters(text: str) -> list[str]:
    """Each character with its marks."""
    if text.isascii():
        return list(text)
    found: list[str] = []
    for char in text:
        if found and (is_mark(char) or found[-1].endswith(JOINER)):
            found[-1] += char
        else:
            found.append(char)
    return found


def columns(text: str) -> int:
    if text.isascii():
        return len(text)
    bases = (cluster[0] for cluster in clusters(text) if unicodedata.category(cluster[0]) != "Cf")
    return sum(2 if unicodedata.east_asian_width(base) in ("W", "F") else 1 for base in bases)
