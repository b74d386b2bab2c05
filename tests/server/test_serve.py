"""`tillroll serve` over HTTP, with a real scheduler and a virtual printer."""

import asyncio
import contextlib
import shutil
import socket

import pytest

from devtools.cupsd import ROOT, Cupsd, wait_for
from devtools.serving import EPOS_PATH, Serving, epos_request
from tests.conftest import Queue
from tillroll.emulator.controls import control
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.epos.response import Response
from tillroll.models import find
from tillroll.server import epos_route, http_port, spooler

SITE = "https://till.example"
BLOCK = '<image width="64" height="8">' + "/" * 84 + "/w==</image><cut/>"
BLOCK_DOTS = 64 * 8


class Shop(Queue):
    def work(self, words):
        with self.server.lock:
            control(self.device, words)

    def jobs(self):
        return self.cups.run("lpstat", "-o", self.name).splitlines()

    def dots(self):
        """Of all that has printed, once the queue is at rest."""
        wait_for(lambda: not self.jobs() and "idle" in self.cups.run("lpstat", "-p", self.name), "the queue")
        wait_for(lambda: self.device.idle and self.server.drained, "the printer")
        with self.server.lock:
            return sum(row.bit_count() for row in self.device.take_paper().rows())


@pytest.fixture(scope="module")
def opened():
    """A scheduler of its own, because these tests restart it."""
    with Cupsd() as cups, TcpServer(Device(find("epson-tm-t20iii"))) as printer:
        shop = Shop(cups, printer, (), "")
        with Serving(cups, shop.name, "--origin", SITE + ":443/pos", "--host", "van.example") as shop.serving:
            yield shop


@pytest.fixture
def shop(opened):
    yield opened
    for words in ("paper in", "cover closed", "link up", "drawer closed"):
        opened.work(words)
    opened.cups.run("cupsenable", opened.name)
    assert opened.dots() == 0, "something printed that the test did not expect"


def test_it_is_not_root(shop):
    assert "0" not in shop.serving.fact("Uid") + shop.serving.fact("Gid") + shop.serving.fact("Groups")


def test_a_document_prints_as_with_lp_and_can_be_followed(shop):
    path = ROOT / "tests/samples/browser-80mm.pdf"
    by_lp = list(shop.print(path, "-n", "2", "-o", "Feed=30").rows())
    facts = shop.serving.ask("POST", "/print?COPIES=2&feed=30&title=Table+4", path.read_bytes()).json
    assert list(shop.finish(facts["job"]).rows()) == by_lp
    assert shop.serving.ask("GET", facts["url"]).json["state"] == "completed"
    assert shop.cups.job(facts["job"])["job-name"] == "Table 4"
    assert shop.serving.ask("GET", "/jobs/99999").status == 404


