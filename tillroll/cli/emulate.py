"""`emulate`."""

import json
import os
import select
import signal
import sys
import time
from argparse import ArgumentParser, Namespace

from tillroll.cli.arguments import FOR_EMULATING, add_json, add_model, add_options, examples, settings_from
from tillroll.emulator.controls import HELP, control
from tillroll.emulator.device import Device
from tillroll.emulator.epos_server import EposServer
from tillroll.emulator.folder import save_in_folder
from tillroll.emulator.server import PtyServer, Server, TcpServer
from tillroll.errors import OptionError

QUIET_SECONDS = 0.7  # after which the paper counts as torn off


def define_emulate(parser: ArgumentParser) -> None:
    add_model(parser)
    add_options(parser, FOR_EMULATING)
    parser.add_argument("--port", type=int, help="listen on this loopback port (0 for any) instead of a pty")
    parser.add_argument("--epos", type=int, metavar="PORT", help="serve ePOS-Print over HTTPS on this loopback port")
    parser.add_argument("--output", default=".", metavar="FOLDER", help="where the pictures go (default: here)")
    parser.add_argument("--set", action="append", default=[], metavar="CONTROL", help="a control to start with")
    add_json(parser)
    parser.epilog = f"{parser.epilog}\n\ncontrols, for --set or to type while it runs:\n{HELP}"
    examples(parser, "emulate -m woosim-dt380 --output paper", "emulate -m escpos-80 --port 9100 --set 'paper 200'")


def run_emulate(arguments: Namespace) -> int:
    device = Device(settings_from(arguments).model)
    for line in arguments.set:
        control(device, line)
    for flag, port in (("--port", arguments.port), ("--epos", arguments.epos)):
        if port is not None and port not in range(65536):
            raise OptionError(f"{flag} {port} is not valid; use 0 to 65535")
    os.makedirs(arguments.output, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # so that it runs on in a shell's background
    with _server(device, arguments) as server:
        session = _Console(server, arguments)
        try:
            session.tell("uri", server.uri)
            while True:
                session.take_controls()
                session.collect(QUIET_SECONDS)
        except KeyboardInterrupt:
            session.collect(0)
    return 1 if device.errors else 0


def _server(device: Device, arguments: Namespace) -> Server:
    if arguments.epos is None:
        return PtyServer(device) if arguments.port is None else TcpServer(device, arguments.port)
    if arguments.port is not None:
        raise OptionError("give --port or --epos, not both")
    return EposServer(device, arguments.epos)


class _Console:
    def __init__(self, server: Server, arguments: Namespace) -> None:
        self._server, self._arguments = server, arguments
        self._inputs, self._typed = [0], b""
        self._errors_told = 0

    def tell(self, event: str, detail: object) -> None:
        print(json.dumps({event: str(detail)}) if self._arguments.json else f"{event}: {detail}", flush=True)

    def take_controls(self) -> None:
        try:
            if not select.select(self._inputs, [], [], 0.05)[0]:
                return
            typed = os.read(0, 4096)
        except OSError:
            typed = b""
        self._inputs = [0] if typed else []
        *lines, self._typed = (self._typed + typed).split(b"\n")
        for line in lines:
            try:
                with self._server.lock:
                    control(self._server.device, line.decode(errors="replace"))
            except OptionError as error:
                print(error, file=sys.stderr)

    def collect(self, quiet_seconds: float) -> None:
        device = self._server.device
        with self._server.lock:
            settled = time.monotonic() - self._server.last_received_at >= quiet_seconds
            settled &= device.idle or not quiet_seconds
            paper = device.take_paper() if settled and device.paper.used else None
            self._server.received.clear()
            if not quiet_seconds:
                device.end_of_stream()
        for error in device.errors[self._errors_told :]:
            self._errors_told += 1
            self.tell("error", error)
        if paper:
            self.tell("paper", save_in_folder(paper, self._arguments.output))
