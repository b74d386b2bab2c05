"""Reads what printers send back, other than status bytes."""

import re
import struct
from typing import NamedTuple

from tillroll.errors import CommandError

CARD_REPLY = rb"(?s)\x02([C-G])11\x1c(.*?)\x03\r\n"
CARD_FIELDS = {b"C": (0,), b"D": (1,), b"E": (0, 1), b"F": (0, 1, 2), b"G": (2,)}


_CARD_START = rb"(?s)\x02(?:[C-G](?:1(?:1(?:\x1c.{0,250})?)?)?)?"  # three tracks hold 226 characters


def card_size(reply: bytes) -> int | None:
    """The size of the swipe with which some bytes begin: 0 if they begin with none, and None if more must come."""
    if reply[:1] != b"\x02":
        return 0
    if match := re.match(CARD_REPLY, reply):
        return match.end()
    return None if re.fullmatch(_CARD_START, reply) else 0


def model_name(reply: bytes) -> str | None:
    """The answer to `ESC Y FF`, such as `R240(RX)`, once all of it has come."""
    match = re.search(rb"([ -^`-~]+)_..", reply, re.DOTALL)
    return match[1].decode().strip() if match else None


def model_name_size(reply: bytes) -> int | None:
    if match := re.match(rb"\0*[A-Za-z][ -^`-~]*_..", reply, re.DOTALL):
        return match.end()
    return None if re.fullmatch(rb"\0{0,32}([A-Za-z][ -^`-~]{0,24}(_.?)?)?", reply, re.DOTALL) else 0


def battery_size(reply: bytes) -> int:
    """The answer to `ESC V` is one byte, with 8 to B in its high half."""
    return int(reply[0] >> 6 == 2)


def text_width_dots(reply: bytes) -> int | None:
    """The answer to `ESC g N`, once all of it has come."""
    match = re.search(rb"\x1bgN(..)", reply, re.DOTALL)
    return int.from_bytes(match[1], "little") if match else None


class FontLibrary(NamedTuple):
    version: int
    size_bytes: int
    md5: str
    built: str
    description: str


def font_library(reply: bytes) -> FontLibrary | None:
    """wizarPOS's answer to `ESC >`. The manual gives no byte order, and its terminals are little-endian."""
    if len(reply) < 128:
        return None
    version, size, md5, built, description = struct.unpack_from("<8x2i4x16s24s2x64s", reply)
    return FontLibrary(version, size, md5.hex(), c_string(built), c_string(description))


def c_string(data: bytes) -> str:
    return data.partition(b"\0")[0].decode(errors="replace")


def card_tracks(reply: bytes, first_track: int = 1) -> dict[int, str] | None:
    """The tracks of a swipe, once all has come. `first_track` is 2 on a reader of tracks 2 and 3."""
    match = re.search(CARD_REPLY, reply)
    if not match:
        return None
    places = CARD_FIELDS[match[1]]
    body = match[2].removeprefix(b"\x1c") if len(places) > 1 else match[2]
    fields = body.removesuffix(b"\x1c").split(b"\x1c")
    if len(fields) != len(places):
        raise CommandError(f"the card reader sent {len(fields)} tracks where {len(places)} belong")
    return {first_track + place: field.decode("ascii", "replace") for place, field in zip(places, fields, strict=True)}
