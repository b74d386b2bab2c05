import json
import threading

import pytest

from devtools.cupsd import wait_for
from tests.support import SAMPLES, black, saved, tillroll
from tillroll.api import Printer, download, read_card, secured_reader, smart_card, store_logo
from tillroll.api.flash import logo_pcx
from tillroll.dialects import replies, woosim
from tillroll.emulator import render
from tillroll.emulator.device import Device
from tillroll.emulator.server import PtyServer
from tillroll.errors import CommandError, DocumentError, OptionError, StreamError
from tillroll.job.settings import resolve
from tillroll.models import find

MODEL, NUMBER = "woosim-r240", "4111111111111111"
TRACKS = {1: f"B{NUMBER}^CARDHOLDER^2912", 2: f"{NUMBER}=2912", 3: "0123"}


@pytest.fixture
def server():
    with PtyServer(Device(find(MODEL))) as running:
        yield running


@pytest.fixture
def printer(server):
    return Printer(server.uri, MODEL)


def swipe_when_asked(server):
    def swipe():
        wait_for(lambda: server.device.engine.card_mode, "the reader")
        with server.lock:
            server.device.swipe(TRACKS)

    threading.Thread(target=swipe, daemon=True).start()


@pytest.mark.parametrize(
    ("reply", "first", "tracks"),
    [
        ("02 43 31 31 1C 41 1C 03 0D 0A", 1, {1: "A"}),
        ("02 44 31 31 1C 32 03 0D 0A", 1, {2: "2"}),
        ("02 45 31 31 1C 1C 41 1C 32 1C 03 0D 0A", 1, {1: "A", 2: "2"}),
        ("02 45 31 31 1C 1C 1C 32 1C 03 0D 0A", 1, {1: "", 2: "2"}),
        ("02 46 31 31 1C 1C 41 1C 32 1C 33 1C 03 0D 0A", 1, {1: "A", 2: "2", 3: "3"}),
        ("02 47 31 31 1C 33 03 0D 0A", 1, {3: "3"}),
        ("02 43 31 31 1C 32 1C 03 0D 0A", 2, {2: "2"}),
        ("02 44 31 31 1C 33 03 0D 0A", 2, {3: "3"}),
        ("30 02 45 31 31 1C 1C 32 1C 33 1C 03 0D 0A", 2, {2: "2", 3: "3"}),
        ("02 44 31 31 1C 32 03 0D", 1, None),
    ],
)
def test_every_reply_format_of_the_manual(reply, first, tracks):
    assert replies.card_tracks(bytes.fromhex(reply), first) == tracks


@pytest.mark.parametrize("tracks", [(1,), (2,), (3,), (1, 2), (1, 2, 3)])
def test_every_track_mode(server, printer, tracks):
    swipe_when_asked(server)
    card = read_card(printer, tracks)
    assert card.tracks == {track: TRACKS[track] for track in tracks}
    assert NUMBER not in f"{card} {card!r}"


@pytest.mark.parametrize("how", [{"seconds": 0.1}, {"cancelled": lambda: True}])
def test_a_time_out_or_a_cancel_leaves_the_reader(server, printer, how):
    assert read_card(printer, **how) is None
    wait_for(lambda: server.received.endswith(b"\x1bME\x04"), "the cancel")


def test_a_mode_that_the_model_lacks():
    with pytest.raises(OptionError, match="no command for reading track 3"):
        read_card(Printer("tillroll://serial/dev/none", "star-sm-t3xx"), (3,))


@pytest.mark.parametrize("reveal", [False, True])
def test_the_command_masks_the_number_unless_asked(server, reveal):
    swipe_when_asked(server)
    result = tillroll("card", "--device", server.uri, "-m", MODEL, "--json", *["--reveal"] * reveal)
    assert json.loads(result.stdout)["number"] == (NUMBER if reveal else "************1111")
    assert (NUMBER.encode() in result.stdout + result.stderr, b"CARDHOLDER" in result.stdout) == (reveal, reveal)


