"""The DNS messages with which printers are found: RFC 1035, 6762 and 6763. No I/O."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

GROUP, PORT = "224.0.0.251", 5353
A, PTR, TXT, SRV = 1, 12, 16, 33
INTERNET = 1
MOST_LABELS = 128  # a name has at most 255 bytes, so more steps than this are a loop
MOST_RECORDS = 20_000  # far more than a shop's printers have; it bounds what a flood can cost

Name = tuple[bytes, ...]
RAW: Name = (b"_pdl-datastream", b"_tcp", b"local")
IPP: Name = (b"_ipp", b"_tcp", b"local")


class Service(NamedTuple):
    name: str
    host: str
    raw_port: int | None  # None for IPP, whose port swallows raw bytes
    text: dict[str, str]
    addresses: list[str]
    sender: str


def query(name: Name, kind: int) -> bytes:
    labels = b"".join(bytes([len(label)]) + label for label in name)
    return struct.pack("!6H", 0, 0, 1, 0, 0, 0) + labels + struct.pack("!BHH", 0, kind, INTERNET)


def _name(message: bytes, at: int) -> tuple[Name, int]:
    """The name, and where the next field begins."""
    labels: list[bytes] = []
    end = 0
    for _ in range(MOST_LABELS):
        size = message[at]
        if size == 0:
            return tuple(labels), end or at + 1
        if size >= 0xC0:
            end, at = end or at + 2, (size & 0x3F) << 8 | message[at + 1]
        elif size < 0x40:
            labels.append(message[at + 1 : at + 1 + size])
            at += 1 + size
    raise ValueError("the name never ends")


def _folded(name: Name) -> Name:
    return tuple(label.lower() for label in name)


def _text(data: bytes) -> dict[str, str]:
    fields: dict[str, str] = {}
    while data:
        key, _, value = data[1 : 1 + data[0]].decode(errors="replace").partition("=")
        fields.setdefault(key.lower(), value)
        data = data[1 + data[0] :]
    return fields


class Records:
    """What the answers so far have said."""

    def __init__(self) -> None:
        self._instances: dict[Name, tuple[bytes, str]] = {}  # with the name as it is spelt, and the sender
        self._places: dict[Name, tuple[Name, int]] = {}
        self._texts: dict[Name, dict[str, str]] = {}
        self._addresses: dict[Name, set[str]] = {}
        self._count = 0

    def add(self, message: bytes, sender: str) -> None:
        """A message counts as far as it is well formed."""
        try:
            _, flags, questions, *counts = struct.unpack_from("!6H", message)
            if not flags & 0x8000:  # another machine's question
                return
            at = 12
            for _ in range(questions):
                at = _name(message, at)[1] + 4
            for _ in range(min(sum(counts), MOST_RECORDS - self._count)):
                name, at = _name(message, at)
                kind, _, ttl_seconds, size = struct.unpack_from("!HHIH", message, at)
                start, at = at + 10, at + 10 + size
                if ttl_seconds and at <= len(message):  # 0 is a goodbye
                    self._count += 1
                    self._keep(_folded(name), kind, message[:at], start, sender)
        except (IndexError, ValueError, struct.error):
            return

    def _keep(self, name: Name, kind: int, message: bytes, start: int, sender: str) -> None:
        data = message[start:]
        if kind == PTR and name in (RAW, IPP):
            instance = _name(message, start)[0]
            if _folded(instance[1:]) == name:
                self._instances[_folded(instance)] = instance[0], sender
        elif kind == SRV:
            self._places[name] = _folded(_name(message, start + 6)[0]), int.from_bytes(data[4:6])
        elif kind == TXT:
            self._texts[name] = _text(data)
        elif kind == A and len(data) == 4:
            self._addresses.setdefault(name, set()).add(".".join(map(str, data)))

    def questions(self) -> Iterator[bytes]:
        """Those for the services, and for whatever their answers have left out."""
        yield from (query(RAW, PTR), query(IPP, PTR))
        for instance in self._instances:
            if instance not in self._texts:
                yield query(instance, TXT)
            if instance not in self._places:
                yield query(instance, SRV)
            elif (host := self._places[instance][0]) not in self._addresses:
                yield query(host, A)

    def services(self) -> Iterator[Service]:
        for instance, (spelt, sender) in self._instances.items():
            host, port = self._places.get(instance, ((), 0))
            if host and port:  # port 0 only reserves the name
                yield Service(
                    spelt.decode(errors="replace"),
                    host[0].decode(errors="replace"),
                    port if instance[1:] == RAW else None,
                    self._texts.get(instance, {}),
                    sorted(self._addresses.get(host, ())),
                    sender,
                )
