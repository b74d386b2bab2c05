"""The backend as a program, with no scheduler."""

import os
import socket
import subprocess

import pytest

from devtools.cupsd import wait_for
from tests.support import block_page, program_call, run_program, said, stream_of_pages
from tillroll.cups.backend.listing import device_lines
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find
from tillroll.transport.discovery import Found
from tillroll.transport.uri import DeviceUri

BACKEND, MODEL = "backend/tillroll", "woosim-i350"
STREAM = stream_of_pages(MODEL, [block_page(MODEL)])


@pytest.fixture
def printer():
    with TcpServer(Device(find(MODEL))) as server:
        yield server


def test_it_runs_without_the_channels_and_reports_the_battery(tmp_path, printer):
    result = run_program(BACKEND, MODEL, tmp_path, STREAM, DEVICE_URI=printer.uri)
    assert (result.returncode, said(result, "INFO")[-1]) == (0, "The printer confirmed the job")
    assert "marker-levels=100" in said(result, "ATTR")[1]
    assert printer.device.paper.row == 160


def test_a_raw_file_is_sent_once_for_each_copy_with_the_model_from_the_uri(tmp_path, printer):
    (tmp_path / "job").write_bytes(b"line\n")
    more = {"PPD": "", "DEVICE_URI": f"{printer.uri}?model={MODEL}", "FINAL_CONTENT_TYPE": "printer/till"}
    result = run_program(BACKEND, MODEL, tmp_path, path=tmp_path / "job", copies=3, **more)
    assert (result.returncode, printer.device.paper.lines, len(said(result, "PAGE"))) == (0, ["line"] * 3, 3)


def test_with_no_model_the_bytes_go_out_alone_and_unconfirmed(tmp_path, printer):
    result = run_program(BACKEND, MODEL, tmp_path, STREAM, PPD="", DEVICE_URI=printer.uri)
    assert (result.returncode, "does not confirm" in said(result, "WARNING")[0]) == (0, True)
    wait_for(lambda: printer.received == STREAM, "the bytes")


def test_a_wrong_uri_holds_the_job_and_leaves_the_queue_running(tmp_path):
    result = run_program(BACKEND, MODEL, tmp_path, STREAM, DEVICE_URI="tillroll://serial/etc/hostname")
    assert (result.returncode, len(said(result, "ERROR"))) == (3, 1)


def test_the_back_channel_and_the_side_channel(tmp_path, printer):
    back, their_back = os.pipe()
    side, their_side = socket.socketpair()
    call = program_call(BACKEND, MODEL, tmp_path, DEVICE_URI=printer.uri, FINAL_CONTENT_TYPE="printer/till")
    call["args"] = ["bash", "-c", f'exec "$@" 3>&{their_back} 4<&{their_side.fileno()}', "-", *call["args"]]
    side.settimeout(30)

    def ask(command):
        side.sendall(bytes((command, 0, 0, 0)))
        return side.recv(2048)

    with subprocess.Popen(
        **call, stdin=subprocess.PIPE, bufsize=0, pass_fds=(their_back, their_side.fileno())
    ) as process:
        os.close(their_back)
        process.stdin.write(b"\x1bY\xff")
        assert ask(2) == b"\2\1\0\0"
        assert os.read(back, 100).startswith(b"i350(RX)")
        assert [ask(command) for command in (3, 5, 8, 6)] == [
            b"\3\1\0\1\1",
            b"\5\1\0\1\1",
            b"\x08\1\0\1\1",
            b"\6\7\0\0",
        ]
        assert ask(4)[4:] == b"MFG:Woosim;MDL:WSP-i350;"
    assert process.returncode == 0


def test_a_devices_name_cannot_break_its_line():
    found = Found(
        DeviceUri("usb", "2a92:0001", {"serial": 'a "b'}), 'x"\ndirect evil', find("woosim-dt380"), likely=True
    )
    assert next(device_lines([found])) == (
        'direct tillroll://usb/2a92:0001?serial=a%20%22b "Woosim WSP-DT380" '
        '"x  direct evil, Tillroll" "MFG:Woosim;MDL:WSP-DT380;" ""'
    )


def test_the_queue_remembers_a_silent_printer_until_its_uri_changes(tmp_path, printer):
    printer.device.behaviour.silent = True

    def polls(query):
        printer.received.clear()
        more = {"DEVICE_URI": f"{printer.uri}?speed={query}", "CUPS_CACHEDIR": str(tmp_path), "PRINTER": "till"}
        assert run_program(BACKEND, MODEL, tmp_path, STREAM, **more).returncode == 0
        return printer.received.count(b"\x10\x04\x04")

    assert [count > 2 for count in map(polls, (900, 900, 901))] == [True, False, True]


@pytest.mark.parametrize(
    ("options", "final_type", "pulses"),
    [("", "application/vnd.tillroll", 0), ("", "printer/till", 1), ("tillroll-stream", "printer/till", 0)],
)
def test_an_old_jobs_pulse_is_left_out_if_it_is_ours(tmp_path, printer, options, final_type, pulses):
    printer.device.engine.model = printer.device.model._replace(drawer=True)
    more = {"options": f"time-at-creation=1000 {options}", "DEVICE_URI": printer.uri, "FINAL_CONTENT_TYPE": final_type}
    result = run_program(BACKEND, MODEL, tmp_path, STREAM + b"\x1bp\0\x32\x32", **more)
    assert (len(printer.device.paper.pulses), len(said(result, "WARNING"))) == (pulses, 1 - pulses)


def test_a_class_moves_on_while_a_connection_is_being_made(tmp_path):
    with socket.create_server(("127.0.0.1", 0), backlog=0) as deaf, socket.create_connection(deaf.getsockname()):
        uri = f"tillroll://tcp/127.0.0.1:{deaf.getsockname()[1]}"
        result = run_program(BACKEND, MODEL, tmp_path, STREAM, DEVICE_URI=uri, CLASS="tills")
    # It has not waited for the connection to time out.
    assert (result.returncode, said(result, "INFO")[-1].startswith("The printer is not ready")) == (1, True)
