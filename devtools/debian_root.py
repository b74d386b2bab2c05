"""A throwaway Debian system, made with debootstrap. It needs root.

Its mounts and processes live in namespaces of its own, which the kernel takes down when their first process ends.
So nothing stays mounted or running, even if the caller is killed. No folder of the host is mounted in it.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

RELEASES = {"12": "bookworm", "13": "trixie"}
PROXIES = ("http_proxy", "https_proxy", "no_proxy", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY")
ENV = {
    "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
    "HOME": "/root",
    "LANG": "C.UTF-8",
    "DEBIAN_FRONTEND": "noninteractive",
    "TILLROLL_DISCOVERY": "off",  # the system shares this machine's network
    **{name: os.environ[name] for name in PROXIES if name in os.environ},
}
UNSHARE = ("unshare", "--mount", "--propagation=private", "--pid", "--fork", "--kill-child")
# The shell stays as the first process, to reap orphans, until its input closes.
KEEPER = """set -e
mount -t proc proc proc
mount -t sysfs -o ro sysfs sys
mount -t devpts -o newinstance,ptmxmode=0666,mode=0620,gid=5 devpts dev/pts
mount -t tmpfs tmpfs dev/shm
echo ready
cat
exit
"""
# Packages may not start their daemons, which would take the host's ports. They may reload one that runs.
POLICY = """#!/bin/sh
case "$*" in *reload*) exit 0 ;; esac
exit 101
"""
USER = "clerk"


def mounts_under(folder):
    points = (line.split()[4] for line in Path("/proc/self/mountinfo").read_bytes().splitlines())
    paths = (Path(os.fsdecode(point.decode("unicode_escape").encode("latin-1"))) for point in points)
    return [path for path in paths if path.is_relative_to(folder.resolve())]


def remove_tree(folder):
    if mounts := mounts_under(folder):
        raise RuntimeError(f"{folder} is left in place, because {mounts[0]} is still mounted")
    shutil.rmtree(folder)


def checked(argv, **more):
    """The command's output. If it fails, the error holds the end of everything that it said."""
    done = subprocess.run(list(map(str, argv)), stdin=subprocess.DEVNULL, capture_output=True, check=False, **more)
    output, errors = (data.decode(errors="replace") for data in (done.stdout, done.stderr))
    if done.returncode:
        raise RuntimeError(f"{argv} exited with {done.returncode}:\n{output[-6000:]}{errors[-6000:]}")
    return output


class DebianRoot:
    def __init__(self, release):
        self.release = release
        self._keeper = None

    def __enter__(self):
        if os.geteuid() != 0:
            raise PermissionError("only root can make a Debian system; run this with sudo")
        # Not /tmp, which is often in memory and closed to device files. The outer folder keeps other users out.
        self._folder = Path(tempfile.mkdtemp(prefix="tillroll-debian-", dir="/var/tmp"))
        self.path = self._folder / "root"
        try:
            self._bootstrap()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        if self._keeper:
            self._keeper.communicate()
        remove_tree(self._folder)

    def _bootstrap(self):
        command = ["debootstrap", "--variant=minbase", "--force-check-gpg", RELEASES[self.release], self.path]
        checked([*UNSHARE, *command], env=ENV, umask=0o022, timeout=1800)
        self.copy("/etc/hosts", "/etc/hosts")
        self.write("/usr/sbin/policy-rc.d", POLICY, 0o755)
        self.write("/etc/dpkg/dpkg.cfg.d/throwaway", "force-unsafe-io\n")
        self.write("/etc/apt/apt.conf.d/throwaway", 'Acquire::Retries "3";\n')
        self._keeper = subprocess.Popen(
            [*UNSHARE, "sh", "-c", KEEPER], cwd=self.path, env=ENV, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        if self._keeper.stdout.readline() != b"ready\n":
            raise RuntimeError(f"could not mount /proc, /sys and /dev in {self.path}")
        self.run("useradd", "--create-home", USER)
        self.run("apt-get", "update")

    def file(self, name):
        """Where the host sees one of the system's files."""
        return self.path / str(name).lstrip("/")

    def write(self, name, text, mode=0o644):
        self.file(name).write_text(text)
        self.file(name).chmod(mode)

    def copy(self, source, name):
        Path(shutil.copyfile(source, self.file(name))).chmod(0o644)
        return name

    def command(self, *argv, user=None):
        """The arguments that run a command inside. Pass ENV with them."""
        spaces = f"/proc/{self._keeper.pid}/ns"
        enter = ["nsenter", f"--mount={spaces}/mnt", f"--pid={spaces}/pid_for_children", "chroot", self.path]
        return [*enter, *(["runuser", "-u", user, "--"] if user else []), *argv]

    def run(self, *argv, user=None):
        return checked(self.command(*argv, user=user), env=ENV, umask=0o022, timeout=1800)

    def apt(self, action, *packages):
        return self.run("apt-get", action, "--yes", "--no-install-recommends", *packages)
