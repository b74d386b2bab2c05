"""The HTTP server: who may ask, how much, and which route answers."""

import asyncio
import contextlib
import io
import json
import logging
import math
import re
import socket
import time
from collections.abc import AsyncIterator
from http import HTTPStatus
from typing import cast

from aiohttp import web

from tillroll.epos import response as codes
from tillroll.errors import QueueError, TillrollError
from tillroll.printable import printable
from tillroll.server import epos_route, json_routes
from tillroll.server.access import Access
from tillroll.server.refusal import RefusalError
from tillroll.server.spooler import Spooler

MB = 1 << 20
MOST_DOCUMENT_BYTES = 16 * MB  # a photograph from a phone fits
MOST_XML_BYTES = 4 * MB  # five metres of picture
MOST_BYTES_AT_ONCE = 32 * MB  # of all requests together, which bounds our memory
MOST_CONNECTIONS = 128  # a browser opens up to six
SILENCE_SECONDS = 30.0  # after which a connection gives up its place
CLOSING_SECONDS = 3.0  # for receipts that are printing when we are told to stop
EPOS_PRINT, EPOS_DISPLAY = "/cgi-bin/epos/service.cgi", "/cgi-bin/eposDisp/service.cgi"
EPOS_CODES = {HTTPStatus.REQUEST_ENTITY_TOO_LARGE: codes.TOO_LARGE, HTTPStatus.SERVICE_UNAVAILABLE: codes.TOO_MANY}
JOB_PATH = re.compile(r"/jobs/([1-9][0-9]{0,8})")
METHODS = {"/print": "POST", "/status": "GET", EPOS_PRINT: "POST", EPOS_DISPLAY: "POST"}
log = logging.getLogger(__name__)


