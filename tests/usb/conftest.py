import pytest

from tests.usb.machine import booted


@pytest.fixture(scope="session")
def machine():
    with booted() as remote:
        yield remote


@pytest.fixture
def bench(machine):
    """The guest's `Bench`, with nothing plugged in."""
    yield machine
    print(machine.clear())  # pytest shows it if the test has failed
