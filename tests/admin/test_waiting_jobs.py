"""MaxJobTime, shortened from three hours to two seconds."""

from devtools.cupsd import Cupsd
from tests.admin.test_setup import findings, set_up
from tests.support import SAMPLES
from tillroll.emulator.device import Device
from tillroll.emulator.server import TcpServer
from tillroll.models import find


def test_setup_keeps_waiting_jobs_and_doctor_sees_where_they_are_lost():
    with Cupsd(directives="MaxJobTime 2") as cups, TcpServer(Device(find("woosim-dt380"))) as server:
        set_up(cups, "new", "--device", server.uri)
        assert findings(cups, "new") == []
        for name in ("old", "fixed", "plain"):
            cups.add_queue(name, "woosim-dt380", server.uri, "printer-error-policy=retry-current-job")
        cups.run("lpadmin", "-p", "old", "-c", "counter")
        cups.run("lpadmin", "-p", "counter", "-E")
        assert [finding["subject"] for finding in findings(cups, "old")] == ["old", "counter"]
        assert "made counter keep waiting jobs" in set_up(cups, "old")["changes"]
        assert (findings(cups, "old"), set_up(cups, "old")["changes"]) == ([], [])
        (finding,) = findings(cups, "fixed")
        cups.run("sh", "-c", finding["fix"].replace("sudo ", ""))
        cups.stop()
        cups.start()
        for name in ("new", "old", "fixed", "plain"):
            cups.run("lpadmin", "-p", name, "-v", "tillroll://serial/dev/tillroll-absent")
        jobs = [cups.submit(name, SAMPLES / "receipt.txt") for name in ("new", "counter", "fixed")]
        for _ in range(2):
            assert cups.wait(cups.submit("plain", SAMPLES / "receipt.txt")) == "canceled"
        assert [cups.state(job) in ("processing", "pending") for job in jobs] == [True] * 3
        assert [cups.job(job)["job-cancel-after"] for job in jobs] == [365 * 24 * 3600] * 3
