"""Our jobs leave the printer as a reset does."""

import pytest

from tests.support import SAMPLES, convert
from tillroll.api import Receipt
from tillroll.delivery.segments import PAGE, Segments
from tillroll.emulator.printers import interpreter_for
from tillroll.job import actions
from tillroll.job.documents import read_document
from tillroll.job.settings import resolve
from tillroll.job.writer import Writer, tear_off
from tillroll.models import MODELS, find

NAMES = [*{model.dialect: name for name, model in MODELS.items()}.values(), "epson-tm-t20iii"]
MODES = ("style", "bar_style", "side", "margin_dots", "codec", "spacing", "dots_down", "dots_across")


def modes_after(model, stream):
    engine = interpreter_for(model)
    list(engine.run(stream))
    return [getattr(engine, mode, None) for mode in MODES]


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_job_leaves_the_default_modes(name):
    model, settings = find(name), resolve(find(name), {"cpi": 8})
    writer = Writer(settings)
    with open(SAMPLES / "receipt.txt", "rb") as file:
        cancelled = next(writer.job(read_document(file, settings))) + writer.abandon()
    streams = (
        convert(name, "Café\n".encode(), {"cpi": 8}),
        Receipt().text("Café", bold=True, align="right").barcode("12").to_bytes(name),
        actions.feed(settings),
        cancelled,
        model.language.start + tear_off(settings),
    )
    assert [modes_after(model, stream) for stream in streams] == [modes_after(model, b"")] * len(streams)


@pytest.mark.parametrize("name", NAMES)
def test_the_last_reset_is_no_page(name):
    segments = Segments(find(name), raw=False)
    segments.feed(convert(name, b"one\ftwo\n", {"Drawer": "Before"}) * 2)
    segments.end()
    assert sum(segment.opens == PAGE for segment in segments.waiting) == 4
