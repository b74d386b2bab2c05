"""How to give this Python a library that it lacks."""

import os
import shlex
import sys
from importlib.machinery import PathFinder

# For each module, Debian's package and pip's.
PACKAGES = {
    "PIL": ("python3-pil", "pillow"),
    "serial": ("python3-serial", "pyserial"),
    "usb": ("python3-usb", "pyusb"),
    "numpy": ("python3-numpy", "numpy"),
    "zxingcpp": ("python3-zxing-cpp", "zxing-cpp"),
    "chardet": ("python3-chardet", "chardet"),
    "webencodings": ("python3-webencodings", "webencodings"),
    "defusedxml": ("python3-defusedxml", "defusedxml"),
    "aiohttp": ("python3-aiohttp", "aiohttp"),
    "cups": ("python3-cups", "pycups"),
}
SYSTEM_PYTHON, SYSTEM_LIBRARIES = "/usr/bin/python3", "/usr/lib/python3/dist-packages"


def install_command(module: str) -> str:
    debian, pip = PACKAGES[module]
    apt = f"sudo apt install {debian}"
    if SYSTEM_LIBRARIES in sys.path:
        return apt
    sudo = "" if os.access(sys.prefix, os.W_OK) else "sudo "
    with_pip = f"{sudo}{shlex.quote(sys.executable)} -m pip install {pip}"
    if module != "cups":
        return with_pip
    # pip must compile pycups, so Debian's is the easier one wherever this Python can load it.
    if sys.prefix == sys.base_prefix or os.path.realpath(sys.executable) != os.path.realpath(SYSTEM_PYTHON):
        return f"sudo apt install gcc libcups2-dev && {with_pip}"
    opening = f"{sudo}{SYSTEM_PYTHON} -m venv --system-site-packages --without-pip {shlex.quote(sys.prefix)}"
    return opening if PathFinder.find_spec(module, [SYSTEM_LIBRARIES]) else f"{apt} && {opening}"
