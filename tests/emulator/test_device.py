"""The virtual printer in time: what each fault and each quirk does to the paper and the answers."""

import re
import socket
import struct

import pytest

from tillroll.dialects.woosim import define_compressed_image
from tillroll.emulator.controls import HELP, control
from tillroll.emulator.device import Behaviour, Device
from tillroll.emulator.server import TcpServer
from tillroll.errors import OptionError
from tillroll.models import find

WOOSIM, EPSON, CLONE = "woosim-dt380", "epson-tm-t20iii", "escpos-80"
ASK_WOOSIM, ASK, POLL, PULSE = b"\x1bv", b"\x1dr\x01", b"\x10\x04\x01", b"\x10\x14\x01\x00\x01"


def dots(rows):
    return b"".join(bytes([0x80 + row % 100]) * 72 for row in range(rows))


def raster(rows):
    return b"\x1dv0\0" + struct.pack("<HH", 72, rows) + dots(rows)


def band(rows):
    return b"\x1bX4" + bytes([72, rows]) + dots(rows) + b"\x1bX2" + bytes([rows])


class Bench:
    """A printer that prints 100 rows a second."""

    def __init__(self, model, *controls):
        self.device, self.now = Device(find(model), Behaviour(speed_mm_s=100 / find(model).dots_per_mm)), 0
        self.wait(0, *controls)

    def wait(self, seconds, *controls):
        for line in controls:
            control(self.device, line)
        self.now += seconds
        return self.device.advance(self.now)

    def send(self, data, seconds=0):
        self.device.receive(data, self.now)
        return self.wait(seconds)

    @property
    def paper(self):
        return self.device.paper.rows()


def test_a_holding_printer_pauses_inside_a_command_and_nothing_overtakes_it():
    bench = Bench(WOOSIM)
    bench.send(band(100) + ASK_WOOSIM, 0.4)
    assert (bench.wait(9, "cover open"), bench.paper) == (b"", dots(40))
    assert bench.wait(0.5, "cover closed") == b""
    assert (bench.wait(0.2), bench.paper) == (b"0", dots(100))


def test_a_discarding_printer_loses_the_rest_and_answers_with_the_fault():
    bench = Bench(WOOSIM, "hold off")
    bench.send(band(100) + band(50) + ASK_WOOSIM, 0.4)
    assert bench.wait(0.2, "cover open") == b"2"
    bench.wait(9, "cover closed")
    assert bench.paper == dots(40)


def test_power_loss_takes_the_unprinted_rows_and_their_cut():
    bench = Bench(EPSON)
    bench.send(raster(20) + b"\x1dVA\0", 0.3)
    bench.wait(9, "power")
    assert (bench.paper, bench.device.paper.cuts) == (dots(20) + bytes(720), [])


def test_a_paused_cut_falls_once_after_the_fault():
    bench = Bench(EPSON)
    bench.send(raster(20) + b"\x1dVA\0", 0.3)
    bench.wait(1, "cover open")
    assert bench.device.paper.cuts == []
    bench.wait(9, "cover closed")
    assert [cut.row for cut in bench.device.paper.cuts] == [20]


@pytest.mark.parametrize(("hold", "rows"), [("on", 100), ("off", 40)])
def test_the_rolls_end_splits_or_ends_a_command(hold, rows):
    bench = Bench(WOOSIM, f"hold {hold}", "paper 5")
    bench.send(band(100), 9)
    assert (bench.paper, bench.device.conditions) == (dots(40), {"paper-out"})
    bench.wait(9, "paper in")
    assert (bench.paper, bench.device.roll_ends) == (dots(rows), [40])


def test_paper_torn_off_while_the_motor_runs_loses_no_row():
    bench = Bench(WOOSIM)
    bench.send(band(100), 0.4)
    first = bench.device.take_paper().rows()
    bench.wait(9)
    assert (len(first), first + bench.paper) == (40 * 72, dots(100))


@pytest.mark.parametrize(
    ("model", "picture", "poll", "hot"),
    [(EPSON, raster, b"\x10\x04\x03", b"\x72"), (WOOSIM, band, b"\x10\x04\x04", b"0")],
)
def test_cooling_pauses_and_shows_only_where_there_is_a_head_bit(model, picture, poll, hot):
    bench = Bench(model, "cool 60 2", "hold off")
    bench.send(picture(100), 2)
    assert (bench.send(poll), bench.paper) == (hot, dots(60))
    bench.wait(1.1)
    assert (bench.paper, bench.device.idle) == (dots(100), True)


def test_the_feed_button_takes_it_off_line_while_held():
    bench = Bench(EPSON, "button down")
    assert (bench.send(raster(10) + ASK + POLL, 9)[0] & 8, bench.paper) == (8, b"")
    assert (bench.wait(1, "button up"), bench.paper) == (b"\0", dots(10))


