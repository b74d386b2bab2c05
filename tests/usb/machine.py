"""Boots the guest, and calls the methods of its `Bench` from outside."""

import compileall
import contextlib
import functools
import pickle
import socket
import subprocess

from devtools.cupsd import ROOT
from tests.usb import image

CONSOLE = image.FOLDER / "console.log"
ANSWER_SECONDS = 300


class Remote:
    def __init__(self, stream):
        self._stream = stream
        self._trouble = None

    def __getattr__(self, method):
        return functools.partial(self._call, method)

    def _call(self, *arguments, **more):
        if self._trouble is None:
            try:
                pickle.dump((arguments, more), self._stream)
                self._stream.flush()
                result, failure = pickle.load(self._stream)
            except (OSError, EOFError) as error:
                self._trouble = error  # a late answer would be taken for that of the next call
        if self._trouble is not None:
            console = CONSOLE.read_text(errors="replace")[-4000:]
            raise RuntimeError(f"the guest does not answer ({self._trouble!r}); its console ends:\n{console}")
        if failure:
            raise RuntimeError(f"in the guest:\n{failure}")
        return result


def _command(fd):
    return [
        *("qemu-system-x86_64", "-nodefaults", "-no-reboot", "-display", "none", "-nic", "none", "-m", "768"),
        # Never KVM: inside another virtual machine it can open and still fail to run a guest.
        *("-accel", "tcg", "-cpu", "qemu64"),
        *("-kernel", image.KERNEL, "-initrd", image.INITRAMFS, "-serial", "stdio"),
        *("-append", "console=ttyS0 quiet panic=-1 no_timer_check"),
        *("-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"),
        *("-chardev", f"socket,id=calls,fd={fd}", "-device", "virtio-serial"),
        *("-device", "virtserialport,chardev=calls"),
    ]


@contextlib.contextmanager
def booted():
    image.build()
    compileall.compile_dir(ROOT / "tillroll", quiet=1)  # the guest cannot keep what it compiles
    ours, theirs = socket.socketpair()
    ours.settimeout(ANSWER_SECONDS)
    with theirs, CONSOLE.open("wb") as console:
        qemu = subprocess.Popen(
            _command(theirs.fileno()),
            stdin=subprocess.DEVNULL,
            stdout=console,
            stderr=console,
            pass_fds=[theirs.fileno()],
        )
    try:
        yield Remote(ours.makefile("rwb"))
    finally:
        qemu.kill()
        qemu.wait()
        ours.close()
