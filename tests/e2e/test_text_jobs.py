import subprocess

import pytest

from tests.support import SAMPLES, convert

TEXT = (SAMPLES / "receipt.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["receipt.txt", "receipt"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_encoding_gives_the_same_bytes_through_lp(queue, tmp_path, name, encoding):
    (tmp_path / name).write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    till = queue("wizarpos-58")
    till.print(tmp_path / name)
    assert till.server.received == convert("wizarpos-58", TEXT.encode())


@pytest.mark.parametrize(
    ("name", "data"), [("order", b"Name: \x1bp\0\x32\x32\n"), ("order.txt", b"\x1b@\x1bp\0\x32\x32\n")]
)
def test_text_through_lp_cannot_open_the_drawer(queue, tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    till = queue()
    job = till.submit(tmp_path / name)
    assert (till.finish(job).pulses, "-o raw" in till.cups.log(job)) == ([], True)
    assert len(till.print(tmp_path / name, "-o", "raw").pulses) == 1


def test_text_from_standard_input(queue):
    till = queue()
    reply = subprocess.run(
        ["lp", "-d", till.name], input="é\n".encode("utf-16"), env=till.cups.env, capture_output=True, check=True
    )
    assert till.finish(int(reply.stdout.split()[3].rpartition(b"-")[2])).lines == ["é"]


def test_another_drivers_queue_still_gets_untyped_files_as_they_are(queue, tmp_path):
    till = queue("wizarpos-58")
    ppd = (till.cups.root / f"etc/ppd/{till.name}.ppd").read_text()
    (tmp_path / "other.ppd").write_text("".join(line for line in ppd.splitlines(True) if "texttotillroll" not in line))
    till.cups.run("lpadmin", "-p", till.name, "-P", tmp_path / "other.ppd")
    (tmp_path / "job").write_bytes(b"\0\0as it is\n")
    till.print(tmp_path / "job")
    assert till.server.received == b"\0\0as it is\n"


def test_text_that_begins_like_a_picture(queue, tmp_path):
    (tmp_path / "ticket.txt").write_text("P1 parking\n")
    assert queue().print(tmp_path / "ticket.txt").lines == ["P1 parking"]
