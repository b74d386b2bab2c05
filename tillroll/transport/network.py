"""Asks the local IPv4 networks for their printers, by mDNS and SNMP. It sends only UDP, and never to a print port.

A queue asks before every job, so this has to load and answer in milliseconds, which zeroconf does not. CUPS's own
backends would not do either: `dnssd` needs Avahi on this machine, and `snmp` connects to port 9100 of what it finds.
"""

import fcntl
import os
import select
import socket
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from typing import NamedTuple

from tillroll.errors import LinkError
from tillroll.transport import mdns, snmp
from tillroll.transport.sightings import Sighting, sightings

SWITCH = "TILLROLL_DISCOVERY"  # "off" keeps every question off the network
SEARCH_SECONDS = 2.0
HOST_SECONDS = 0.8
REPEAT_SECONDS = 0.6  # a datagram may be lost, and a printer on Wi-Fi may be asleep
OLD_ADDRESS_SECONDS = 0.1  # for a printer to answer where it was, before everyone is asked
SETTLE_SECONDS = 0.15  # for the other answers, after the first; mDNS holds one back for up to 120 ms
MOST_HOSTS = 1000
MOST_BYTES = 9000  # in an mDNS message
EVERYONE = "255.255.255.255"
# From linux/in.h, linux/sockios.h and net/if.h.
IP_PKTINFO = 8
GET_FLAGS, GET_ADDRESS, GET_NETMASK = 0x8913, 0x8915, 0x891B
UP, BROADCAST, POINT_TO_POINT, MULTICAST = 0x1, 0x2, 0x10, 0x1000


class _Interface(NamedTuple):
    number: int
    flags: int
    address: int
    netmask: int

    @property
    def membership(self) -> bytes:
        return struct.pack("4s4si", socket.inet_aton(mdns.GROUP), self.address.to_bytes(4), self.number)

    @property
    def way_out(self) -> tuple[int, int, bytes]:
        return socket.IPPROTO_IP, IP_PKTINFO, struct.pack("i4s4x", self.number, self.address.to_bytes(4))

    @property
    def broadcast(self) -> str:
        return socket.inet_ntoa((self.address | ~self.netmask & 0xFFFFFFFF).to_bytes(4))

    def reaches(self, address: str) -> bool:
        return not (int.from_bytes(socket.inet_aton(address)) ^ self.address) & self.netmask


def _interfaces(handle: socket.socket) -> Iterator[_Interface]:
    """Those on a local network: not the loopback, a VPN or a mobile link."""
    for number, name in socket.if_nameindex():
        with suppress(OSError):  # it has no IPv4 address
            flags, address, netmask = (
                fcntl.ioctl(handle, request, struct.pack("40s", os.fsencode(name)))
                for request in (GET_FLAGS, GET_ADDRESS, GET_NETMASK)
            )
            bits = struct.unpack_from("H", flags, 16)[0]
            if bits & UP and bits & (BROADCAST | MULTICAST) and not bits & POINT_TO_POINT:
                yield _Interface(number, bits, int.from_bytes(address[20:24]), int.from_bytes(netmask[20:24]))


