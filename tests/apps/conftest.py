import functools
import itertools
import tempfile
from pathlib import Path

import pytest
from PIL import Image

from tests.emulator.sheets import Sheet


@pytest.fixture(scope="session")
def lp_raw(cups):
    """Sends bytes to a virtual queue, which must warn only as told, and gives the picture in its folder."""
    numbers = itertools.count(1)

    @functools.cache
    def queue_folder(model, options):
        folder = Path(root, f"apps{next(numbers)}")
        folder.mkdir()
        cups.add_queue(folder.name, model, f"tillroll://virtual{folder}", *options)
        return folder

    def send(stream, model="epson-tm-t20iii", *options, warnings=()):
        folder, job = queue_folder(model, options), Path(root, "job.bin")
        earlier = set(folder.iterdir())
        job.write_bytes(stream)
        number = cups.submit(folder.name, job, "-o", "raw")
        assert cups.wait(number) == "completed", cups.log(number)
        said = [line for line in cups.log(number).splitlines() if line.startswith(("W ", "E "))]
        assert len(said) == len(warnings), said
        assert all(words in line for words, line in zip(warnings, said, strict=True)), said
        (path,) = set(folder.iterdir()) - earlier
        with Image.open(path) as picture:
            return Sheet(picture.copy())

    with tempfile.TemporaryDirectory(prefix="tillroll-paper-") as root:
        yield send
