"""One receipt that prints on every model."""

import io
import os
from collections.abc import Callable, Mapping, Sequence
from itertools import zip_longest
from typing import Literal, Self, TypedDict, Unpack

from PIL import Image

from tillroll.api.codes import MATRIX, Barcode, Matrix
from tillroll.api.printer import Printer
from tillroll.cups.invocation import OWN_STREAM, RAW
from tillroll.cups.queues import Queue
from tillroll.dialects.font import Font
from tillroll.emulator import render
from tillroll.errors import OptionError
from tillroll.imaging.page import Page, Warn
from tillroll.imaging.readers import picture
from tillroll.job.body import Body, encode_page
from tillroll.job.settings import Settings, check_names, ignore, no_buzzer, resolve
from tillroll.job.writer import Writer
from tillroll.link.session import Outcome
from tillroll.models import find
from tillroll.scratch import scratch_file
from tillroll.text.cells import columns
from tillroll.text.charset import clean
from tillroll.text.fonts import choose_font
from tillroll.text.typesetter import Typesetter, warn_about
from tillroll.text.wrapping import wrap

Align = Literal["left", "center", "right"]
Options = Mapping[str, object] | None
Block = Callable[[Settings, Typesetter], bytes]
SIDES = {"left": 0, "center": 1, "centre": 1, "right": 2}


class Style(TypedDict, total=False):
    bold: bool
    underline: bool
    invert: bool
    size: int  # 1 to 8 times, both ways
    width: int
    height: int


def _side(align: str) -> int:
    if align not in SIDES:
        raise OptionError(f"align={align!r} is not valid; use left, center or right")
    return SIDES[align]


def _styler(style: Style) -> Callable[[Settings], Font]:
    if unknown := style.keys() - Style.__annotations__.keys():
        raise OptionError(f"unknown style {unknown.pop()!r}; use {', '.join(Style.__annotations__)}")
    width, height = style.get("width", style.get("size", 1)), style.get("height", style.get("size", 1))
    if width not in range(1, 9) or height not in range(1, 9):
        raise OptionError("size, width and height are 1 to 8")
    bold, underline, invert = (bool(style.get(name)) for name in ("bold", "underline", "invert"))
    return lambda settings: (
        choose_font(settings.model).enlarged(width, height)._replace(bold=bold, underline=underline, invert=invert)
    )


def _lines(text: object, width: int, warn: Warn, *, keep_end: bool = False) -> list[str]:
    return [
        piece
        for line in clean(str(text), warn).replace("\f", "\n").split("\n")
        for piece in wrap(line, max(1, width), keep_end=keep_end)
    ]


