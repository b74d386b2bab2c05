"""Who may ask. Any page can make a browser post to us, so this is checked before anything else."""

import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from tillroll.errors import OptionError

USUAL_PORTS = {"http": 80, "https": 443}


def origin_of(url: str) -> str:
    """As a browser writes it. `null` and `*` are none, since any page could pass for them."""
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
    except ValueError:
        host = ""
    if not host or not parts.scheme or "*" in host:
        raise OptionError(f"--origin {url} is not valid; use a page's address, such as https://till.example")
    host = f"[{host}]" if ":" in host else host
    return f"{parts.scheme}://{host}" + ("" if port in (None, USUAL_PORTS.get(parts.scheme)) else f":{port}")


class Access:
    def __init__(self, origins: Iterable[str], hosts: Iterable[str]) -> None:
        self.origins = frozenset(map(origin_of, origins))
        own = socket.gethostname()
        self._hosts = {name.lower() for name in ("localhost", own, f"{own.partition('.')[0]}.local", *hosts)}

    def is_our_host(self, header: str, local_address: str) -> bool:
        """A page whose own name has been pointed at this machine still sends that name."""
        try:
            name = (urlsplit(f"//{header}").hostname or "").removesuffix(".")
            if "@" in header:
                return False
            if name in self._hosts:
                return True
            address = ipaddress.ip_address(name)
            return address.is_loopback or address == ipaddress.ip_address(local_address.partition("%")[0])
        except ValueError:
            return False