def test_text_is_read_in_its_declared_charset(shop):
    def paper(charset):
        headers = {"Content-Type": f"text/plain; charset={charset}"}
        return list(shop.finish(shop.serving.ask("POST", "/print", "Да".encode(charset), headers).json["job"]).rows())

    assert paper("koi8-r") == paper("utf-8")


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "words"),
    [
        ("/print", b"x", {"Origin": "https://other.example"}, 403, "--origin"),
        ("/print", b"x", {"Origin": "null"}, 403, "--origin"),
        ("/print", b"x", {"Origin": SITE + ".other.example"}, 403, "--origin"),
        ("/print", b"x", {"Host": "other.example", "Origin": SITE}, 403, "--host"),
        ("/print", b"x", {"Host": "192.0.2.1:80"}, 403, "--host"),
        (EPOS_PATH, epos_request(BLOCK), {"Origin": "http://till.example"}, 403, "--origin"),
        (EPOS_PATH, epos_request(BLOCK), {"Host": "localhost.other.example"}, 403, "--host"),
        ("/print?job-hold-until=indefinite", b"x", {}, 400, "unknown option"),
        ("/print?media=a4+job-priority%3D100", b"x", {}, 400, "one word"),
        ("/print?Feed=far", b"x", {}, 400, "Feed=far"),
        ("/print?Encoding=none", b"x", {}, 400, "Encoding=none"),
        ("/print", b"", {}, 400, "no body"),
        ("/print", b"PK\3\4\0\0word/", {}, 415, "Word"),
        ("/print", b"x", {"Content-Encoding": "gzip"}, 415, "uncompressed"),
        ("/print", b"x", {"Content-Length": str(http_port.MOST_DOCUMENT_BYTES + 1)}, 413, "16 MB"),
        ("/status", b"x", {}, 405, "GET"),
        ("/", b"x", {}, 404, "/print"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_names_its_cause_and_prints_nothing(shop, path, body, headers, status, words):
    reply = shop.serving.ask("POST", path, body, headers)
    assert (reply.status, words in reply.json["error"]) == (status, True)
    assert reply.headers["Access-Control-Allow-Origin"] == (SITE if headers.get("Origin") == SITE else None)


@pytest.mark.parametrize("host", ["localhost:80", "[::1]:8631", "VAN.example", socket.gethostname()])
def test_the_sdk_s_preflight_is_answered(shop, host):
    asked = "content-type, if-modified-since, soapaction"
    headers = {"Host": host, "Origin": SITE, "Access-Control-Request-Headers": asked}
    reply = shop.serving.ask("OPTIONS", EPOS_PATH, None, headers)
    allowed = [reply.headers[f"Access-Control-Allow-{name}"] for name in ("Origin", "Headers", "Private-Network")]
    assert (reply.status, allowed) == (200, [SITE, asked, "true"])


@pytest.mark.parametrize(
    ("path", "body", "code"),
    [
        (EPOS_PATH, b"<a", "SchemaError"),
        (EPOS_PATH, epos_request("<cut>" * 14 + "</cut>" * 14), "SchemaError"),
        (EPOS_PATH, epos_request("<cut/>" * 50_000), "SchemaError"),
        (EPOS_PATH, epos_request(BLOCK + "<dance/>"), "SchemaError"),
        (EPOS_PATH, [b" " * http_port.MOST_XML_BYTES, b" "], "RequestEntityTooLarge"),
        (EPOS_PATH, epos_request("", "never"), "JobNotFound"),
        (EPOS_PATH + "?devid=kitchen", epos_request(BLOCK), "DeviceNotFound"),
        ("/cgi-bin/eposDisp/service.cgi", b"", "DeviceNotFound"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_epos_refuses_in_its_own_words(shop, path, body, code):
    reply = shop.serving.ask("POST", path, body)
    assert (reply.status, reply.headers.get_content_type()) == (200, "text/xml")
    assert Response.read(reply.body)[:2] == (False, code)


def test_epos_succeeds_once_printed_and_remembers_it_through_a_restart(shop):
    assert shop.serving.epos(BLOCK, "sale-1") == (True, "", 0x0F000016)
    with shop.server.lock:
        assert any(shop.device.paper.rows())
    assert shop.dots() == BLOCK_DOTS
    shop.serving.stop()
    shop.serving.start()
    assert shop.serving.epos("", "sale-1").success


@pytest.mark.parametrize(
    ("fault", "mend", "code", "bit"),
    [("paper out", "paper in", "EPTR_REC_EMPTY", 0x80000), ("cover open", "cover closed", "EPTR_COVER_OPEN", 0x20)],
)
def test_a_fault_fails_the_job_and_only_the_retry_prints(shop, fault, mend, code, bit):
    shop.work(fault)
    assert fault.replace(" ", "-") in shop.serving.ask("GET", "/status").json["conditions"]
    for response in (shop.serving.epos(""), shop.serving.epos(BLOCK, code), shop.serving.epos("", code)):
        assert (response.success, response.code, response.status & (bit | 0xA)) == (False, code, bit | 0x8)
    shop.work(mend)
    assert shop.serving.epos(BLOCK).success
    assert shop.dots() == BLOCK_DOTS


def test_the_status_is_fresh_when_the_queue_is_idle(shop):
    shop.work("paper out")
    assert shop.serving.ask("GET", "/status").json["message"] == "the printer is out of paper"
    shop.work("paper in")
    shop.work("paper low")
    facts = shop.serving.ask("GET", "/status").json
    assert (facts["ready"], facts["conditions"]) == (True, ["paper-low"])


def test_a_time_out_withdraws_the_job(shop):
    shop.work("link down")
    assert shop.serving.epos(BLOCK, query="timeout=1000").code in ("EX_TIMEOUT", "EX_BADPORT")
    assert shop.jobs() == []


@contextlib.contextmanager
def waiting_till(shop):
    shop.cups.run("cupsdisable", shop.name)
    with contextlib.closing(shop.serving.connect()) as till:
        till.request("POST", EPOS_PATH, epos_request(BLOCK))
        wait_for(shop.jobs, "the job")
        yield till


def test_a_till_that_hangs_up_has_its_job_withdrawn(shop):
    with waiting_till(shop):
        pass
    wait_for(lambda: not shop.jobs(), "the withdrawal", epos_route.PASSING_FAULT_SECONDS - 1)


def test_a_job_does_not_print_once_the_server_that_waited_for_it_is_killed(shop):
    with waiting_till(shop):
        number = int(shop.jobs()[0].split()[0].rpartition("-")[2])
        shop.serving.process.kill()
        shop.serving.process.wait()
    shop.cups.run("cupsenable", shop.name)
    try:
        assert shop.cups.wait(number) == "canceled"
    finally:
        shop.serving.start()


def test_a_job_that_failed_while_cups_was_down_does_not_print_when_it_is_back(shop):
    with waiting_till(shop) as till:
        shop.cups.stop()
        try:
            assert not Response.read(till.getresponse().read()).success
            assert shop.serving.ask("POST", "/print", b"x").status == 503
            assert shop.serving.ask("GET", "/status").json["conditions"] == ["offline"]
        finally:
            shop.cups.start()
    assert len(shop.jobs()) == 1


def test_what_was_acknowledged_outlasts_paper_out_and_both_restarts(shop):
    shop.finish(shop.serving.ask("POST", "/print", b"Total").json["job"])
    shop.serving.ask("POST", "/print", b"Total")
    once = shop.dots()
    shop.work("paper out")
    urls = [shop.serving.ask("POST", "/print", b"Total").json["url"] for _ in range(3)]
    wait_for(lambda: "out of paper" in shop.serving.ask("GET", urls[0]).json["message"], "the fault")
    assert shop.serving.epos(BLOCK).code == "EPTR_REC_EMPTY"
    shop.serving.process.kill()
    shop.serving.process.wait()
    shop.cups.stop()
    shop.cups.start()
    shop.serving.start()
    shop.work("paper in")
    assert shop.dots() == 3 * once > 0
    assert [shop.serving.ask("GET", url).json["state"] for url in urls] == ["completed"] * 3


def test_a_connection_too_many_is_turned_away(shop):
    with contextlib.ExitStack() as stack:
        for _ in range(http_port.MOST_CONNECTIONS):
            connection = stack.enter_context(contextlib.closing(shop.serving.connect()))
            connection.request("OPTIONS", "/print")
            assert connection.getresponse().status == 200
        reply = shop.serving.ask("POST", "/print", b"x")
        assert (reply.status, "connections" in reply.json["error"]) == (503, True)
    wait_for(lambda: shop.serving.ask("OPTIONS", "/print").status == 200, "room")


def test_a_job_too_many_is_refused(shop, monkeypatch):
    async def send():
        queue = spooler.Spooler(shop.name)
        for _ in range(2):
            await queue.submit(b"x", "Till", {})
        with pytest.raises(spooler.QueueFullError, match="2 jobs are waiting"):
            await queue.submit(b"x", "Till", {})
        return Response.read(await epos_route.answer(queue, epos_request(BLOCK), {}, lambda: True))

    monkeypatch.setenv("CUPS_SERVER", shop.cups.env["CUPS_SERVER"])
    monkeypatch.setattr(spooler, "MOST_WAITING_JOBS", 2)
    shop.cups.run("cupsdisable", shop.name)
    try:
        assert asyncio.run(send()).code == "EX_SPOOLER"
        assert len(shop.jobs()) == 2
    finally:
        shop.cups.run("cancel", "-a", "-x", shop.name)


def test_it_serves_from_a_checkout_that_only_its_starter_can_read(queue, tmp_path):
    till = queue("star-tsp100")
    shutil.copytree(ROOT / "tillroll", tmp_path / "tillroll")
    tmp_path.chmod(0o700)
    with Serving(till.cups, till.name, folder=tmp_path) as serving:
        assert serving.epos(f'<text>Tea\n</text><symbol type="qrcode_model_2">7</symbol>{BLOCK}').success
        assert till.finish(serving.ask("POST", "/print?Encoding=cp850", b"Tea").json["job"]).has_ink
