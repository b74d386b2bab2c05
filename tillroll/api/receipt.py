"""One receipt that prints on every model."""

import io
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Literal, Self, TypedDict, Unpack

from PIL import Image, ImageChops

from tillroll.api.cells import LEFT, MIDDLE, RIGHT, column_sizes, paragraphs, reading_side, row_lines, side_of
from tillroll.api.codes import MATRIX, Barcode, Matrix
from tillroll.api.printer import Printer
from tillroll.api.tables import ruled_row
from tillroll.cups.client import lp
from tillroll.cups.invocation import OWN_STREAM, RAW
from tillroll.delivery.outcome import Outcome
from tillroll.dialects.font import Font
from tillroll.emulator import render
from tillroll.errors import MissingFileError, OptionError, UnreadableFileError
from tillroll.imaging.layout.resample import fit_sheet
from tillroll.imaging.page import Page, Warn
from tillroll.imaging.readers import picture
from tillroll.job.body import Body, centred, encode_page
from tillroll.job.settings import Settings, check_names, ignore, no_buzzer, resolve
from tillroll.job.writer import Writer
from tillroll.models import find
from tillroll.scratch import scratch_file
from tillroll.text.bidi import arranged_lines
from tillroll.text.fonts import choose_font
from tillroll.text.typesetter import Typesetter, warn_about

Align = Literal["left", "center", "right"]
Options = Mapping[str, object] | None
Block = Callable[[Settings, Typesetter], bytes]
SMALL_CPI = 100  # more than any font has, which chooses the smallest
BELOW_TABLE_DOTS = 10


class Style(TypedDict, total=False):
    bold: bool
    underline: bool
    invert: bool
    small: bool  # the printer's smallest font
    size: int  # 1 to 8 times, both ways
    width: int
    height: int


def _styler(style: Style) -> Callable[[Settings], Font]:
    if unknown := style.keys() - Style.__annotations__.keys():
        raise OptionError(f"unknown style {unknown.pop()!r}; use {', '.join(Style.__annotations__)}")
    width, height = style.get("width", style.get("size", 1)), style.get("height", style.get("size", 1))
    if width not in range(1, 9) or height not in range(1, 9):
        raise OptionError("size, width and height are 1 to 8")
    bold, underline, invert = (bool(style.get(name)) for name in ("bold", "underline", "invert"))
    cpi = SMALL_CPI if style.get("small") else None
    return lambda settings: (
        choose_font(settings.model, cpi).enlarged(width, height)._replace(bold=bold, underline=underline, invert=invert)
    )


