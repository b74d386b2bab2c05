"""The TSP100 as Star's Graphic Mode specification 2.31 has it, and our jobs on it."""

import pytest

from tests.support import stream_of_pages
from tillroll.emulator.printers import interpreter_for, render
from tillroll.errors import OptionError, StreamError
from tillroll.job import actions, writer
from tillroll.job.settings import resolve
from tillroll.models import find

NAME = "star-tsp100"
MODEL = find(NAME)
ENTER, LEAVE, RESET, ROW, EOT, FF = b"\x1b*rA", b"\x1b*rB", b"\x1b*rR", b"b\1\0\xff", b"\x1b\x0c\4", b"\x1b\x0c\0"
PAGES = [bytes([number]) * 72 * 30 for number in (0x81, 0x42, 0x24)]
BLADE = 96


def raster(text):
    return b"\x1b*r%b\0" % text.encode()


@pytest.mark.parametrize(
    ("stream", "rows", "cuts"),
    [
        (ROW, 1 + BLADE, [True]),
        (raster("E1") + ROW, 1, []),
        (raster("E2") + ROW, 1 + BLADE, []),
        (raster("E3") + ROW, 1 + BLADE, [True]),  # not valid on a model with a cutter
        (raster("E8") + ROW, 1, [False]),
        (raster("E9") + ROW, 1 + BLADE, [False]),
        (raster("E12") + ROW, 1, [True]),
        (ROW + raster("E1") + EOT, 1 + BLADE, [True]),
        (ROW + raster("F1") + FF, 1 + BLADE, [True]),
        (raster("F9") + ROW + FF + FF + EOT, 1 + BLADE, [False]),
        (raster("Y40") + EOT, 0, []),
        (raster("E1") + LEAVE + ENTER + ROW, 1 + BLADE, [True]),
        (raster("E1") + ENTER + b"\x1b@" + ROW, 1, []),
        (ROW + RESET, 0, []),
        (ROW + b"\x1b*rC", 0, []),
        (ROW + b"\x17", 1, []),
        (raster("e9") + b"\x1b\x0c\x19", BLADE, [False]),
    ],
)
def test_endings(stream, rows, cuts):
    paper = render(MODEL, ENTER + stream + LEAVE)
    assert (paper.row, [cut.partial for cut in paper.cuts]) == (rows, cuts)


def test_the_drawer_stays_shut_while_rows_are_buffered():
    paper = render(MODEL, ENTER + raster("D2") + ROW + raster("D1") + LEAVE)
    assert [pulse.pin for pulse in paper.pulses] == [5]


@pytest.mark.parametrize("stream", [LEAVE, EOT, FF, ROW, raster("E1"), raster("Q1"), raster("D1"), ENTER + ROW])
def test_raster_commands_in_line_mode_and_rows_that_never_print_are_errors(stream):
    with pytest.raises(StreamError):
        render(MODEL, stream)


@pytest.mark.parametrize(
    ("options", "cuts"),
    [
        ({}, [True]),
        ({"CutMedia": "None"}, []),
        ({"CutMedia": "EndOfPage"}, [True] * 3),
        ({"CutType": "Full"}, [False]),
        ({"CutType": "Full", "CutMedia": "EndOfPage", "Speed": "Slow", "Darkness": 2}, [False] * 3),
        ({"copies": 2}, [True]),
        ({"copies": 2, "Collate": True}, [True] * 2),
        ({"Feed": 0}, [True]),
        ({"Cutter": "False"}, []),
    ],
)
def test_the_cuts_of_three_pages(options, cuts):
    paper = render(resolve(MODEL, options).model, stream_of_pages(NAME, PAGES, **options))
    assert [cut.partial for cut in paper.cuts] == cuts
    assert [paper.rows().count(page) for page in PAGES] == [options.get("copies", 1)] * 3
    assert not any(paper.rows()[paper.cuts[-1].row * 72 :] if cuts else paper.rows()[-72 * BLADE :])


@pytest.mark.parametrize("length_mm", [0, 0.125, 10, 2000])
def test_a_feed_alone(length_mm):
    paper = render(MODEL, actions.feed(resolve(MODEL), length_mm))
    assert (paper.row, paper.cuts) == (8 * length_mm, [])


@pytest.mark.parametrize("kind", ["Partial", "Full"])
def test_a_cut_alone(kind):
    paper = render(MODEL, actions.cut(resolve(MODEL, {"CutType": kind})))
    assert [cut.partial for cut in paper.cuts] == [kind == "Partial"]


@pytest.mark.parametrize(("pin", "on_ms"), [(2, 50), (5, 200)])
def test_the_drawer_before_after_and_alone(pin, on_ms):
    options = {"PulsePin": pin, "PulseLength": 50}
    alone = render(MODEL, actions.drawer(resolve(MODEL, options)))
    before, after = (
        render(MODEL, stream_of_pages(NAME, PAGES, Drawer=when, **options)) for when in ("Before", "After")
    )
    assert (alone.pulses, alone.row, alone.cuts) == ([(0, pin, on_ms)], 0, [])
    assert (before.pulses, after.pulses) == ([(0, pin, on_ms)], [(after.row, pin, on_ms)])


def test_a_job_that_stops_at_any_byte_is_torn_off_and_spoils_no_later_job():
    settings = resolve(MODEL, {"CutType": "Full"})
    stopped, later = stream_of_pages(NAME, [b"\x80" + bytes(71)], CutMedia="None"), stream_of_pages(NAME, PAGES[:1])
    for size in range(len(stopped)):
        engine = interpreter_for(MODEL)
        try:
            list(engine.run(stopped[:size] + MODEL.driver.filler(100)))
        except StreamError:
            assert size  # the filler ended a command wrongly, or rows wait
        list(engine.run(MODEL.language.start + writer.tear_off(settings) + later))
        assert ([cut.partial for cut in engine.paper.cuts], engine.paper.rows().count(PAGES[0])) == ([False, True], 1)


@pytest.mark.parametrize("name", [NAME, "star-tsp100iv"])
def test_darkness_is_the_printers_density_and_does_not_outlast_its_job(name):
    engine, levels = interpreter_for(find(name)), []
    for darkness in (3, 0, -3, 1):
        list(engine.run(stream_of_pages(name, PAGES[:1], Darkness=darkness)))
        levels.append(engine.density_level)
    assert (levels, resolve(find(name), {"Darkness": 3}).layout.darkness) == ([0, 3, 6, 2], 0)


@pytest.mark.parametrize(
    ("options", "terminal"),
    [({}, 2), ({"PulsePin": 5}, 1), ({"CashDrawer": False}, 1), ({"CashDrawer": False, "PulsePin": 5}, 2)],
)
def test_the_buzzer_never_uses_the_drawers_terminal(options, terminal):
    options = {"Sounder": "External", **options}
    stream = stream_of_pages(NAME, PAGES, Buzzer="After", **options)
    assert actions.buzzer(resolve(MODEL, options)) == stream[-6:] == b"\x1b\x1d\7%c\x0a\x0a" % terminal
    assert render(MODEL, stream).beeps == 1


def test_no_buzzer_is_assumed():
    with pytest.raises(OptionError, match="set Sounder"):
        actions.buzzer(resolve(MODEL))


def test_another_makers_buzzer_is_ignored_with_a_warning():
    warnings = []
    assert resolve(MODEL, {"Sounder": "Beep"}, warnings.append).model.buzzer == "None"
    assert warnings == ["Sounder=Beep is ignored; star-tsp100 takes None, External"]