class Receipt:
    """Each method that adds to the receipt returns it, so calls can be chained.

    It uses a model's own font and barcodes where it has them, and draws pictures where it has not.
    """

    def __init__(self, warn: Warn = ignore) -> None:
        self._warn = warn
        self._pieces: list[tuple[list[Block], dict[str, str]]] = [([], {})]  # between cuts, with the options of each
        self._signals: dict[str, str] = {}  # when the drawer opens and the buzzer sounds

    def _add(self, block: Block) -> Self:
        if self._pieces[-1][1]:
            self._pieces.append(([], {}))
        self._pieces[-1][0].append(block)
        return self

    def text(self, text: str = "", *, align: Align = "left", **style: Unpack[Style]) -> Self:
        """Lines of text, wrapped at words."""
        side, styled = _side(align), _styler(style)

        def block(settings: Settings, setter: Typesetter) -> bytes:
            font = styled(settings)
            return b"".join(
                setter.line(line, font, side)
                for line in _lines(
                    text, settings.model.dots // font.pitch_dots, self._warn, keep_end=font.invert or font.underline
                )
            )

        return self._add(block)

    def row(
        self, *cells: object, widths: Sequence[int | None] = (), align: Sequence[Align] = (), **style: Unpack[Style]
    ) -> Self:
        """A table row. Widths are in columns, and cells with None share what is left.

        By default the first cell takes the spare room, and the others are as wide as their text and stand at the right.
        """
        if not cells or {len(widths), len(align)} - {0, len(cells)}:
            raise OptionError("a row needs cells, and one width and one alignment for each if it has any")
        sides, styled = [_side(word) for word in align] or [0] + [2] * (len(cells) - 1), _styler(style)

        def block(settings: Settings, setter: Typesetter) -> bytes:
            font = styled(settings)
            room = settings.model.dots // font.pitch_dots - (len(cells) - 1)
            fixed = list(widths) or [
                None,
                *(max(1, min(room * 2 // 3 // (len(cells) - 1), columns(str(cell)))) for cell in cells[1:]),
            ]
            spare = room - sum(width or 0 for width in fixed)
            sizes = [spare // fixed.count(None) if width is None else width for width in fixed]
            if spare < 0 or min(sizes) < 1:
                raise OptionError(f"the row does not fit the {room + len(cells) - 1} columns of {settings.model.name}")
            wrapped = (_lines(cell, size, self._warn) for cell, size in zip(cells, sizes, strict=True))
            lines = (
                " ".join(map(_padded, parts, sizes, sides)).rstrip() for parts in zip_longest(*wrapped, fillvalue="")
            )
            return b"".join(setter.line(line, font) for line in lines)

        return self._add(block)

    def rule(self, thickness_dots: int = 2) -> Self:
        """A solid line across the paper."""
        if not isinstance(thickness_dots, int) or not 1 <= thickness_dots <= 255:
            raise OptionError(f"a rule is 1 to 255 dots thick, not {thickness_dots!r}")

        def block(settings: Settings, setter: Typesetter) -> bytes:
            stride = settings.model.dots // 8
            return setter.picture(bytes(6 * stride) + b"\xff" * thickness_dots * stride + bytes(10 * stride))

        return self._add(block)

    def feed(self, length_mm: float = 4) -> Self:
        return self._add(lambda settings, setter: settings.model.feed(settings.model.to_dots(length_mm)))

    def image(self, source: Image.Image | bytes | str | os.PathLike[str]) -> Self:
        """A picture in the middle, fitted and halftoned as a printed image file is."""
        if isinstance(source, Image.Image):
            image = source.copy()
        else:
            with io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb") as file:
                image = next(picture.frames(file))

        def block(settings: Settings, setter: Typesetter) -> bytes:
            with scratch_file() as scratch:
                page = picture.fit_image(image, scratch, settings.layout._replace(label_dots=None), self._warn)
                return setter.picture(
                    b"".join(page.strips).ljust(round(page.length_dots) * settings.model.dots // 8, b"\0")
                )

        return self._add(block)

    def barcode(self, data: str, kind: str = "code128", *, height_mm: float = 10, caption: bool = True) -> Self:
        """Data that the kind cannot hold raises CommandError, with the reason."""
        if kind in MATRIX:
            return self._code(Matrix.checked(kind, str(data), 3 if kind == "pdf417" else 5))
        return self._code(Barcode.checked(kind, str(data), height_mm, caption))

    def qr(self, data: str, *, module_dots: int = 6, level: str = "M") -> Self:
        return self._code(Matrix.checked("qr", str(data), module_dots, level))

    def _code(self, code: Barcode | Matrix) -> Self:
        return self._add(lambda settings, setter: code.encode(settings.model, setter))

    def cut(self, *, full: bool = False) -> Self:
        """Cut here. A model with no cutter feeds to its tear bar."""
        self._pieces[-1][1].update(CutMedia="EndOfJob", CutType="Full" if full else "Partial")
        return self

    def drawer(self) -> Self:
        """Open the drawer, once: before printing if nothing has been added yet, and else after."""
        return self._signal("Drawer")

    def buzzer(self) -> Self:
        """Sound the buzzer, once: before printing if nothing has been added yet, and else after."""
        return self._signal("Buzzer")

    def _signal(self, option: str) -> Self:
        self._signals.setdefault(option, "After" if self._pieces[0][0] else "Before")
        return self

    def to_bytes(self, model: str, options: Options = None) -> bytes:
        return self._stream(self._settings(model, options))

    def preview(self, model: str, options: Options = None) -> Image.Image:
        settings = self._settings(model, options)
        return render(settings.model, self._stream(settings)).picture()

    def send(self, uri: str, model: str | None = None, options: Options = None) -> Outcome:
        """Print straight to a device, and return when it has the receipt."""
        printer = Printer(uri, model, options, self._warn)
        return printer.send(self._stream(printer.settings))

    def print(self, queue: str, options: Options = None, title: str = "Receipt") -> int:
        """Put the receipt in a CUPS queue, with that queue's model and defaults, and return the job's number."""
        check_names(options or {})
        target = Queue(queue)
        ppd = target.ppd()
        settings = resolve(ppd.model, {**ppd.defaults, **(options or {})}, self._warn)
        return target.submit(
            self._stream(settings), title, {OWN_STREAM: "true", "OnFault": settings.chosen["OnFault"]}, RAW
        )

    def _settings(self, model: str, options: Options) -> Settings:
        check_names(options or {})
        return resolve(find(model), options, self._warn)

    def _stream(self, settings: Settings) -> bytes:
        signals = {name: self._signals.get(name, settings.chosen[name]) for name in ("Drawer", "Buzzer")}
        if signals["Drawer"] != "None" and not settings.model.drawer:
            self._warn(f"the drawer stays shut, because {settings.model.name} is not known to have a drawer port")
            signals["Drawer"] = "None"
        if signals["Buzzer"] != "None" and settings.model.buzzer == "None":
            self._warn(no_buzzer(settings.model))
            signals["Buzzer"] = "None"
        pieces, setters, stream = self._pieces * settings.standard.copies, [], b""
        for index, (blocks, cutting) in enumerate(pieces):
            due = {"Before": index == 0, "After": index == len(pieces) - 1}
            piece = settings.choosing(
                **cutting, **{name: when if due.get(when) else "None" for name, when in signals.items()}
            )
            piece = piece._replace(standard=settings.standard._replace(copies=1))
            setters.append(Typesetter(piece.model, piece.chosen["TextMode"]))
            stream += b"".join(Writer(piece).job([_body(blocks, piece, setters[-1])]))
        warn_about(setters, settings.warn)
        return stream


def _padded(text: str, width: int, side: int) -> str:
    spare = max(0, width - columns(text))
    return " " * (spare * side // 2) + text + " " * (spare - spare * side // 2)


def _body(blocks: list[Block], settings: Settings, setter: Typesetter) -> Body:
    pieces = [block(settings, setter) for block in blocks]
    turned = settings.chosen["Rotate"] != "0" or settings.standard.mirror
    if not (turned or settings.chosen["MediaType"] == "Fixed"):
        return [*pieces, 0.0]
    # These need the page's dots or its length, which only printing it tells.
    paper = render(settings.model, settings.model.driver.begin_page() + b"".join(pieces))
    length_dots = max(paper.length_dots, settings.layout.label_dots or 0)
    return (
        encode_page(Page([paper.rows()], length_dots), settings)
        if turned
        else [*pieces, float(length_dots - paper.row)]
    )
