"""Draws `barcode` and `symbol` elements, so that data which a code cannot hold is refused before anything prints."""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from PIL import Image

from tillroll.dialects import barcodes
from tillroll.epos.attributes import BYTE, choice, number
from tillroll.epos.style import CELLS
from tillroll.errors import CommandError
from tillroll.imaging import symbols
from tillroll.imaging.code128 import code128_modules, plain_code128
from tillroll.imaging.masks import across
from tillroll.printable import printable
from tillroll.text.glyphs import draw_line

BARCODES = {
    **{"upc_a": "upca", "upc_e": "upce", "jan13": "ean13", "jan8": "ean8", "code128_auto": "code128"},
    **{name: name for name in ("ean13", "ean8", "code39", "itf", "codabar", "code93", "code128")},
    **{"gs1_128": "gs1-128", "gs1_databar_omnidirectional": "databar", "gs1_databar_truncated": "databar"},
    **{"gs1_databar_limited": "databar-limited", "gs1_databar_expanded": "databar-expanded"},
}
# QR's model 1 is obsolete, and is drawn as model 2. Aztec is compact where its data allows. Readers give the same data.
SYMBOLS = {
    **{"qrcode_model_1": "qr", "qrcode_model_2": "qr", "qrcode_micro": "microqr"},
    **{"pdf417_standard": "pdf417", "pdf417_truncated": "truncatedpdf417"},
    **{"azteccode_fullrange": "aztec", "azteccode_compact": "aztec"},
    **{f"datamatrix_{shape}": "datamatrix" for shape in ("square", "rectangle_8", "rectangle_12", "rectangle_16")},
    **{"gs1_databar_stacked": "databar-stacked", "gs1_databar_stacked_omnidirectional": "databar-stacked-omni"},
    "gs1_databar_expanded_stacked": "databar-expanded-stacked",
}
QR_LEVELS = {f"level_{letter}": place for place, letter in enumerate("lmqh", 1)}
AZTEC_PERCENTS = (10, 23, 36)  # of error correction, in zint's levels below the highest
LEAST_MODULE_DOTS = 2  # single dots bleed together
MOST_BAR_BYTES, MOST_SYMBOL_BYTES = 255, 7089  # what GS k and the largest QR code hold
CAPTION_GAP_DOTS = 2


def _data(element: Element, most_bytes: int) -> bytes:
    r"""UTF-8, in which \xNN is any byte and \\ a backslash."""
    escape = re.compile(rb"\\(?:x([0-9a-fA-F]{2})|\\)")
    text = (element.text or "")[: 4 * most_bytes + 1].encode()
    data = escape.sub(lambda match: bytes.fromhex(match[1].decode()) if match[1] else b"\\", text)
    if not 1 <= len(data) <= most_bytes:
        raise CommandError(f"{element.get('type')} takes 1 to {most_bytes} bytes")
    return data


def _largest(draw: Callable[[int], Image.Image], module_dots: int, room_dots: int) -> Image.Image:
    """A code that is too wide gets smaller modules."""
    for module in range(max(LEAST_MODULE_DOTS, module_dots), LEAST_MODULE_DOTS - 1, -1):
        if (mask := draw(module)).width <= room_dots:
            return mask
    raise CommandError(f"a code needs {mask.width} dots, and there is room for {room_dots}; shorten the data")


def _gs1(data: bytes) -> tuple[list[bytes], bytes]:
    """The fields and the caption. Brackets and spaces only show, * is a check digit, and {1 ends a field."""
    fields, caption, digits = [b""], b"", b""
    for token in re.findall(rb"\(\d{2,4}\)|\{.|.", re.sub(rb"^\{[AB]", b"", data), re.DOTALL):
        if token == b"{1":
            fields.append(b"")
        elif token[:1] == b"{" and token[1:] not in (b"(", b")", b"*", b"{"):
            raise CommandError(f"GS1 data cannot hold {printable(token.decode('latin-1'))}")
        elif len(token) > 2:
            fields.append(b"[%b]" % token[1:-1])
            caption, digits = caption + token, b""
        elif token == b" ":
            # The first space after an identifier with no brackets parts it from the digits that are checked.
            caption, digits = caption + token, b"" if digits == fields[-1] and len(digits) <= 4 else digits
        else:
            char = bytes([barcodes.check_digit(digits)]) if token == b"*" else token[-1:]
            fields[-1] += char
            caption, digits = caption + char, digits + char
    return [field for field in fields if field], caption


def _bracketed(fields: list[bytes]) -> bytes:
    if not fields or not all(field.startswith(b"[") for field in fields):
        raise CommandError("each field of GS1 data begins with its identifier, as in (01)09501101530003")
    return b"".join(fields)


