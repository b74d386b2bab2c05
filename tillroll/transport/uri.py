"""Device URIs: `tillroll://KIND/ADDRESS?NAME=VALUE&...`."""

from collections.abc import Mapping
from typing import NamedTuple

from tillroll.errors import OptionError

SCHEME = "tillroll://"
EXAMPLES = {
    "usb": "usb/2a92:0001?serial=ABC",
    "serial": "serial/dev/ttyUSB0?baud=9600",
    "bluetooth": "bluetooth/00:15:0E:01:02:03",
    "tcp": "tcp/printer.example:9100",
    "epos": "epos/printer.example",
    "virtual": "virtual/home/me/receipts",
}
PARAMETERS = {
    "usb": ("serial", "port"),
    "serial": ("baud", "parity", "flow"),
    "bluetooth": ("channel",),
    "tcp": ("id",),
    "epos": ("id", "fingerprint", "tls"),
}
RAW_PORT = 9100
FOR_EVERY_KIND = ("model", "status", "buffer", "speed")


# Most URIs have nothing to escape, and urllib is slow to import.


def _quoted(text: str, safe: str = "") -> str:
    if text.isascii() and all(char.isalnum() or char in safe + "_.-~" for char in text):
        return text
    from urllib.parse import quote

    return quote(text, safe)


def _unquoted(text: str) -> str:
    if "%" not in text:
        return text
    from urllib.parse import unquote

    return unquote(text)


class DeviceUri(NamedTuple):
    kind: str
    address: str
    parameters: Mapping[str, str] = {}

    def __str__(self) -> str:
        query = "&".join(f"{_quoted(name)}={_quoted(value)}" for name, value in self.parameters.items())
        return f"{SCHEME}{self.kind}/{_quoted(self.address, '/:[]')}{query and '?' + query}"

    @property
    def place(self) -> str:
        """Where the printer is, for a message."""
        return self.path if self.kind in ("serial", "virtual") else self.address

    @property
    def path(self) -> str:
        return "/" + self.address

    @property
    def valid_parameters(self) -> tuple[str, ...]:
        return *PARAMETERS.get(self.kind, ()), *FOR_EVERY_KIND

    def wrong(self, reason: str) -> OptionError:
        return OptionError(f"{reason} in the device URI; a right one is {SCHEME}{EXAMPLES[self.kind]}")

    def choice(self, name: str, *valid: str) -> str:
        value = self.parameters.get(name, valid[0]).lower()
        if value not in valid:
            raise OptionError(f"{name}={value} in the device URI is not valid; use {', '.join(valid)}")
        return value

    def number(self, name: str, default: int, allowed: range) -> int:
        value = self.parameters.get(name, str(default))
        if not (value.isascii() and value.isdigit() and int(value) in allowed):
            raise OptionError(f"{name}={value} in the device URI is not valid; use {allowed[0]} to {allowed[-1]}")
        return int(value)

    def having(self, **parameters: object) -> "DeviceUri":
        return self._replace(parameters={**self.parameters, **{name: str(value) for name, value in parameters.items()}})


def parse_uri(text: str) -> DeviceUri:
    location, _, query = text[len(SCHEME) :].partition("?")
    kind, _, address = location.partition("/")
    if not text.lower().startswith(SCHEME) or kind not in EXAMPLES:
        raise OptionError(f"{text!r} is not a device URI; it begins with {SCHEME} and one of {', '.join(EXAMPLES)}")
    pairs = (pair.replace("+", " ").partition("=") for pair in query.split("&") if pair)
    uri = DeviceUri(
        kind, _unquoted(address).strip("/"), {_unquoted(name): _unquoted(value) for name, _, value in pairs}
    )
    if not uri.address or "\0" in uri.address:
        raise uri.wrong("the address is missing")
    valid = uri.valid_parameters
    for name in uri.parameters:
        if name not in valid:
            raise OptionError(f"a {kind} device URI has no parameter {name!r}; it takes {', '.join(valid)}")
    return uri