class _TurnAway(asyncio.Protocol):
    """Answers a connection that is one too many."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        body = json.dumps({"error": f"{MOST_CONNECTIONS} connections are open already"})
        head = "HTTP/1.1 503 Service Unavailable\r\nContent-Type: application/json\r\nConnection: close\r\n"
        cast(asyncio.Transport, transport).write(f"{head}Content-Length: {len(body)}\r\n\r\n{body}".encode())
        # To close before the request has come would reset the connection, and lose the answer.
        asyncio.get_running_loop().call_later(0.5, transport.close)


def _xml(body: bytes) -> web.Response:
    return web.Response(body=body, content_type="text/xml", charset="utf-8")


class HttpPort:
    def __init__(self, spooler: Spooler, access: Access) -> None:
        self._spooler, self._access = spooler, access
        self._bytes_held, self._closes_at = 0, math.inf
        self._silent: dict[object, asyncio.TimerHandle] = {}  # aiohttp times a connection only after its first request
        self._web = web.Server(self._handle, access_log=None, keepalive_timeout=SILENCE_SECONDS, auto_decompress=False)

    async def start(self, listener: socket.socket) -> None:
        self._listening = await asyncio.get_running_loop().create_server(self._connect, sock=listener)

    async def close(self) -> None:
        self._listening.close()
        self._closes_at = time.monotonic() + CLOSING_SECONDS
        await self._web.shutdown(CLOSING_SECONDS + 2)

    def _connect(self) -> asyncio.BaseProtocol:
        if len(self._web.connections) >= MOST_CONNECTIONS:
            return _TurnAway()
        connection = self._web()
        self._silent[connection] = asyncio.get_running_loop().call_later(SILENCE_SECONDS, self._drop, connection)
        return connection

    def _drop(self, connection: web.RequestHandler) -> None:
        del self._silent[connection]
        connection.force_close()

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        if timer := self._silent.pop(request.protocol, None):
            timer.cancel()
        try:
            self._admit(request)
            response = await self._route(request)
        except TillrollError as error:
            usual = HTTPStatus.SERVICE_UNAVAILABLE if isinstance(error, QueueError) else HTTPStatus.BAD_REQUEST
            status = error.status if isinstance(error, RefusalError) else usual
            if request.path == EPOS_PRINT and status in EPOS_CODES:
                response = _xml(epos_route.failure(EPOS_CODES[status], error).write())
            else:
                log.warning("refused %s", printable(f"{request.method} {request.path[:100]}: {error}"))
                response = web.json_response({"error": str(error)}, status=status)
        response.headers.update({"Vary": "Origin", "Cache-Control": "no-store"})
        if (origin := request.headers.get("Origin")) in self._access.origins:
            response.headers["Access-Control-Allow-Origin"] = str(origin)
        return response

    def _admit(self, request: web.BaseRequest) -> None:
        for origin in request.headers.getall("Origin", ()):
            if origin not in self._access.origins:
                raise RefusalError(HTTPStatus.FORBIDDEN, f"the origin {origin[:200]!r} is not listed with --origin")
        local_address = request.transport.get_extra_info("sockname")[0] if request.transport else ""
        for host in request.headers.getall("Host", ()):
            if not self._access.is_our_host(host, local_address):
                raise RefusalError(HTTPStatus.FORBIDDEN, f"the host {host[:200]!r} is not ours, nor listed with --host")

    async def _route(self, request: web.BaseRequest) -> web.Response:
        job = JOB_PATH.fullmatch(request.path)
        if (method := "GET" if job else METHODS.get(request.path)) is None:
            raise RefusalError(HTTPStatus.NOT_FOUND, f"the routes are /print, /jobs/NUMBER, /status and {EPOS_PRINT}")
        if request.method == "OPTIONS":
            return _preflight(request, method)
        if request.method != method:
            raise RefusalError(HTTPStatus.METHOD_NOT_ALLOWED, f"use {method}")
        if job:
            return web.json_response(await json_routes.job_facts(self._spooler, int(job[1])))
        if request.path == "/status":
            return web.json_response(await json_routes.status_facts(self._spooler))
        if request.path == EPOS_DISPLAY:
            return _xml(epos_route.NO_DISPLAY)
        if request.path == EPOS_PRINT:
            async with self._body(request, MOST_XML_BYTES) as body:
                return _xml(await epos_route.answer(self._spooler, body, request.query, lambda: self._waits(request)))
        async with self._body(request, MOST_DOCUMENT_BYTES) as body:
            declared = request.content_type, request.charset
            facts = await json_routes.print_document(self._spooler, body, request.query.items(), *declared)
        return web.json_response(facts)

    def _waits(self, request: web.BaseRequest) -> bool:
        """Only some versions of aiohttp cancel the handler of a client that hangs up."""
        return bool(request.transport and not request.transport.is_closing() and time.monotonic() < self._closes_at)

    @contextlib.asynccontextmanager
    async def _body(self, request: web.BaseRequest, most_bytes: int) -> AsyncIterator[bytes]:
        too_large = RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"a body may have at most {most_bytes // MB} MB")
        if (request.content_length or 0) > most_bytes:
            raise too_large
        if request.headers.get("Content-Encoding", "identity").lower() != "identity":
            raise RefusalError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send the body uncompressed")
        if request.headers.get("Expect", "").lower() == "100-continue" and request.transport:
            request.transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        received, size_bytes = io.BytesIO(), 0  # which gives up its bytes without a copy
        try:
            while chunk := await _next_chunk(request):
                size_bytes += len(chunk)
                self._bytes_held += len(chunk)
                if size_bytes > most_bytes:
                    raise too_large
                if self._bytes_held > MOST_BYTES_AT_ONCE:
                    raise RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, "too much is being sent at once; try again")
                received.write(chunk)
            yield received.getvalue()
        finally:
            self._bytes_held -= size_bytes


async def _next_chunk(request: web.BaseRequest) -> bytes:
    try:
        async with asyncio.timeout(SILENCE_SECONDS):
            return await request.content.readany()
    except (OSError, web.RequestPayloadError):  # a time-out is an OSError too
        raise RefusalError(HTTPStatus.BAD_REQUEST, "the body did not arrive whole") from None


def _preflight(request: web.BaseRequest, method: str) -> web.Response:
    asked = re.findall(r"[\w-]+", request.headers.get("Access-Control-Request-Headers", ""), re.ASCII)
    headers = {
        "Access-Control-Allow-Methods": f"{method}, OPTIONS",
        "Access-Control-Allow-Headers": ", ".join(asked or ("content-type", "if-modified-since", "soapaction")),
        "Access-Control-Allow-Private-Network": "true",  # older Chromes ask before a public site may reach us
        "Access-Control-Max-Age": "600",
    }
    return web.Response(headers=headers)
