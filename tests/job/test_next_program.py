"""Our jobs leave the printer as a reset does."""

import pytest

from tests.support import SAMPLES, convert
from tillroll.api import Receipt
from tillroll.delivery.segments import PAGE, Segments
from tillroll.dialects.parser import parse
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
    # No manual defines a NUL outside a command.
    assert "padding" not in {item.name for item in parse(model.language, b"".join(streams))}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("drawer", ["None", "Before", "After"])
@pytest.mark.parametrize("read_bytes", [1, 1 << 20])
def test_the_last_resets_are_no_page(name, drawer, read_bytes):
    model = find(name)
    segments, stream = Segments(model, raw=False), convert(name, b"one\ftwo\n", {"Drawer": drawer}) * 2
    for start in range(0, len(stream), read_bytes):
        segments.feed(stream[start : start + read_bytes])
    segments.end()
    assert [segment.data for segment in segments.waiting if segment.opens == PAGE] == [model.language.start] * 4
    assert b"".join(segment.data for segment in segments.waiting) == stream


def test_a_lone_reset_is_not_kept_back():
    segments = Segments(find("escpos-80"), raw=False)
    segments.feed(b"\x1b@")
    segments.end()
    assert [segment.data for segment in segments.waiting] == [b"\x1b@"]