def _bars(kind: str, data: bytes, *, names_sets: bool) -> tuple[Callable[[int], Image.Image], bytes]:
    """What draws one row for a width of module, and the caption."""
    caption = data
    if kind in ("gs1-128", "databar-expanded"):
        fields, caption = _gs1(data)
        if kind == "gs1-128" and fields and b"(" not in caption:  # only the till knows where its fields end
            joined = b"{1".join(field.replace(b"{", b"{{") for field in fields)
            in_pairs = re.sub(rb"(?<!\{)(?:\d\d){2,}", _set_c, joined).removesuffix(b"{B")
            data = b"{C{1" + in_pairs[2:] if in_pairs.startswith(b"{C") else b"{B{1" + in_pairs
            kind, names_sets = "code128", True
        else:
            data = _bracketed(fields)
    elif kind == "code128":
        caption = plain_code128(data) if names_sets else data
    elif kind in barcodes.PLACES:
        data = {"code39": data.strip(b"*"), "codabar": data.upper()}.get(kind, data)
        if kind == "upce" and len(data) in (6, 7, 8) and data.isdigit():
            data = barcodes.long_upce(data)
        if kind == "itf" and len(data) % 2:
            raise CommandError("itf takes an even number of digits")
        rules = barcodes.SYMBOLOGIES[barcodes.PLACES[kind]]
        barcodes.check_data(rules, data)
        if rules.has_check_digit:
            data = data[: rules.lengths[0]]
            check = bytes([barcodes.check_digit(data)])
            data = barcodes.short_upce(data) if kind == "upce" else data
            caption = data + check
    elif len(data) == 13 and data.isdigit():
        caption = b"(01)%b%c" % (data, barcodes.check_digit(data))
    if kind == "code128" and names_sets:
        return lambda module: symbols.enlarge(code128_modules(data), module, 1), caption
    return lambda module: symbols.bars(kind, data, module, (5 * module + 1) // 2, 1), caption


def _set_c(digits: re.Match[bytes]) -> bytes:
    return b"{C%b{B" % bytes(int(pair) for pair in re.findall(rb"..", digits[0]))


def barcode(element: Element, room_dots: int) -> Image.Image:
    name, data = choice(element, "type", *BARCODES, required=True), _data(element, MOST_BAR_BYTES)
    place = choice(element, "hri", "none", "above", "below", "both")
    cell = CELLS[choice(element, "font", *CELLS)]
    draw, caption = _bars(BARCODES[name], data, names_sets=name == "code128" and data[:2] in (b"{A", b"{B", b"{C"))
    row = _largest(draw, min(6, number(element, "width", BYTE, 0) or 3), room_dots)
    bars = symbols.enlarge(row, 1, number(element, "height", BYTE, 0) or 162)
    if place == "none":
        return bars
    words = draw_line(printable(caption.decode("latin-1")), *cell)
    words = words.resize((min(words.width, room_dots), words.height))
    step = words.height + CAPTION_GAP_DOTS
    above, below = step * (place != "below"), step * (place != "above")
    width = max(bars.width, words.width)
    whole = across(bars, width).crop((0, -above, width, bars.height + below))
    for y in [0] * bool(above) + [whole.height - words.height] * bool(below):
        whole.paste(words, ((width - words.width) // 2, y))
    return whole


def _rectangle(data: bytes, rows: int) -> Image.Image:
    """Data Matrix has two widths for each height."""
    narrow, wide = (place for place, size in enumerate(barcodes.DATAMATRIX_SIZES, 1) if size[0] == rows != size[1])
    try:
        return symbols.modules("datamatrix", data, f"--vers={narrow}")
    except CommandError:
        return symbols.modules("datamatrix", data, f"--vers={wide}")


def _modules(element: Element, name: str, module_dots: int, room_dots: int) -> Image.Image:
    """A level that belongs to another kind of symbol counts as the default."""
    kind, data, level = SYMBOLS[name], _data(element, MOST_SYMBOL_BYTES), element.get("level", "default")
    if not re.fullmatch(r"level_[0-8lmqh]|default|[0-9]{1,3}", level):
        raise CommandError("level of symbol must be level_0 to level_8, level_l, level_m, level_q, level_h or a number")
    options = []
    if kind.endswith("qr"):
        options = [f"--secure={QR_LEVELS.get(level, QR_LEVELS['level_m'])}"]
    elif kind.endswith("pdf417"):
        fitting = (room_dots // module_dots - symbols.PDF417_FRAME_MODULES) // symbols.PDF417_COLUMN_MODULES
        count = min(30, number(element, "size", default=0) or max(1, fitting))
        row_modules = min(8, max(2, number(element, "height", BYTE, 0) or 3))
        options = [f"--cols={count}", f"--height={row_modules}", "--heightperrow"]
        options += [f"--secure={level[-1]}"] if re.fullmatch(r"level_\d", level) else []
    elif kind == "aztec" and level.isdecimal():
        options = [f"--secure={1 + sum(int(level) > percent for percent in AZTEC_PERCENTS)}"]
    elif kind == "datamatrix":
        if not name.endswith("square"):
            return _rectangle(data, int(name.rpartition("_")[2]))
        options = ["--square"]
    elif "expanded" in kind:
        data = _bracketed(_gs1(data)[0])
    return symbols.modules(kind, data, *options)


def symbol(element: Element, room_dots: int) -> Image.Image:
    if element.get("type", "").startswith("maxicode"):
        raise CommandError("MaxiCode is not supported; send it as an image")
    name = choice(element, "type", *SYMBOLS, required=True)
    module_dots = min(16, number(element, "width", BYTE, 0) or (2 if "databar" in name else 3))
    mask = _modules(element, name, max(LEAST_MODULE_DOTS, module_dots), room_dots)
    fitting = min(module_dots, room_dots // mask.width)
    return _largest(lambda module: symbols.enlarge(mask, module, module), fitting, room_dots)
