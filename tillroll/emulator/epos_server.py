"""Puts a virtual Epson's ePOS-Print service on a loopback port."""

import contextlib
import hashlib
import os
import socket
import ssl
import subprocess
import tempfile
import threading
import time
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from tillroll.emulator.device import Device
from tillroll.emulator.epos_service import EposService
from tillroll.emulator.server import TICK_SECONDS, Server
from tillroll.epos import PATH
from tillroll.epos.response import NO_DEVICE, Response
from tillroll.errors import MissingToolError, OptionError

USUAL_TIMEOUT_MS = 60_000
LARGEST_REQUEST_BYTES = 4 << 20


def _self_signed() -> tuple[ssl.SSLContext, str]:
    """With the certificate's SHA-256. Like a printer's, it names the address that the factory gives."""
    with tempfile.TemporaryDirectory() as folder:
        key, certificate = os.path.join(folder, "key"), os.path.join(folder, "certificate")
        words = ["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
        words += ["-subj", "/CN=192.168.192.168", "-keyout", key, "-out", certificate]
        try:
            subprocess.run(["openssl", *words], capture_output=True, check=True)
        except FileNotFoundError:
            raise MissingToolError("openssl", "openssl") from None
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, key)
        with open(certificate) as file:
            return context, hashlib.sha256(ssl.PEM_cert_to_DER_cert(file.read())).hexdigest()


class EposServer(Server):
    """While its cable is out, or it is silent, it hangs up where it would answer."""

    def __init__(self, device: Device, port: int = 0, host: str = "127.0.0.1", *, tls: bool = True) -> None:
        if not device.model.driver.is_escpos:
            raise OptionError(f"ePOS-Print is for ESC/POS printers, and {device.model.name} is none")
        super().__init__(device)
        self.service = EposService(device)
        context, self.fingerprint = _self_signed() if tls else (None, "")
        answer = self._answer

        class Handler(BaseHTTPRequestHandler):
            protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

            def handle(self) -> None:
                with contextlib.suppress(OSError, ValueError):
                    super().handle()

            def do_POST(self) -> None:
                body = self.rfile.read(min(LARGEST_REQUEST_BYTES, int(self.headers.get("Content-Length", 0))))
                if urlsplit(self.path).path != PATH:
                    self.send_error(HTTPStatus.NOT_FOUND)
                elif (data := answer(parse_qs(urlsplit(self.path).query), body)) is None:
                    self.close_connection = True
                else:
                    self.send_response(HTTPStatus.OK)
                    self.send_header("Content-Type", "text/xml; charset=utf-8")
                    self.send_header("Content-Length", str(len(data)))
                    self.end_headers()
                    self.wfile.write(data)

            def log_message(self, format: str, *args: object) -> None:
                """The paper is the log."""

        class Web(ThreadingHTTPServer):
            def server_bind(self) -> None:  # without looking up its own name
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                self.socket.bind(self.server_address)

        self._web = Web((host, port), Handler)
        if context:
            self._web.socket = context.wrap_socket(self._web.socket, server_side=True, do_handshake_on_connect=False)
        self.uri = f"tillroll://epos/{host}:{self._web.socket.getsockname()[1]}" + ("" if tls else "?tls=off")
        threading.Thread(target=self._web.serve_forever, args=(0.05,), daemon=True).start()

    def _answer(self, query: dict[str, list[str]], body: bytes) -> bytes | None:
        device = self.device
        with self.lock:
            if not device.reachable or self._stopping:
                return None
            if query.get("devid") != ["local_printer"]:
                return Response(False, NO_DEVICE).write()
            self.received += body
            self.last_received_at = time.monotonic()
            timeout_seconds = int(query.get("timeout", [USUAL_TIMEOUT_MS])[0]) / 1000
            request = self.service.receive(body, self.last_received_at, timeout_seconds)
        while not (request.response or request.is_dead or self._stopping) and device.reachable:
            time.sleep(TICK_SECONDS)
        is_heard = request.response and device.reachable and not device.behaviour.silent
        return request.response.write(request.job_id) if request.response and is_heard else None

    def _serve(self) -> None:
        while not self._stopping:
            with self.lock:
                self.service.advance(time.monotonic())
            time.sleep(TICK_SECONDS)

    def _close(self) -> None:
        self._web.shutdown()
        self._web.server_close()
