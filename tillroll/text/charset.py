"""Turns a text file's bytes into clean text: one kind of line end, composed accents, and no control characters."""

import codecs
import unicodedata

from tillroll.errors import DocumentError, OptionError
from tillroll.imaging.page import Warn
from tillroll.text import encodings

MARKED = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"), (codecs.BOM_UTF8, "utf-8")),
)
DAMAGED_UTF8_RATIO = 5  # sound characters to each stray byte; other encodings do not get so many by chance
RAW_HINT = "to send printer commands unchanged, print with -o raw"
CONTROLS = "".join(map(chr, (*range(9), *range(14, 32), *range(127, 160))))
_VISIBLE = {ord(char): f"^{chr(ord(char) ^ 64)}" if char < "\x80" else f"<{ord(char):X}>" for char in CONTROLS}
_PLAIN = dict.fromkeys(map(ord, "\r\v\x85\u2028\u2029"), "\n") | dict.fromkeys(map(ord, "\0\ufeff\u200b\u2060\xad"), "")
_PLAIN |= dict.fromkeys((*range(0x2000, 0x200B), 0x205F), " ") | {0x202F: "\xa0"}
# Python leaves five bytes of Windows-1252 undefined. Windows reads them as control characters.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


class NotTextError(DocumentError):
    """The file is binary."""


def decode(
    data: bytes, encoding: str | None, warn: Warn, *, font_codec: str | None = None, declared: str | None = None
) -> str:
    """`encoding` is the option's value, `font_codec` that of the printer's font, and `declared` the file's own word."""
    forced, fallback = encodings.split(encoding)
    if forced:
        return _as_told(data, forced, "as Encoding says")
    for mark, name in MARKED:
        if data.startswith(mark) and name != "utf-8":
            return _strictly(data, name, "as its first bytes say")
    if likely := _unmarked_utf16(data):
        warn(f"the text has no byte-order mark, so {likely.upper()} was assumed; Encoding= overrides that")
        return _strictly(data, likely, "as it seems to be")
    text = data.decode("utf-8", "surrogateescape")
    stray = 0 if text.isascii() else len(data) - len(text.encode(errors="ignore"))
    if not stray:
        return text
    if _is_binary(text):
        return text.translate(_WINDOWS)
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray  # characters that are UTF-8 and not ASCII
    if sound < DAMAGED_UTF8_RATIO * stray:
        if declared and (known := _leniently(data, encodings.widest(declared))):
            return known
        if fallback:
            return _as_told(data, fallback, "as the queue's Encoding says")
        from tillroll.text.legacy import detect

        if (found := detect(data, font_codec)) and (known := _leniently(data, found.codec)):
            if found.is_guess:
                warn(f"the text is not UTF-8, so {found.codec} was assumed, which is a guess; Encoding= overrides that")
            return known
    warn("the text is not UTF-8, so Windows-1252 was assumed; Encoding= overrides that")
    return (text if sound >= stray else data.decode("ascii", "surrogateescape")).translate(_WINDOWS)


def _as_told(data: bytes, encoding: str, why: str) -> str:
    try:
        return _strictly(data, encoding, why)
    except LookupError:
        raise OptionError(f"Encoding={encoding} is not valid; use a name such as utf-8, cp1251 or shift_jis") from None
    except DocumentError:
        if known := _leniently(data, encodings.widest(encoding)):
            return known
        raise


def _leniently(data: bytes, encoding: str) -> str | None:
    try:
        return _strictly(data, encoding, "")
    except (LookupError, DocumentError):
        return None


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


def read_text(data: bytes, encoding: str | None, warn: Warn, font_codec: str | None = None) -> str:
    text = decode(data, encoding, warn, font_codec=font_codec)
    text = text.rstrip("\0").removesuffix("\x1a")  # padding, and DOS's end-of-file mark
    if _is_binary(text):
        raise NotTextError("the file is not text, nor any format that Tillroll knows; save it as a PDF or a PNG")
    return clean(text, warn)


def _codec_of_label(label: str) -> str | None:
    """Python's name for what a browser reads under this label, unless that is Unicode."""
    import webencodings

    known = webencodings.lookup(label)
    name = encodings.widest(known.codec_info.name if known and known.name != "replacement" else label).lower()
    # HTML reads x-user-defined as Windows-1252, and a browser's ISO-2022-JP includes half-width katakana.
    return (
        None if name.startswith("utf") else {"x-user-defined": "cp1252", "iso2022_jp": "iso2022_jp_ext"}.get(name, name)
    )


def read_markup(data: bytes, encoding: str | None, warn: Warn, font_codec: str | None = None) -> str:
    """HTML or SVG. One that was saved again as Unicode keeps its old declaration, so that counts only for the rest."""
    import re

    said = re.search(rb"""<(?:meta[^>]+charset|\?xml[^>]+encoding)\s*=\s*["']?([\w.:-]+)""", data[:4096], re.IGNORECASE)
    declared = _codec_of_label(said[1].decode()) if said else None
    if declared and declared.startswith("iso2022") and data.isascii() and not encodings.split(encoding)[0]:
        data = (_leniently(data, declared) or data.decode()).encode()  # it has seven bits, and so passes for UTF-8
    text = decode(data, encoding, warn, font_codec=font_codec, declared=declared)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff").rstrip("\0").removesuffix("\x1a"))
