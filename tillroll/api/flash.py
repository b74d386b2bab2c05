"""Writes a Woosim printer's flash memory. No filter imports this."""

import io
import math

from tillroll.api.printer import Printer
from tillroll.dialects import woosim
from tillroll.dialects.mobile import PAGE_ROWS
from tillroll.errors import DocumentError, LinkError, OptionError
from tillroll.job.settings import Settings
from tillroll.models import Model
from tillroll.scratch import scratch_file

FASTEST_BAUD = 115200
LOGO_BYTES = max(woosim.LOGO_BYTES.values())  # older firmware holds less


def _check_logo_size(data: bytes, model: Model) -> None:
    most_bytes = woosim.logo_bytes(model)
    if len(data) > most_bytes:
        unsure = model.firmware == "Unknown" and most_bytes < LOGO_BYTES
        hint = "; newer firmware holds more, so set the option Firmware if you know it" if unsure else ""
        raise DocumentError(
            f"a logo for {model.name} is at most {most_bytes // 1024} KB; this is {math.ceil(len(data) / 1024)}{hint}"
        )


def download(printer: Printer, kind: int, data: bytes, *, confirm: bool = False) -> None:
    """Send an image of one of the kinds in `tillroll.dialects.woosim`, such as LOGO. The printer then restarts."""
    if not printer.model.can("download"):
        raise OptionError(f"{printer.model.name} has no command that writes flash")
    if confirm is not True:
        raise OptionError("this overwrites the printer's flash memory, so it needs confirm=True")
    if printer.uri.number("baud", 0, range(1 << 32)) > FASTEST_BAUD:
        raise OptionError(f"the printer takes no download above {FASTEST_BAUD} baud")
    if kind == woosim.LOGO:
        _check_logo_size(data, printer.model)
    command = woosim.download(kind, data)
    with printer.talk() as conversation:
        if conversation.status.conditions is None:
            raise LinkError("the printer does not answer, so its flash was left alone")
        conversation.send(command)
        conversation.flush()


def logo_pcx(file_data: bytes, settings: Settings) -> bytes:
    """Any image file as the 1-bit PCX that the printer stores, fitted to its head."""
    from PIL import Image

    from tillroll.imaging.layout.resample import fit_sheet
    from tillroll.imaging.masks import negative
    from tillroll.imaging.readers import picture

    dots = settings.model.dots
    image = next(picture.frames(io.BytesIO(file_data)))
    if not (image.format == "PCX" and image.mode == "1" and image.width % 8 == 0 and image.width <= dots):
        with scratch_file() as scratch:
            rows = b"".join(
                fit_sheet(*picture.sheet_of(image, scratch, settings.layout), settings.layout, settings.warn).strips
            )
        if not rows:
            raise DocumentError("the logo is blank")
        image = negative(Image.frombytes("1", (dots, len(rows) * 8 // dots), rows))
        out = io.BytesIO()
        image.save(out, "PCX")
        file_data = out.getvalue()
    if image.height > PAGE_ROWS:
        raise DocumentError(f"a logo is at most {PAGE_ROWS} dots tall; this is {image.height}")
    _check_logo_size(file_data, settings.model)
    return file_data


def store_logo(printer: Printer, file_data: bytes, *, confirm: bool = False) -> None:
    download(printer, woosim.LOGO, logo_pcx(file_data, printer.settings), confirm=confirm)
