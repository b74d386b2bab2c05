"""Posts documents to a printer's web service."""

import hashlib
import http.client
import re
import select
import socket
import ssl

from tillroll.errors import LinkError, OptionError
from tillroll.transport.tcp import open_socket
from tillroll.transport.uri import DeviceUri

LONGEST_ANSWER_BYTES = 1 << 16
HANDSHAKE_SECONDS = 10.0  # a printer's processor is slow at TLS
HEADERS = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": '""'}


class AnswerLostError(LinkError):
    """The printer may have the request, or may not."""


class WebService:
    """One request at a time, on a connection that is kept while the printer allows."""

    def __init__(self, uri: DeviceUri) -> None:
        self._uri = uri
        self._uses_tls = uri.choice("tls", "on", "off") == "on"
        self._fingerprint = uri.parameters.get("fingerprint", "").replace(":", "").lower()
        if "fingerprint" in uri.parameters and not (self._uses_tls and re.fullmatch("[0-9a-f]{64}", self._fingerprint)):
            raise OptionError("fingerprint= in the device URI takes the 64 hex digits of a SHA-256, and needs TLS")
        self._web: http.client.HTTPConnection | None = None

    def _connect(self) -> http.client.HTTPConnection:
        connection = socket.socket(fileno=open_socket(self._uri, 443 if self._uses_tls else 80).detach())
        connection.settimeout(HANDSHAKE_SECONDS)
        host, port = connection.getpeername()[:2]
        if self._uses_tls:
            # The certificate is self-signed and names the factory's address, so only its fingerprint can be checked.
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
            context.set_ciphers("DEFAULT")  # Python's own list lacks those of older printers
            try:
                connection = secured = context.wrap_socket(connection)
            except OSError as error:
                connection.close()
                raise LinkError(f"{self._uri.address} does not speak HTTPS: {error.strerror or error}") from None
            found = hashlib.sha256(secured.getpeercert(binary_form=True) or b"").hexdigest()
            if self._fingerprint not in ("", found):
                secured.close()
                raise LinkError(f"the certificate of {self._uri.address} is not the pinned one; its SHA-256 is {found}")
        web = http.client.HTTPConnection(host, port)
        web.sock = connection
        return web

    def post(self, path: str, body: bytes, seconds: float) -> bytes:
        """A LinkError other than AnswerLostError means that the printer did not take the request."""
        if self._web is None or self._web.sock is None or select.select([self._web.sock], [], [], 0)[0]:
            self.close()
            self._web = self._connect()
        web, address = self._web, self._uri.address
        try:
            web.sock.settimeout(seconds)
            web.request("POST", path, body, HEADERS)
            response = web.getresponse()
            answer = response.read(LONGEST_ANSWER_BYTES)
        except (OSError, http.client.HTTPException) as error:
            self.close()
            raise AnswerLostError(f"{address} did not answer: {getattr(error, 'strerror', None) or error}") from None
        if not response.isclosed():
            self.close()
        if response.status == http.HTTPStatus.SERVICE_UNAVAILABLE:
            raise LinkError(f"{address} refuses ePOS-Print; switch off Server Direct Print on the printer's web page")
        if response.status != http.HTTPStatus.OK:
            raise LinkError(
                f"{address} answered HTTP {response.status}; switch on ePOS-Print on the printer's web page"
            )
        return answer

    def close(self) -> None:
        if self._web:
            self._web.close()
            self._web = None
