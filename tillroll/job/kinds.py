"""What kind of file this is, by its first bytes and its name. Nothing else decides that."""

import codecs
import os
from typing import NamedTuple

from tillroll.imaging.readers.raster_magics import MAGICS

START_BYTES = 4096
TEXT, HTML, SVG, PDF, POSTSCRIPT, IMAGE, RASTER = "text", "html", "svg", "pdf", "postscript", "image", "raster"
FOREIGN = "foreign"

SUFFIXES = {".txt": TEXT, ".html": HTML, ".htm": HTML, ".xhtml": HTML, ".svg": SVG}
MEDIA_TYPES = {TEXT: "text/plain", HTML: "text/html", SVG: "image/svg+xml"}
IMAGE_MAGICS = (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
# The offset and the bytes of each signature. The first that matches counts.
FOREIGN_BINARY = (
    (30, b"mimetypeapplication/vnd.oasis", "an OpenDocument office file"),
    (30, b"mimetypeapplication/epub", "an EPUB book"),
    (0, b"\xd0\xcf\x11\xe0", "a Microsoft office file (DOC, XLS or PPT)"),
    (0, b"\x1f\x8b", "a gzip file"),
    (0, b"BZh", "a bzip2 file"),
    (0, b"\xfd7zXZ", "an xz file"),
    (0, b"\x28\xb5\x2f\xfd", "a Zstandard file"),
    (0, b"7z\xbc\xaf", "a 7-Zip archive"),
    (0, b"Rar!\x1a", "a RAR archive"),
    (257, b"ustar", "a tar archive"),
    (4, b"ftypavi", "an AVIF image"),
    *((4, b"ftyp" + brand, "a HEIC image") for brand in (b"hei", b"hev", b"mif1", b"msf1")),
    (4, b"ftyp", "an MP4 or QuickTime film"),
    (4, b"JXL ", "a JPEG XL image"),
    (0, b"\xff\x0a", "a JPEG XL image"),
    (4, b"jP  ", "a JPEG 2000 image"),
    (0, b"\xff\x4f\xff\x51", "a JPEG 2000 image"),
    (0, b"8BPS", "a Photoshop image"),
    (0, b"gimp xcf", "a GIMP image"),
    (0, b"\0\0\1\0", "a Windows icon"),
    (40, b" EMF", "a Windows metafile (EMF)"),
    (0, b"\xd7\xcd\xc6\x9a", "a Windows metafile (WMF)"),
    (0, b"\xc5\xd0\xd3\xc6", "an EPS file with a preview"),
    (0, b"AT&TFORM", "a DjVu document"),
    (8, b"WAVE", "a WAV sound file"),
    (0, b"ID3", "an MP3 sound file"),
    (0, b"SQLite format 3", "an SQLite database"),
    (0, b"\x7fELF", "a Linux program"),
    (0, b"MZ\x90\0", "a Windows program"),
    (0, b"\x1b%-12345X", "a PCL or PJL job for an office printer"),
)
FOREIGN_TEXT = {"{\\rtf": "an RTF document", "^XA": "a ZPL label for a Zebra printer"}
ZIP_FOLDERS = {
    b"word/": "a Word office file (DOCX)",
    b"xl/": "an Excel office file (XLSX)",
    b"ppt/": "a PowerPoint office file (PPTX)",
    b"FixedDoc": "an XPS document",
}
# Initialise, raster image, graphics and column image. A picture for the printer has one of them near its start.
COMMAND_SIGNS = (b"\x1b@", b"\x1dv0", b"\x1d(L", b"\x1d8L", b"\x1b*")
COMMAND_SIGN_BYTES = 64
PAGE_TAGS = ("!doctype html", "html", "head", "body", "meta")
PART_TAGS = (
    "title",
    "style",
    "link",
    "div",
    "table",
    "p",
    "pre",
    "center",
    "section",
    "main",
    "header",
    "h[1-6]",
    "img",
)
_NOT_CONTROLS = bytes((*range(9, 14), 26, 27, *range(32, 256)))
# With no byte-order mark, the NUL beside the first letter tells.
_WIDE_STARTS = (
    *((codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32")),
    *((codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"), (b"<\0", "utf-16-le"), (b"\0<", "utf-16-be")),
)


class Kind(NamedTuple):
    reader: str  # one of the constants above
    name: str = ""  # of a FOREIGN format, with its article


def named(path: str) -> str | None:
    """What a file's name says that it is, where the name counts."""
    return SUFFIXES.get(os.path.splitext(path)[1].lower())


def typed(media_type: str) -> str | None:
    """The same from a queue, where the scheduler has turned the name into a type. See cups/naming.py."""
    if media_type in ("application/x-tillroll-text", "application/x-tillroll-plain"):
        return TEXT
    return next((reader for reader, known in MEDIA_TYPES.items() if known == media_type), None)


def is_postscript(start: bytes) -> bool:
    return start.lstrip(b"\x04").startswith(b"%!") or (start.startswith(b"\x1b%-12345X") and b"\n%!" in start)


def kind_of(start: bytes, said: str | None = None) -> Kind:
    """`start` is the file's first START_BYTES, and `said` comes from `named` or `typed`.

    What is said decides among the things that text can be. A picture or a whole PDF is never one of them.
    """
    binary = bool(start.translate(None, _NOT_CONTROLS))
    if binary or not said:
        if start[:4] in MAGICS:
            return Kind(RASTER)
        if _is_image(start) or _is_netpbm(start, binary=binary):
            return Kind(IMAGE)
    pdf_first = start.lstrip(b"\xef\xbb\xbf\r\n\t ").startswith(b"%PDF-")
    if (pdf_first and b" obj" in start) or (not said and (pdf_first or b"\n%PDF-" in start[:1024])):
        return Kind(PDF)
    if not said and is_postscript(start[:1024]):
        return Kind(POSTSCRIPT)
    if (binary or (not said and start.startswith(b"\x1b"))) and (name := _foreign_binary(start)):
        return Kind(FOREIGN, name)
    if said == TEXT:
        return Kind(TEXT)
    wide = next((codec for mark, codec in _WIDE_STARTS if start.startswith(mark)), "utf-8")
    text = start.decode(wide, "replace").lstrip("\ufeff \t\r\n")
    if reader := _markup(text) or said:
        return Kind(reader)
    name = next((name for sign, name in FOREIGN_TEXT.items() if text.startswith(sign)), "")
    return Kind(FOREIGN, name) if name else Kind(TEXT)


def has_commands(start: bytes) -> bool:
    """Whether a file that is not text looks like a receipt printer's commands."""
    return any(sign in start[:COMMAND_SIGN_BYTES] for sign in COMMAND_SIGNS) or start[:1] in (b"\x1b", b"\x1d")


def has_picture_command(start: bytes) -> bool:
    """Whether an image for a receipt printer is in it. A black one has too few control bytes to tell it from text."""
    if b"\0" not in start or start.startswith(tuple(mark for mark, _ in _WIDE_STARTS)):
        return False
    import re

    return bool(re.search(rb"\x1dv0[\x00-\x030-3].\0|\x1d(?:\(L..|8L....)0p|\x1b\*[\0\1 !].[\0-\3]", start, re.DOTALL))


def _is_netpbm(start: bytes, *, binary: bool) -> bool:
    """A parking ticket may begin with P1 too, so the size must follow, and then the pixels that it promises."""
    if start[:1] != b"P" or not b"1" <= start[1:2] <= b"6":
        return False
    import re

    number, kind = rb"(?:\s|#[^\r\n]*[\r\n])+(\d{1,9})", int(start[1:2])
    header = re.match(rb"P." + number * (2 if kind in (1, 4) else 3) + rb"\s", start)
    if not header:
        return False
    width, height, pixels = int(header[1]), int(header[2]), start[header.end() :]
    wanted = ((width + 7) // 8 if kind == 4 else width * 3 if kind in (3, 6) else width) * height
    goes_on = len(start) >= START_BYTES
    if kind > 3:
        return binary or len(pixels) == wanted or (goes_on and len(pixels) < wanted)
    words = re.sub(rb"#.*", b"", pixels).split()
    digits = b"".join(words)
    if not digits or digits.strip(b"01" if kind == 1 else b"0123456789"):
        return False
    return goes_on or len(digits if kind == 1 else words) == wanted


def _is_image(start: bytes) -> bool:
    webp = start.startswith(b"RIFF") and start[8:12] == b"WEBP"
    return start.startswith(IMAGE_MAGICS) or webp or (start.startswith(b"BM") and start[15:18] == bytes(3))


def _foreign_binary(start: bytes) -> str:
    name = next((name for offset, magic, name in FOREIGN_BINARY if start.startswith(magic, offset)), "")
    if not name and start.startswith(b"PK\3\4"):
        return next((name for folder, name in ZIP_FOLDERS.items() if folder in start), "a ZIP archive or office file")
    return name


def _markup(text: str) -> str | None:
    """Angle brackets alone prove nothing: a till may well begin with <<< COPY >>>."""
    if not text.startswith("<"):
        return None
    import re

    text = re.sub(r"^(?:<\?.*?\?>|<!--.*?-->|\s)*", "", text.lower(), flags=re.DOTALL)
    if re.match(r"<(?:!doctype svg|(?:\w+:)?svg)[\s>]", text):
        return SVG
    tags = (*PAGE_TAGS, *PART_TAGS) if "</" in text else PAGE_TAGS
    return HTML if re.match(rf"<(?:{'|'.join(tags)})[\s>]", text) else None