def _picture(source: Image.Image | bytes | str | os.PathLike[str]) -> Image.Image:
    if isinstance(source, Image.Image):
        return source.copy()
    if not isinstance(source, bytes | str | os.PathLike):
        raise OptionError(f"an image is a path, bytes or a Pillow image, not {type(source).__name__}")
    try:
        with io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb") as file:
            return next(picture.frames(file))
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else UnreadableFileError
        raise kind(f"cannot read the image {source!s}: {error.strerror}") from None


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

    def text(self, text: str = "", *, align: Align | None = None, **style: Unpack[Style]) -> Self:
        """Lines of text, wrapped at words. With no `align`, each paragraph begins on the side that it is read from."""
        side, styled = None if align is None else side_of(align), _styler(style)

        def block(settings: Settings, setter: Typesetter) -> bytes:
            font = styled(settings)
            room = max(1, settings.model.dots // font.pitch_dots)
            out = b""
            for paragraph in paragraphs(text, self._warn):
                own_side = reading_side(paragraph) if side is None else side
                for line in arranged_lines(paragraph, room, keep_end=font.invert or font.underline):
                    out += setter.line(line, font, own_side)
            return out

        return self._add(block)

    def row(
        self, *cells: object, widths: Sequence[int | None] = (), align: Sequence[Align] = (), **style: Unpack[Style]
    ) -> Self:
        """A table row. Widths are in columns, and cells with None share what is left.

        By default the first cell takes the spare room, and the others are as wide as their text and stand at the right.
        """
        return self.table([cells], widths=widths, align=align, ruled=False, **style)

    def table(
        self,
        rows: Iterable[Sequence[object]],
        *,
        header: Sequence[object] = (),
        widths: Sequence[int | None] = (),
        align: Sequence[Align] = (),
        ruled: bool = True,
        **style: Unpack[Style],
    ) -> Self:
        """Rows that share their columns, under a bold header. `widths` and `align` are as for `row`."""
        table = [tuple(header)] * bool(header) + [tuple(row) for row in rows]
        count = len(table[0]) if table else 0
        if not count or {len(widths), len(align)} - {0, count} or any(len(row) != count for row in table):
            raise OptionError(
                "a row needs cells, as many as the other rows, and one width and one alignment for each if it has any"
            )
        sides, styled = list(map(side_of, align)) or [LEFT] + [RIGHT] * (count - 1), _styler(style)

        def block(settings: Settings, setter: Typesetter) -> bytes:
            model, font, out = settings.model, styled(settings), b""
            room = model.dots // font.pitch_dots
            sizes = column_sizes(table, widths, room - (count + 1 if ruled else count - 1))
            if sizes is None:
                raise OptionError(f"the row does not fit the {room} columns of {model.name}")
            for index, row in enumerate(table):
                lines = row_lines(row, sizes, sides, self._warn)
                own = font._replace(bold=True) if header and not index else font
                if ruled:
                    setter.drawn += "".join(map("".join, lines))
                    out += setter.picture(ruled_row(lines, sizes, own, model.dots, is_last=index == len(table) - 1))
                else:
                    out += b"".join(setter.line(" ".join(line).rstrip(), own) for line in lines)
            return out + (model.feed(BELOW_TABLE_DOTS) if ruled else b"")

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

    def image(
        self,
        source: Image.Image | bytes | str | os.PathLike[str],
        *,
        width_mm: float | None = None,
        align: Align = "center",
    ) -> Self:
        """A picture, halftoned as a printed image file is. It has its own size or `width_mm`, up to the head's."""
        image, side = _picture(source), side_of(align)
        if width_mm is not None and not (isinstance(width_mm, int | float) and 1 <= width_mm <= 1000):
            raise OptionError(f"width_mm={width_mm!r} is not valid; use 1 to 1000")

        def block(settings: Settings, setter: Typesetter) -> bytes:
            layout, stride = settings.layout._replace(label_dots=None), settings.model.dots // 8
            with scratch_file() as scratch:
                sheet, across, down = picture.sheet_of(image, scratch, layout)
                if width_mm:
                    times = min(layout.head_dots, width_mm * layout.mm) / (sheet.width * across)
                    across, down, layout = across * times, down * times, layout._replace(fit="Shrink")
                page = fit_sheet(sheet, across, down, layout, self._warn)
                rows = b"".join(page.strips).ljust(round(page.length_dots) * stride, b"\0")
            mask = Image.frombytes("1", (layout.head_dots, len(rows) // stride), rows)
            if side != MIDDLE and (box := mask.getbbox()):
                rows = ImageChops.offset(mask, -box[0] if side == LEFT else mask.width - box[2], 0).tobytes()
            return setter.picture(rows)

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

    def send(
        self, uri: str, model: str | None = None, options: Options = None, *, wait_seconds: float | None = 30
    ) -> Outcome:
        """Print straight to a device, and return when it has the receipt.

        A printer that stays unready for `wait_seconds` raises NotReadyError. None waits for ever.
        """
        return Printer(uri, model, options, self._warn).send(self, wait_seconds=wait_seconds)

    def print(self, queue: str, options: Options = None, title: str = "Receipt") -> int:
        """Put the receipt in a CUPS queue, with that queue's model and defaults, and return the job's number."""
        check_names(options or {})
        ppd = lp.queue_ppd(queue)
        settings = resolve(ppd.model, {**ppd.defaults, **(options or {})}, self._warn)
        asked = {"document-format": RAW, OWN_STREAM: "true", "OnFault": settings.chosen["OnFault"], "copies": "1"}
        return lp.submit(queue, self._stream(settings), title, asked)

    def _settings(self, model: str, options: Options) -> Settings:
        check_names(options or {})
        return resolve(find(model), options, self._warn)

    def _stream(self, settings: Settings) -> bytes:
        if settings.warn is ignore:  # a Printer's own may be silent, and the receipt's not
            settings = settings._replace(warn=self._warn)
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
            setters.append(Typesetter(_narrowed(piece).model, piece.chosen["TextMode"]))
            stream += b"".join(Writer(piece).job([_body(blocks, piece, setters[-1])]))
        warn_about(setters, settings.warn)
        return stream


def _narrowed(settings: Settings) -> Settings:
    """As if the head were no wider than the paper."""
    if settings.page_dots == settings.model.dots:
        return settings
    graphics = next(name for name, mode in settings.model.graphics_modes.items() if mode.only_dots is None)
    return settings._replace(model=settings.model._replace(dots=settings.page_dots, graphics=graphics))


def _body(blocks: list[Block], settings: Settings, setter: Typesetter) -> Body:
    narrowed = _narrowed(settings)
    pieces = [block(narrowed, setter) for block in blocks]
    is_drawn = settings.chosen["Rotate"] != "0" or settings.standard.mirror or narrowed is not settings
    if not (is_drawn or settings.chosen["MediaType"] == "Fixed"):
        return [*pieces, 0.0]
    # These need the page's dots or its length, which only printing it tells.
    driver = narrowed.model.driver
    paper = render(narrowed.model, driver.begin_page() + b"".join(pieces) + driver.end_page())
    length_dots = max(paper.length_dots, settings.layout.label_dots or 0)
    return (
        encode_page(centred(Page([paper.rows()], length_dots), settings), settings)
        if is_drawn
        else [*pieces, float(length_dots - paper.row)]
    )
