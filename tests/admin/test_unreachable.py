"""`doctor`, `status` and a waiting job name the cause and the address."""

import socket

import pytest

from devtools.cupsd import wait_for
from tests.admin.test_setup import findings, name, run  # noqa: F401
from tillroll.errors import LinkError
from tillroll.models import MODELS
from tillroll.transport import tcp
from tillroll.transport.uri import parse_uri

WITHOUT_STATUS = next(model.name for model in MODELS.values() if model.status is None)


@pytest.fixture
def closed_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.mark.parametrize("model", ["epson-tm-t20iii", WITHOUT_STATUS])
def test_a_refused_connection(cups, name, closed_port, model):  # noqa: F811
    cause = f"localhost:{closed_port} refused the connection"
    cups.add_queue(name, model, f"tillroll://tcp/localhost:{closed_port}")

    def problems():
        return [each["message"].partition(";")[0] for each in findings(cups, name) if each["level"] == "problem"]

    assert problems() == [cause]
    assert run(cups, "print", "-d", name, "--wait", "0", input=b"Tea\n", stdin=None).returncode == 0
    wait_for(lambda: f"{cause}; the job is waiting" in cups.run("lpstat", "-p", name), "the job to say why it waits")
    assert problems() == [cause]
    if model != WITHOUT_STATUS:
        assert cause in run(cups, "status", "-d", name).stdout.decode()


@pytest.mark.parametrize(
    ("address", "error", "cause"),
    [
        ("printer.example", ConnectionRefusedError(), "printer.example:9100 refused the connection"),
        ("[::1]:9101", TimeoutError(), "[::1]:9101 did not answer in 5 s"),
        ("till.example", socket.gaierror(-2, "Unknown"), "the name till.example was not found on the network"),
        ("192.0.2.1", OSError(113, "No route to host"), "cannot reach 192.0.2.1:9100: No route to host"),
    ],
)
def test_each_cause_has_its_words(monkeypatch, address, error, cause):
    def fail(host, port):
        raise error

    monkeypatch.setattr(tcp, "_connect", fail)
    with pytest.raises(LinkError) as raised:
        tcp.TcpTransport(parse_uri(f"tillroll://tcp/{address}"))
    assert str(raised.value) == cause
