"""Another program's printer commands, sent as if they were a document."""

from tillroll.dialects.parser import Parser, parse
from tillroll.errors import StreamError
from tillroll.models import Model, find

IMAGES = (
    *("raster_image", "column_image", "row_image", "bitmap", "rows_msb_first", "rows_lsb_first"),
    *("define_image", "define_compressed_image", "define_downloaded_image"),
    *("graphics_function", "long_graphics_function"),
)
ESCPOS = "escpos"
STAND_IN = "epson-tm-t20iii"  # tills are written for an Epson, with its units and code pages


def escpos_stand_in(model: Model) -> Model:
    """The ESC/POS model as which a job in that language is read, for a queue of this model."""
    if model.dialect == ESCPOS:
        return model
    return find(STAND_IN)._replace(dots=model.dots, dpi=model.dpi, double_byte=model.double_byte, mark=model.mark)


def begins_with_a_command(start: bytes, model: Model) -> bool:
    parser = Parser(model.language_with_others)
    parser.feed(start)
    try:
        item = parser.next()
    except StreamError:
        return False
    return len(start) > 1 if item is None else len(item.raw) > 1 and item.name not in ("text", "padding")


def is_a_picture_job(stream: bytes, model: Model) -> bool:
    """Whether all of it is this model's commands, with an image among them. No text is that by chance."""
    try:
        return any(item.name in IMAGES for item in parse(model.language_with_others, stream))
    except StreamError:
        return False