class _Survey:
    """Questions to one host, or after `widen` to everyone, and their answers."""

    def __init__(self, host: str | None) -> None:
        self._host = host
        self._sockets = [socket.socket(socket.AF_INET, socket.SOCK_DGRAM)]
        self._interfaces: list[_Interface] = []
        self._records = mdns.Records()
        self._objects: dict[str, dict[bytes, bytes]] = {host: {}} if host else {}
        self._sent: set[tuple[bytes, str]] = set()

    def close(self) -> None:
        for handle in self._sockets:
            handle.close()

    def widen(self) -> None:
        with suppress(OSError):
            self._interfaces = list(_interfaces(self._sockets[0]))
            self._sockets[0].setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
            # Answers to any other port are cut to 512 bytes, and firewalls drop them. Bound to the group's address,
            # this socket takes nothing that is meant for Avahi alone.
            self._sockets.append(shared := socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            shared.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            shared.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 255)
            shared.bind((mdns.GROUP, mdns.PORT))
            for interface in self._interfaces:
                with suppress(OSError):
                    shared.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, interface.membership)

    def _send(self, message: bytes, address: str, port: int) -> None:
        """Once in each round."""
        if (message, address) in self._sent:
            return
        self._sent.add((message, address))
        if address not in (mdns.GROUP, EVERYONE):
            with suppress(OSError):
                self._sockets[0].sendto(message, socket.MSG_DONTWAIT, (address, port))
            return
        for interface in self._interfaces:
            for handle in self._sockets if address == mdns.GROUP else self._sockets[:1]:
                with suppress(OSError):
                    handle.sendmsg([message], [interface.way_out], socket.MSG_DONTWAIT, (address, port))

    def _ask(self) -> None:
        """Until `widen`, there is no interface for a question to everyone to leave by."""
        for question in self._records.questions():
            for address in filter(None, (self._host, mdns.GROUP)):
                self._send(question, address, mdns.PORT)
        # CUPS asks at the subnet's broadcast address, so printers answer there. Net-SNMP can answer only at the other.
        self._send(snmp.ASK_DEVICE_ID, EVERYONE, snmp.PORT)
        for interface in self._interfaces:
            if interface.flags & BROADCAST:
                self._send(snmp.ASK_DEVICE_ID, interface.broadcast, snmp.PORT)
        for address in {*self._objects, *self._services()}:
            for question in snmp.ASK_ALL:
                self._send(question, address, snmp.PORT)

    def _is_near(self, address: str) -> bool:
        """An answer must not be able to send us to this machine's own services, or out to the internet."""
        return address == self._host or any(interface.reaches(address) for interface in self._interfaces)

    def _receive(self, seconds: float) -> None:
        for handle in select.select(self._sockets, [], [], seconds)[0]:
            with suppress(OSError):  # which is also how the waiting datagrams end
                for _ in range(MOST_HOSTS):
                    message, (sender, port) = handle.recvfrom(MOST_BYTES, socket.MSG_DONTWAIT)
                    if port == mdns.PORT:
                        self._records.add(message, sender)
                    elif port == snmp.PORT and len(self._objects) < MOST_HOSTS:
                        self._objects.setdefault(sender, {}).update(snmp.strings(message))

    def _services(self) -> dict[str, list[mdns.Service]]:
        services: dict[str, list[mdns.Service]] = {}
        for service in self._records.services():
            preferred = [address for address in (self._host, service.sender) if address in service.addresses]
            if address := next(filter(None, preferred), None) or next(filter(self._is_near, service.addresses), None):
                services.setdefault(address, []).append(service)
        return services

    def listen(self, seconds: float, enough: Callable[[Sighting], bool] = lambda seen: False) -> list[Sighting]:
        """Everything seen so far, after this long or as soon as one is enough."""
        now = repeat_at = time.monotonic()
        deadline = now + seconds
        while True:
            if now >= repeat_at:
                self._sent, repeat_at = set(), now + REPEAT_SECONDS
            self._ask()
            self._receive(min(deadline, repeat_at) - now)
            services, now = self._services(), time.monotonic()
            seen = [
                sighting
                for address in sorted({*services, *self._objects}, key=socket.inet_aton)
                for sighting in sightings(address, services.get(address, ()), self._objects.get(address, {}))
            ]
            if now >= deadline or any(map(enough, seen)):
                return seen


def _is_off() -> bool:
    return os.environ.get(SWITCH, "").lower() == "off"


def _ipv4(host: str) -> str | None:
    try:
        return socket.gethostbyname(host)
    except OSError:
        return None


def search() -> list[Sighting]:
    """Every printer that answers, of whatever kind."""
    if _is_off():
        return []
    with closing(_Survey(None)) as survey:
        survey.widen()
        return survey.listen(SEARCH_SECONDS)


def ask_host(host: str, port: int) -> Sighting | None:
    """What one host says of the printer on its raw port."""
    if _is_off() or not (address := _ipv4(host)):
        return None
    with closing(_Survey(address)) as survey:
        survey.listen(HOST_SECONDS, lambda seen: True)
        found = survey.listen(SETTLE_SECONDS)
        if not all(seen.is_whole for seen in found):  # a long record, as office printers have, comes only by multicast
            survey.widen()
            found = survey.listen(SEARCH_SECONDS)
    return next((seen for seen in found if (seen.address, seen.port) == (address, port)), None)


def locate(identity: str, old_host: str) -> str:
    """The address at which the printer with this identity answers now. With none, it raises LinkError."""
    if _is_off():
        raise LinkError(f"cannot look for the printer {identity}, because {SWITCH} is off")
    old_address = _ipv4(old_host)

    def is_it(seen: Sighting) -> bool:
        return identity in seen.identities

    with closing(_Survey(old_address)) as survey:
        seen = survey.listen(OLD_ADDRESS_SECONDS, is_it)
        if not any(map(is_it, seen)):
            survey.widen()
            survey.listen(SEARCH_SECONDS, is_it)
            seen = survey.listen(SETTLE_SECONDS)
    addresses = sorted({each.address for each in seen if is_it(each)})
    if old_address in addresses:
        return old_address
    if len(addresses) == 1:
        return addresses[0]
    if addresses:
        raise LinkError(f"several printers say that they are {identity}: {', '.join(addresses[:4])}")
    taken = f", and another printer has its address {old_host}" * any(each.address == old_address for each in seen)
    raise LinkError(f"the printer {identity} does not answer on the network{taken}")
