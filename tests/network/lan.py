"""A network of the tests' own: namespaces on one bridge, with a real Avahi and a real snmpd. None has a way out."""

import ctypes
import os
import subprocess
from contextlib import ExitStack, contextmanager
from xml.sax.saxutils import escape

from devtools.cupsd import PATH, wait_for
from tillroll.emulator.device import Device
from tillroll.emulator.epos_server import EposServer
from tillroll.emulator.server import TcpServer
from tillroll.models import find

NET = "192.0.2"
CLONE_NEWNET = 0x40000000
ENV = {"PATH": PATH, "MIBS": ""}
AVAHI_CONF = """\
[server]
host-name={host}
use-ipv6=no
enable-dbus=no
[publish]
publish-workstation=no
publish-hinfo=no
"""
AVAHI = """mount -t tmpfs none /run && mount --bind "$1/services" /etc/avahi/services &&
exec avahi-daemon --no-drop-root --no-chroot --no-rlimits -f "$1/avahi.conf"
"""


def ip(*words):
    subprocess.run(["ip", *words], env=ENV, check=True)


@contextmanager
def inside(namespace):
    """This thread, with the sockets and the programs that it starts."""

    def enter(file):
        if ctypes.CDLL(None, use_errno=True).setns(file.fileno(), CLONE_NEWNET):
            raise OSError(ctypes.get_errno(), "setns")

    with open("/proc/thread-self/ns/net") as before, open(f"/run/netns/{namespace}") as after:
        enter(after)
        try:
            yield
        finally:
            enter(before)


class CountingServer(TcpServer):
    connections = 0

    def _tend(self):
        before = self._fd
        super()._tend()
        self.connections += before is None and self._fd is not None


class Lan(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def __enter__(self):
        self.till = self.namespace("till")
        ip("-n", self.till, "link", "add", "lan", "up", "type", "bridge", "mcast_snooping", "0")
        ip("-n", self.till, "address", "add", f"{NET}.1/24", "dev", "lan")
        self.enter_context(inside(self.till))
        return self

    def namespace(self, name):
        name = f"tillroll-{os.getpid()}-{name}"
        ip("netns", "add", name)
        self.callback(ip, "netns", "delete", name)
        ip("-n", name, "link", "set", "lo", "up")
        return name


class Host:
    """A printer on the network, with an emulator on its raw port."""

    def __init__(self, lan, name, number, model="epson-tm-t20iii", port=9100):
        self.lan, self.name, self.space, self.folder = lan, name, lan.namespace(name), lan.folder / name
        (self.folder / "services").mkdir(parents=True)
        ip("-n", lan.till, "link", "add", "name", name, "type", "veth", "peer", "eth0", "netns", self.space)
        ip("-n", lan.till, "link", "set", "dev", name, "master", "lan", "up")
        ip("-n", self.space, "link", "set", "eth0", "up")
        self.move(number)
        with inside(self.space):
            self.server = lan.enter_context(CountingServer(Device(find(model)), port, "0.0.0.0"))

    def move(self, number):
        """To another address, or with None off the network."""
        ip("-n", self.space, "-4", "address", "flush", "dev", "eth0")
        if number:
            ip("-n", self.space, "address", "add", f"{NET}.{number}/24", "broadcast", "+", "dev", "eth0")
        ip("-n", self.lan.till, "neighbour", "flush", "all")  # as the announcement that follows a lease does

    def _start(self, argv, ready):
        log = self.folder / f"{argv[0]}.log"
        with log.open("w") as file, inside(self.space):
            env = ENV | {"SNMP_PERSISTENT_DIR": str(self.folder / "state")}
            process = subprocess.Popen(argv, env=env, stdout=file, stderr=file)
        self.lan.callback(process.wait)
        self.lan.callback(process.terminate)
        wait_for(lambda: ready in log.read_text(errors="replace") or process.poll() is not None, argv[0], 20)
        assert process.poll() is None, log.read_text()
        return self

    def avahi(self, name, kind="_pdl-datastream._tcp", port=9100, **text):
        records = "".join(
            f'<txt-record value-format="binary-hex">{key}={value.encode().hex()}</txt-record>'
            for key, value in text.items()
        )
        (self.folder / "services/printer.service").write_text(
            f"<service-group><name>{escape(name)}</name>"
            f"<service><type>{kind}</type><port>{port}</port>{records}</service></service-group>"
        )
        (self.folder / "avahi.conf").write_text(AVAHI_CONF.format(host=self.name))
        return self._start(["unshare", "--mount", "sh", "-c", AVAHI, "sh", self.folder], "successfully established")

    def snmpd(self, device_id, serial=None):
        objects = {"1.3.6.1.4.1.2699.1.2.1.2.1.1.3.1": device_id, "1.3.6.1.2.1.43.5.1.1.17.1": serial}
        lines = [f"override .{oid} octet_str 0x{value.encode().hex()}" for oid, value in objects.items() if value]
        (self.folder / "snmpd.conf").write_text("\n".join(["rocommunity public", *lines, ""]))
        return self._start(["snmpd", "-f", "-Lo", "-C", "-c", self.folder / "snmpd.conf"], "NET-SNMP version")

    def epos(self):
        """Paper then comes from ePOS-Print alone."""
        with inside(self.space):
            self.web = self.lan.enter_context(EposServer(Device(self.server.device.model), 443, "0.0.0.0"))
        return self

    def lines(self):
        wait_for(lambda: self.server.device.idle and self.server.drained, "the printer")
        with self.server.lock:
            return self.server.device.take_paper().lines
