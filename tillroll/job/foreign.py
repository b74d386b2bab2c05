"""Another program's printer commands: whether a file holds them, and in which language."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from tillroll.dialects.parser import Item, Parser
from tillroll.dialects.table import Dialect
from tillroll.errors import StreamError
from tillroll.job.settings import Settings
from tillroll.models import Model, find

STAND_IN = "epson-tm-t20iii"  # tills are written for an Epson, with its units and code pages
# Woosim's and Star's pictures and settings. One of these settles a job's language, so the rest need not be read.
NEVER_ESCPOS = (b"\x1bX", b"\x1b*r", b"\x1b\x1d", b"\x1b\x1e")
CODE_SETS = (b"{A", b"{B", b"{C")  # with which only ESC/POS begins a Code 128
CODE_128 = 73
FEW_FAULTS = 10  # a till may send some commands that no manual has; a wrong language makes a fault of most
WHITE_SPACE = b"\0\t\n\v\f\r"


class Reading(NamedTuple):
    """How well a stream reads in one language."""

    faults: int
    is_cut_short: bool = False


def escpos_stand_in(model: Model) -> Model:
    """The ESC/POS model as which a job in that language is read, for a queue of this model."""
    if model.driver.is_escpos:
        return model
    return find(STAND_IN)._replace(dots=model.dots, dpi=model.dpi, double_byte=model.double_byte, mark=model.mark)


def _items(language: Dialect, chunks: Iterable[bytes]) -> Iterator[Item]:
    """With an item called `fault` for what is no command, and `rest` for one that is unfinished."""
    parser = Parser(language)

    def read() -> Iterator[Item]:
        while True:
            try:
                yield from iter(parser.next, None)
                return
            except StreamError as error:
                yield Item(parser.offset, "fault", parser.skip(error.length))

    for chunk in chunks:
        parser.feed(chunk)
        yield from read()
    parser.feed(b"", is_last=True)
    yield from read()
    if parser.waiting:
        yield Item(parser.offset, "rest", parser.skip(parser.waiting))


def _read(model: Model, chunks: Iterable[bytes]) -> Reading:
    faults, has_stray_text, is_cut_short, is_escpos = 0, False, False, model.driver.is_escpos
    for item in _items(model.language_with_others, chunks):
        if item.name == "rest":
            is_cut_short = True
        elif item.name == "fault" and item.raw[:1] >= b" ":
            has_stray_text = True  # in a language with no fonts; it counts once, however long it is
        elif item.name == "fault":
            faults += 1
        elif not is_escpos and item.name == "barcode" and item.values[0] == CODE_128:
            faults += item.values[-1].startswith(CODE_SETS)
        elif not is_escpos and not faults and not has_stray_text and item.raw.startswith(NEVER_ESCPOS):
            break
    return Reading(faults + has_stray_text + is_cut_short, is_cut_short)


def is_for_redrawing(chunks: Callable[[], Iterable[bytes]], settings: Settings) -> bool:
    """Whether the option Commands has this job drawn. Each call of `chunks` gives the job from its beginning.

    Woosim's language shares most of its commands with ESC/POS, so a job that reads as well in both is taken for the
    printer's own, unless the option says Redrawn.
    """
    model, choice = settings.model, settings.chosen["Commands"]
    if choice == "Unchanged" or model.driver.is_escpos:
        return choice == "Redrawn"
    own = _read(model, chunks()).faults
    if not own and choice == "Auto":
        return False
    escpos = _read(escpos_stand_in(model), chunks()).faults
    if escpos == own:
        return choice == "Redrawn"
    return escpos < own and (escpos <= FEW_FAULTS or 2 * escpos <= own)


def _begins_with_a_command(start: bytes, model: Model) -> bool:
    """A command of one byte proves little before text, for Cyrillic in UTF-16 begins with one of Star's."""
    for item in _items(model.language_with_others, [start]):
        if item.name in ("text", "fault"):
            return False
        if len(item.raw) > 1 and item.name != "padding":
            return True
    return bool(start.strip(WHITE_SPACE))


def begins_with_a_command(start: bytes, model: Model) -> bool:
    """In the model's language or in ESC/POS."""
    if start.lstrip(WHITE_SPACE)[:1] >= b" ":
        return False
    return _begins_with_a_command(start, model) or _begins_with_a_command(start, escpos_stand_in(model))


def is_a_whole_job(stream: bytes, model: Model) -> bool:
    readings = (_read(reader, [stream]) for reader in (model, escpos_stand_in(model)))
    return any(reading.faults <= FEW_FAULTS and not reading.is_cut_short for reading in readings)