def test_xoff_takes_no_data():
    bench = Bench(EPSON, "xoff on")
    assert bench.device.room(0) == 0
    bench.wait(1, "xoff off")
    assert bench.device.room(1) > 0


def test_a_brown_out_comes_at_the_same_row_every_time():
    bench = Bench(EPSON, "brownout 30")
    for _ in range(2):
        assert bench.send(b"\x1b@" + raster(100) + ASK, 1) == b""
        assert not bench.device.reachable
        bench.wait(2)
    assert bench.paper == dots(30) * 2


def test_a_busy_printer_is_on_line_and_answers_in_order_later():
    bench = Bench(EPSON, "busy 6")
    assert bench.send(ASK + POLL, 5.9) == b"\x16"
    assert bench.wait(0.2) == b"\0"


@pytest.mark.parametrize(("kind", "line"), [("ignores", "A"), ("prints", "rA")])
def test_a_clone_answers_only_in_real_time(kind, line):
    bench = Bench(CLONE, f"clone {kind}")
    assert (len(bench.send(ASK + POLL + b"A\n", 1)), bench.device.paper.lines) == (1, [line])


def test_an_epson_may_be_mute_while_its_cover_is_open():
    bench = Bench(EPSON, "mute on", "cover open")
    assert bench.send(POLL, 1) + bench.wait(1, "cover closed") == b""
    assert bench.send(POLL) == b"\x16"


@pytest.mark.parametrize("from_the_start", [False, True])
def test_automatic_status_follows_each_change(from_the_start):
    bench = Bench(EPSON)
    first = bench.wait(0, "report on") if from_the_start else bench.send(b"\x1da\xff")
    frames = [first, bench.wait(1), bench.wait(1, "cover open"), bench.wait(1), bench.wait(1, "cover closed")]
    assert [frame.hex() for frame in frames] == ["1400000f", "", "3c00000f", "", "1400000f"]
    assert bool(bench.wait(1, "power", "cover open")) == from_the_start


def test_a_real_time_pulse_works_off_line_in_pieces_and_once():
    bench = Bench(EPSON, "paper out")
    for byte in PULSE + b"\0\0":
        bench.send(bytes([byte]))
    assert len(bench.device.paper.pulses) == 1
    bench.wait(1, "paper in")
    assert len(bench.device.paper.pulses) == 1


def test_real_time_commands_act_inside_an_image():
    bench, row = Bench(EPSON), (POLL + PULSE).ljust(72, b"\1")
    assert bench.send(raster(1)[:8] + row, 1) == b"\x16"
    assert (bench.paper, len(bench.device.paper.pulses)) == (row, 1)


@pytest.mark.parametrize(("drop", "rows"), [("on", 40), ("off", 100)])
def test_closing_may_drop_what_is_not_printed(drop, rows):
    bench = Bench(EPSON, f"drop {drop}")
    bench.send(raster(100), 0.4)
    bench.device.host_closed()
    bench.wait(9)
    assert bench.paper == dots(rows)


@pytest.mark.parametrize(("skip", "answer"), [("on", b""), ("off", b"0")])
def test_nuls_may_never_end_a_compressed_image(skip, answer):
    bench, image = Bench(WOOSIM, f"skip {skip}"), define_compressed_image(72, 2, dots(2))
    assert bench.send(image[:7] + bytes(5000) + ASK_WOOSIM, 1) == answer
    if skip == "on":
        bench.send(image[7:] + b"\x1bX2\2", 1)
        assert (bench.paper, bench.device.errors) == (dots(2), [])


@pytest.mark.parametrize(("rows_a_second", "overflows"), [(90, False), (200, True)])
def test_a_long_raster_is_used_up_at_the_motors_speed(rows_a_second, overflows):
    bench, data = Bench(EPSON, "buffer 1024", "flow off"), raster(100)
    for start in range(0, len(data), 72):
        bench.send(data[start : start + 72], 1 / rows_a_second)
    assert 40 < bench.device.printed_rows <= 100
    bench.wait(9)
    assert (bench.device.dropped_bytes > 0, bench.paper == dots(100)) == (overflows, not overflows)


def test_a_power_cycle_resets_a_tcp_connection():
    with TcpServer(Device(find(EPSON))) as server, socket.create_connection(server.address, 10) as link:
        link.sendall(POLL)
        assert link.recv(1) == b"\x16"
        with server.lock:
            control(server.device, "power")
        with pytest.raises(ConnectionResetError):
            link.recv(1)


@pytest.mark.parametrize("line", ["cool 5", "cool a b", "brownout -1", "busy soon", "clone on", "button on"])
def test_a_wrong_control_is_refused(line):
    with pytest.raises(OptionError):
        Bench(EPSON, line)


@pytest.mark.parametrize(
    "word", ["cool", "brownout", "button", "xoff", "busy", "clone", "mute", "report", "drop", "skip"]
)
def test_the_help_names_the_control(word):
    assert re.search(rf"^  {word} ", HELP, re.MULTILINE)
