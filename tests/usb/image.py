"""The guest's kernel and initramfs, made from Debian packages that are unpacked and never installed."""

import hashlib
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from devtools.cupsd import PATH, ROOT

FOLDER = ROOT / "build/usb"
KERNEL, INITRAMFS = FOLDER / "vmlinuz", FOLDER / "initramfs"
# Installed, these would replace the machine's busybox and start a Bluetooth daemon.
TOOLS = {"busybox": "busybox-static", "btvirt": "bluez-test-tools"}
MODULES = (
    *("virtio_pci", "virtio_console", "9pnet_virtio", "9p"),
    *("dummy_hcd", "usb_f_printer", "usb_f_serial", "usblp"),
    *("hci_vhci", "rfcomm"),
)
INIT = """\
#!/busybox sh
set -e
for module in /modules/*; do
    case $module in *dummy_hcd*) options=num=2 ;; *) options= ;; esac
    /busybox insmod $module $options
done
/busybox mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sysfs /host/sys
/busybox mount -t configfs configfs /host/sys/kernel/config
/busybox mount -t devtmpfs devtmpfs /host/dev
/busybox mount -t tmpfs tmpfs /host/run
/busybox cp /btvirt /host/run
TMPDIR=/run PYTHONPATH=$(/busybox cat /checkout) /busybox chroot /host /usr/bin/python3 -m tests.usb.guest
"""


def _run(*argv, **more):
    env = os.environ | {"PATH": f"{os.environ['PATH']}:{PATH}", "LC_ALL": "C"}
    done = subprocess.run(argv, env=env, capture_output=True, check=False, **more)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, argv))} failed: {done.stderr.decode(errors='replace')}")
    return done.stdout


def _download(folder):
    depends = _run("apt-cache", "depends", "linux-image-amd64").decode()
    if not (kernel := re.search(r"Depends: (linux-image-\S+)", depends)):
        raise RuntimeError("apt knows no linux-image-amd64; run apt-get update")
    _run("apt-get", "download", kernel[1], *TOOLS.values(), cwd=folder)


def _unpack(folder):
    try:
        _download(folder)
    except RuntimeError:
        if os.geteuid():
            raise
        _run("apt-get", "update")  # a new machine has no lists, and old ones name kernels that have gone
        _download(folder)
    for package in folder.glob("*.deb"):
        _run("dpkg-deb", "--extract", package, folder)
    if not (folder / "lib/modules").exists():  # Debian 13 has them under /usr, where depmod may not look
        (folder / "lib").mkdir(exist_ok=True)
        (folder / "lib/modules").symlink_to("../usr/lib/modules")


def _copy_modules(unpacked, target):
    """Numbered in the order in which they load, and uncompressed, so that a plain insmod will do."""
    (release,) = os.listdir(unpacked / "lib/modules")
    _run("depmod", "--basedir", unpacked, release)
    plan = _run("modprobe", "-C", os.devnull, "-d", unpacked, "-S", release, "--show-depends", "--all", *MODULES)
    for number, name in enumerate(dict.fromkeys(re.findall(r"^insmod (.*\.ko\S*)", plan.decode(), re.MULTILINE))):
        path = Path(name)
        data = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
        (target / f"{number:02}-{path.name.removesuffix('.xz')}").write_bytes(data)


def _pack(unpacked):
    tree = unpacked / "initramfs"
    for name in ("modules", "host"):
        (tree / name).mkdir(parents=True)
    _copy_modules(unpacked, tree / "modules")
    for tool in TOOLS:
        shutil.copy(next(unpacked.glob(f"**/bin/{tool}")), tree)
    (tree / "checkout").write_text(str(ROOT))
    (tree / "init").write_text(INIT)
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    return _run(tree / "busybox", "cpio", "-o", "-H", "newc", input=names.encode(), cwd=tree)


def build():
    """Make KERNEL and INITRAMFS, unless they are there. Delete their folder to move to a newer kernel."""
    if (architecture := _run("dpkg", "--print-architecture").decode().strip()) != "amd64":
        raise RuntimeError(
            f"the USB tests boot an amd64 kernel on this machine's own programs, which are {architecture}"
        )
    stamp, recipe = FOLDER / "recipe", hashlib.sha256(Path(__file__).read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == recipe:
        return
    FOLDER.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=FOLDER) as name:
        unpacked = Path(name)
        _unpack(unpacked)
        shutil.copyfile(next(unpacked.glob("boot/vmlinuz-*")), KERNEL)
        INITRAMFS.write_bytes(_pack(unpacked))
    stamp.write_text(recipe)