def test_the_secured_reader(server, printer):
    server.device.engine.secured_reader = lambda request: request[::-1]
    with secured_reader(printer) as reader:
        assert reader.exchange(b"abc") == b"cba"
        swipe_when_asked(server)
        assert TRACKS[2].encode() in reader.receive()
    wait_for(lambda: server.received.endswith(b"\x1bMJ\x1bMS\0\3abc\x1bMX"), "the end of the mode")


def test_smart_card_bytes_are_never_printer_commands(server, printer):
    server.device.engine.smart_card = lambda request: b"\x90\0"
    with pytest.raises(CommandError, match="7E 04 7E"), smart_card(printer) as card:
        assert card.exchange(b"\x1dV\1\n~").startswith(b"\x90\0")
        card.exchange(b"\x04~")
    assert printer.status().name == "R240(RX)"
    assert (server.device.errors, server.device.paper.row) == ([], 0)


def test_flash_needs_confirmation(server, printer):
    with pytest.raises(OptionError, match="confirm=True"):
        download(printer, woosim.FONT, b"font")
    result = tillroll("logo", "--device", server.uri, "-m", MODEL, SAMPLES / "logo-transparent.png", input=b"yes\n")
    assert (result.returncode, b"--yes" in result.stderr, server.received) == (1, True, b"")


def test_a_stored_logo_prints(server, printer, tmp_path):
    (tmp_path / "logo.pcx").write_bytes(saved(black(64, 20), "PCX"))
    for path in (tmp_path / "logo.pcx", SAMPLES / "logo-transparent.png"):
        assert tillroll("logo", "--device", server.uri, "-m", MODEL, "--yes", path).returncode == 0
    printer.send(woosim.print_logo(0))
    assert (server.device.engine.flash_writes, server.device.paper.rows()) == (2, (b"\xff" * 8 + bytes(40)) * 20)


def test_logos_and_lines_that_the_manual_rules_out(printer):
    with pytest.raises(DocumentError, match="2400 dots"):
        store_logo(printer, saved(black(8, 2401), "PCX"), confirm=True)
    with pytest.raises(OptionError, match="115200"):
        download(Printer("tillroll://serial/dev/none?baud=230400", MODEL), woosim.LOGO, b"", confirm=True)


def test_queries(printer):
    with printer.talk() as conversation:
        assert conversation.ask(woosim.measure_ascii(24, 24, b"abcd"), replies.text_width_dots) == 48
    with PtyServer(Device(find("wizarpos-58"))) as terminal:
        wizar = Printer(terminal.uri, "wizarpos-58")
        assert wizar.status().name == "Tillroll emulator"
        with wizar.talk() as conversation:
            assert conversation.ask(b"\x1b>", replies.font_library).description == "system fonts"


@pytest.mark.parametrize(
    ("name", "firmware", "most_kb"),
    [
        *(("woosim-s", "M37702", 25), ("woosim-s", "M16C", 32), ("woosim-s", "ARM", 243), ("woosim-s", "RX", 243)),
        *(("woosim-s", "Unknown", 25), (MODEL, "Unknown", 243)),
    ],
)
def test_a_logo_fits_the_firmware(name, firmware, most_kb):
    settings = resolve(find(name), {})
    settings = settings._replace(model=settings.model._replace(firmware=firmware))
    largest = saved(black(64, 20), "PCX").ljust(most_kb * 1024, b"\0")
    render(settings.model, woosim.download(woosim.LOGO, logo_pcx(largest, settings)))
    with pytest.raises(DocumentError, match=f"at most {most_kb} KB; this is {most_kb + 1}"):
        logo_pcx(largest + b"\0", settings)
    if firmware != "Unknown":
        with pytest.raises(StreamError, match=f"holds {most_kb} KB"):
            render(settings.model, woosim.download(woosim.LOGO, largest + b"\0"))


def test_a_logo_that_old_firmware_may_not_hold_is_not_sent(server):
    with pytest.raises(DocumentError, match="set the option Firmware"):
        download(Printer(server.uri, "woosim-s"), woosim.LOGO, bytes(26 * 1024), confirm=True)
    assert server.received == b""
