"""Writes a Woosim printer's flash memory. No filter imports this."""

import io

from PIL import Image

from tillroll.api.printer import Printer
from tillroll.dialects import woosim
from tillroll.dialects.mobile import PAGE_ROWS
from tillroll.errors import DocumentError, LinkError, OptionError
from tillroll.imaging import picture
from tillroll.imaging.masks import negative
from tillroll.job.settings import Settings
from tillroll.scratch import scratch_file

FASTEST_BAUD = 115200
LOGO_BYTES = 243 * 1024  # on ARM and RX firmware; older ones hold less


def download(printer: Printer, kind: int, data: bytes, *, confirm: bool = False) -> None:
    """Send an image of one of the kinds in `tillroll.dialects.woosim`, such as LOGO. The printer then restarts."""
    if not printer.model.can("download"):
        raise OptionError(f"{printer.model.name} has no command that writes flash")
    if confirm is not True:
        raise OptionError("this overwrites the printer's flash memory, so it needs confirm=True")
    if printer.uri.number("baud", 0, range(1 << 32)) > FASTEST_BAUD:
        raise OptionError(f"the printer takes no download above {FASTEST_BAUD} baud")
    command = woosim.download(kind, data)
    with printer.talk() as conversation:
        if conversation.status.conditions is None:
            raise LinkError("the printer does not answer, so its flash was left alone")
        conversation.send(command)
        conversation.flush()


def logo_pcx(file_data: bytes, settings: Settings) -> bytes:
    """Any image file as the 1-bit PCX that the printer stores, fitted to its head."""
    dots = settings.model.dots
    image = next(picture.frames(io.BytesIO(file_data)))
    if not (image.format == "PCX" and image.mode == "1" and image.width % 8 == 0 and image.width <= dots):
        with scratch_file() as scratch:
            rows = b"".join(picture.fit_image(image, scratch, settings.layout, settings.warn).strips)
        if not rows:
            raise DocumentError("the logo is blank")
        image = negative(Image.frombytes("1", (dots, len(rows) * 8 // dots), rows))
        out = io.BytesIO()
        image.save(out, "PCX")
        file_data = out.getvalue()
    if image.height > PAGE_ROWS or len(file_data) > LOGO_BYTES:
        raise DocumentError(
            f"a logo is at most {PAGE_ROWS} dots tall and 243 KB; this is {image.height} and {len(file_data) // 1024}"
        )
    return file_data


def store_logo(printer: Printer, file_data: bytes, *, confirm: bool = False) -> None:
    download(printer, woosim.LOGO, logo_pcx(file_data, printer.settings), confirm=confirm)
