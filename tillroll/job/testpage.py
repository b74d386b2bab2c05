"""The test page, on which a wrong head width or graphics command is plain to see."""

import textwrap

from PIL import Image, ImageChops, ImageDraw

from tillroll import __version__
from tillroll.imaging import symbols
from tillroll.imaging.halftone.dots import halftone
from tillroll.imaging.masks import LEFT, across
from tillroll.imaging.page import Page
from tillroll.job.body import encode_page
from tillroll.job.settings import Settings
from tillroll.job.writer import Writer, tear_off
from tillroll.models import Model
from tillroll.text.fonts import choose_font
from tillroll.text.glyphs import draw_line, draw_run
from tillroll.text.typesetter import Typesetter

BARCODE = b"4821"
SHOWN = ("MediaType", "Halftone", "Darkness", "Feed")


def _ruler(model: Model) -> Image.Image:
    dots = model.dots
    mask = Image.new("1", (dots, 72))
    draw = ImageDraw.Draw(mask)
    draw.rectangle((0, 0, dots - 1, 1), 255)
    for x in (0, dots - 4):
        draw.rectangle((x, 0, x + 3, 71), 255)
    for mm in range(1, round(dots / model.dots_per_mm)):
        x = model.to_dots(mm)
        draw.rectangle((x, 0, x + 1, 12 if mm % 5 else 22 if mm % 10 else 34), 255)
        if mm % 10 == 0:
            label = draw_run(str(mm), None, 24)
            mask.paste(255, (min(x - label.width // 2, dots - label.width - 6), 40), label)
    return mask


def _ramp(settings: Settings) -> Image.Image:
    size = (settings.model.dots, 64)
    grey = ImageChops.invert(Image.linear_gradient("L").rotate(90).resize(size))
    return Image.frombytes("1", size, halftone(grey, "Diffusion", settings.layout.darkness))


def _stack(dots: int, *parts: Image.Image | str) -> bytes:
    """Masks in the middle and wrapped text at the left, each with a little white below."""
    rows = b""
    for part in parts:
        if isinstance(part, str):
            for line in textwrap.wrap(part, dots // 12):
                rows += across(draw_line(line, 12, 24), dots, LEFT, 28).tobytes()
        else:
            rows += across(part, dots, rows=part.height + 16).tobytes()
    return rows


def self_test_stream(settings: Settings) -> bytes:
    model = settings.model
    graphics = settings.chosen["Graphics"].replace("Auto", f"Auto ({model.graphics})")
    rows = _stack(
        model.dots,
        draw_line("Tillroll", 20, 40, True),
        _ruler(model),
        f"The ruler is {model.dots / model.dots_per_mm:.0f} mm, with a thick bar at each end.",
        _ramp(settings),
        symbols.bars("code128", BARCODE, 3, 3, 72),
        *(f"Version: {__version__}", f"Model: {model.name}", f"HeadWidth: {model.dots}", f"Graphics: {graphics}"),
        *(f"{name}: {settings.chosen[name]}" for name in SHOWN),
        f"Cutter: {model.cutter}",
        f"CashDrawer: {model.drawer}",
    )
    page = Page([rows], len(rows) * 8 // model.dots)
    return b"".join(Writer(settings.choosing(Drawer="None", Buzzer="None")).job([encode_page(page, settings)]))


def graphics_strip_stream(settings: Settings, mode: str) -> bytes:
    """A strip sent with one graphics command, under its name in the printer's own font, which prints regardless."""
    model = settings.model
    trial = settings.choosing(Graphics=mode)
    setter = Typesetter(trial.model)
    title = setter.line(f"Graphics={mode}", choose_font(model))
    picture = setter.picture(_stack(model.dots, _ruler(model), _ramp(settings)))
    page = model.driver.begin_page() + title + picture + model.driver.end_page()
    return page + tear_off(settings).removesuffix(model.driver.end_job()) + model.driver.end_job()
