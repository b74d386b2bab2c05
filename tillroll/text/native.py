"""Spells a line in the printer's own characters, changing code page where it must."""

from functools import cache

from tillroll.dialects.codepages import DOUBLE_BYTE_CODECS, DOUBLE_BYTE_PAGE, KATAKANA
from tillroll.models import Model
from tillroll.text.cells import columns, is_mark, is_right_to_left

ASCII = {chr(byte): bytes([byte]) for byte in range(32, 127)}


@cache
def _page_table(codec: str) -> dict[str, bytes]:
    pairs = ((bytes([byte]).decode(codec, "ignore"), bytes([byte])) for byte in range(32, 256))
    table = {char: byte for char, byte in pairs if char.isprintable() and char}
    # Japanese fonts have a yen sign and an overline in these two places.
    return {char: byte for char, byte in table.items() if codec != KATAKANA or char not in "\\~"}


def in_reading_order(text: str) -> bool:
    """Whether printing one character after another, from the left, gives the right line."""
    return text.isascii() or not any(is_mark(char) or is_right_to_left(char) for char in text)


class Speller:
    """It assumes nothing about the page that a printer starts in."""

    def __init__(self, model: Model, *, double_byte: bool = True) -> None:
        self._driver = model.driver
        self._pages = self._driver.code_pages
        self._wide_codec = DOUBLE_BYTE_CODECS.get(model.double_byte) if double_byte else None
        # A printer with no pages has one mode, with ASCII in it.
        self._choices = [*self._pages, *([DOUBLE_BYTE_PAGE] if self._wide_codec or not self._pages else [])]
        self._page: int | None = None

    def _bytes(self, char: str, page: int) -> bytes | None:
        if page != DOUBLE_BYTE_PAGE:
            return _page_table(self._pages[page]).get(char)
        if char in ASCII:
            return None if self._wide_codec == KATAKANA and char in "\\~" else ASCII[char]
        # A double-byte font has Greek and some accents too, but two columns wide.
        pair = char.encode(self._wide_codec, "ignore") if self._wide_codec and columns(char) == 2 else b""
        return pair if len(pair) == 2 else None

    def lacks(self, text: str) -> list[str]:
        if text.isascii() and self._pages:
            return []
        return [char for char in dict.fromkeys(text) if not any(self._bytes(char, page) for page in self._choices)]

    def spell(self, text: str) -> bytes:
        """`text` has nothing that `lacks` finds."""
        if text.isascii() and self._page == 0:
            return text.encode()
        out = b""
        for index, char in enumerate(text):
            if self._page is None or not self._bytes(char, self._page):
                out += self._select(self._best_page(text[index:]))
            assert self._page is not None
            out += self._bytes(char, self._page) or b""
        return out

    def _best_page(self, text: str) -> int:
        best, reach = self._choices[0], 0
        for page in self._choices:
            count = next((index for index, char in enumerate(text) if not self._bytes(char, page)), len(text))
            best, reach = (page, count) if count > reach else (best, reach)
            if reach == len(text):
                break
        return best

    def _select(self, page: int) -> bytes:
        before, self._page = self._page, page
        return self._driver.select_page(page, before)
