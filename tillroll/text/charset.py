"""Turns a text file's bytes into clean text: one kind of line end, composed accents, and no control characters."""

import codecs
import unicodedata

from tillroll.errors import DocumentError, OptionError
from tillroll.imaging.page import Warn

MARKED = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"), (codecs.BOM_UTF8, "utf-8")),
)
FOREIGN = {
    b"PK\x03\x04": "a ZIP or office file",
    b"\xd0\xcf\x11\xe0": "an office file",
    b"\x1f\x8b": "a gzip file",
}
RAW_HINT = "to send printer commands unchanged, print with -o raw"
CONTROLS = "".join(map(chr, (*range(9), *range(14, 32), *range(127, 160))))
_VISIBLE = {ord(char): f"^{chr(ord(char) ^ 64)}" if char < "\x80" else f"<{ord(char):X}>" for char in CONTROLS}
_PLAIN = dict.fromkeys(map(ord, "\r\v\x85\u2028\u2029"), "\n") | dict.fromkeys(map(ord, "\0\ufeff\u200b\u2060\xad"), "")
_PLAIN |= dict.fromkeys((*range(0x2000, 0x200B), 0x205F), " ") | {0x202F: "\xa0"}
# Python leaves five bytes of Windows-1252 undefined. Windows reads them as control characters.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def decode(data: bytes, encoding: str | None, warn: Warn) -> str:
    for magic, kind in FOREIGN.items():
        if data.startswith(magic):
            raise DocumentError(f"the file is {kind}, not plain text; save it as a PDF")
    if encoding:
        try:
            return _strictly(data, encoding, "as Encoding says")
        except LookupError:
            raise OptionError(
                f"Encoding={encoding} is not valid; use a name such as utf-8, cp1251 or shift_jis"
            ) from None
    for mark, name in MARKED:
        if data.startswith(mark) and name != "utf-8":
            return _strictly(data, name, "as its first bytes say")
    if likely := _unmarked_utf16(data):
        warn(f"the text has no byte-order mark, so {likely.upper()} was assumed; Encoding= overrides that")
        return _strictly(data, likely, "as it seems to be")
    text = data.decode("utf-8", "surrogateescape")
    stray = 0 if text.isascii() else sum("\udc80" <= char <= "\udcff" for char in text)
    if stray and sum(char > "\x7f" for char in text) < 2 * stray:
        text = data.decode("ascii", "surrogateescape")
    if stray and not _is_binary(text):
        warn("the text is not UTF-8, so Windows-1252 was assumed; Encoding= overrides that")
    return text.translate(_WINDOWS) if stray else text


def _strictly(data: bytes, encoding: str, why: str) -> str:
    try:
        return data.decode(encoding).encode().decode()  # a few codecs let half of a surrogate pair through
    except UnicodeError as error:
        raise DocumentError(f"the text is not {encoding}, {why}: byte {getattr(error, 'start', 0)} is wrong") from None


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, the spaces and line ends of any script have a NUL beside them, always on the same side."""
    if b"\0" not in data or len(data) % 2:
        return None
    for name, highs, lows in (("utf-16-le", data[1::2], data[::2]), ("utf-16-be", data[::2], data[1::2])):
        if highs.count(0) > max(4 * lows.count(0), len(highs) // 20):
            text = data.decode(name, "replace")
            if "\ufffd" not in text and (highs.count(0) > len(highs) // 2 or ("\n" in text and b"\n" not in highs)):
                return name
    return None


def _is_binary(text: str) -> bool:
    sample = text[:4096]
    return len(sample) >= 256 and sum(map(sample.count, CONTROLS[:27].replace("\x1b", ""))) > 0.07 * len(sample)


def clean(text: str, warn: Warn) -> str:
    """What remains is printable characters, tabs, line feeds and form feeds."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").translate(_PLAIN)
    if "\x1b[" in text:
        import re

        text = re.sub(r"\x1b\[[0-9;]*[mK]", "", text)  # a terminal's colours
    visible = text.translate(_VISIBLE)
    if visible != text:
        like_commands = any(char in text for char in "\x1b\x1c\x1d\x10\x12")
        warn("control characters are printed as text, such as ^[" + (f"; {RAW_HINT}" if like_commands else ""))
    return unicodedata.normalize("NFC", visible.encode(errors="replace").decode())


def read_text(data: bytes, encoding: str | None, warn: Warn) -> str:
    text = decode(data, encoding, warn).rstrip("\0").removesuffix("\x1a")  # padding, and DOS's end-of-file mark
    if _is_binary(text):
        raise DocumentError(f"the file is not text, a PDF or an image; {RAW_HINT}")
    return clean(text, warn)
