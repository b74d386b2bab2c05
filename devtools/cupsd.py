"""A private CUPS scheduler with this checkout's programs, for the demo, the tests and the benchmark.

It lives in a temporary folder, listens on a Unix socket, and leaves the system's CUPS alone.
"""

import compileall
import os
import pwd
import shutil
import subprocess
import tempfile
import time
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SYSTEM = Path("/usr/lib/cups")
PATH = "/usr/sbin:/usr/bin:/sbin:/bin"

CUPSD_CONF = """\
Listen {root}/cups.sock
{extra}
LogLevel {log_level}
MaxLogSize 0
MaxJobs 0
Browsing No
WebInterface No
DefaultShared No
PreserveJobHistory Yes
DirtyCleanInterval 0
JobRetryInterval 1
<Location />
Order allow,deny
Allow localhost
</Location>
<Policy default>
JobPrivateValues none
<Limit All>
Order deny,allow
</Limit>
</Policy>
"""
FILES_CONF = """\
ServerRoot {root}/etc
ServerBin {root}/bin
DataDir {root}/share
RequestRoot {root}/spool
TempDir {root}/spool/tmp
CacheDir {root}/cache
StateDir {root}/state
AccessLog {root}/access_log
ErrorLog {root}/error_log
PageLog {root}/page_log
Printcap {root}/printcap
SetEnv PYTHONPATH {root}/lib
SetEnv TILLROLL_DISCOVERY {discovery}
SetEnv TILLROLL_WARM_SOCKET {root}/warm/filter.sock
"""


def wait_for(condition, what, seconds=60):
    """Poll until the condition gives something true, and return that."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what}")
        time.sleep(0.03)
    return result


@cache
def compile_checkout() -> None:
    """Once, or every program that is started would compile what it imports."""
    compileall.compile_dir(ROOT / "tillroll", quiet=2)


def discovery_switch() -> str:
    """Unless the environment says otherwise, printers are looked for only in a network namespace of one's own."""
    try:
        is_apart = not os.path.samefile("/proc/thread-self/ns/net", "/proc/1/ns/net")
    except OSError:
        is_apart = False
    return os.environ.get("TILLROLL_DISCOVERY", "on" if is_apart else "off")


def as_filter_user() -> dict[str, Any]:
    """Arguments for subprocess. A scheduler that root did not start runs filters as its own user."""
    user = pwd.getpwnam("lp")
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}


class WarmFilter:
    """The service, from the copy of Tillroll in `library`, with its socket in `folder`."""

    PROBE = "from tillroll.cups.handover import Offer, READY; raise SystemExit(Offer().make('', 60) != READY)"

    def __init__(self, folder: Path, library: Path) -> None:
        self.socket = folder / "filter.sock"
        self.env = {"PATH": PATH, "PYTHONPATH": str(library), "TILLROLL_WARM_SOCKET": str(self.socket)}

    def start(self) -> None:
        self.socket.parent.mkdir(exist_ok=True)
        os.chown(self.socket.parent, as_filter_user().get("user", -1), -1)
        argv = ["/usr/bin/python3", "-m", "tillroll.cups.warm"]
        self.process = subprocess.Popen(argv, env=self.env, cwd="/", stdin=subprocess.DEVNULL, **as_filter_user())
        wait_for(self.is_ready, "the warm filter to start")

    def is_ready(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"the warm filter ended with status {self.process.returncode}")
        argv = ["/usr/bin/python3", "-c", self.PROBE]
        done = subprocess.run(argv, env=self.env, cwd="/", capture_output=True, check=False, **as_filter_user())
        return done.returncode == 0

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


class Cupsd:
    def __init__(
        self,
        *,
        port=None,
        with_tillroll=True,
        directives="",
        mime: dict[str, str] | None = None,
        log_level: str = "debug",
        warm: bool = False,
    ):
        """`mime` has the text of files that join, or replace, the system's .types and .convs.

        With `warm`, the warm filter runs beside the scheduler.
        """
        self.root = Path(tempfile.mkdtemp(prefix="tillroll-cups-"))
        self.root.chmod(0o755)
        self.env = os.environ | {"CUPS_SERVER": str(self.root / "cups.sock"), "LC_ALL": "C.UTF-8"}
        self.env |= {"CUPS_SERVERBIN": str(self.root / "bin"), "CUPS_DATADIR": str(self.root / "share")}
        self.env["PATH"] = f"{self.env.get('PATH', '')}:{PATH}"
        self.env["TILLROLL_DISCOVERY"] = discovery_switch()
        self.env["TILLROLL_WARM_SOCKET"] = str(self.root / "warm/filter.sock")
        self.warm = WarmFilter(self.root / "warm", self.root / "lib") if warm else None
        umask = os.umask(0o022)
        try:
            self._lay_out(port, directives, log_level)
            for name, text in (mime or {}).items():
                (self.root / "share/mime" / name).write_text(text)
            if with_tillroll:
                self._install_programs()
            self._install_library()
        finally:
            os.umask(umask)

    def _lay_out(self, port, directives, log_level):
        for folder in ("etc", "spool/tmp", "cache", "state", "share/mime", "share/model", "bin/backend", "bin/driver"):
            (self.root / folder).mkdir(parents=True)
        # Copies, not links: the scheduler refuses programs that another user could swap.
        for folder in ("filter", "daemon"):
            shutil.copytree(
                SYSTEM / folder,
                self.root / "bin" / folder,
                ignore=shutil.ignore_patterns("*tillroll"),
                ignore_dangling_symlinks=True,
            )
        for source in Path("/usr/share/cups").iterdir():
            if source.name == "mime":
                shutil.copytree(
                    source, self.root / "share/mime", dirs_exist_ok=True, ignore=shutil.ignore_patterns("tillroll*")
                )
            elif source.name not in ("model", "drv"):
                (self.root / "share" / source.name).symlink_to(source)
        extra = (f"Listen 127.0.0.1:{port}\n" if port else "") + directives
        (self.root / "etc/cupsd.conf").write_text(CUPSD_CONF.format(root=self.root, extra=extra, log_level=log_level))
        (self.root / "etc/cups-files.conf").write_text(FILES_CONF.format(root=self.root, discovery=discovery_switch()))

    def _install_library(self):
        # Filters run as the user lp, who may not be able to read the checkout.
        library = self.root / "lib/tillroll"
        compile_checkout()
        shutil.copytree(ROOT / "tillroll", library)  # with its times, so that the compiled files stay valid
        for path in (library, *library.rglob("*")):
            path.chmod(0o755 if path.is_dir() else 0o644)
        compileall.compile_dir(library, quiet=1)

    def _install_programs(self):
        programs = [(path, "filter", 0o755) for path in (ROOT / "filter").glob("*totillroll")]
        programs += [(ROOT / "backend/tillroll", "backend", 0o744), (ROOT / "ppd/tillroll", "driver", 0o755)]
        for source, folder, mode in programs:
            program = self.root / "bin" / folder / source.name
            program.write_text("#!/usr/bin/python3\n" + source.read_text().partition("\n")[2])  # as the package has it
            program.chmod(mode)
        for source in (ROOT / "tillroll/cups").glob("tillroll.*"):
            shutil.copyfile(source, self.root / "share/mime" / source.name)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.stop()
        shutil.rmtree(self.root)

    def start(self):
        etc = self.root / "etc"
        self._process = subprocess.Popen(
            ["cupsd", "-f", "-c", etc / "cupsd.conf", "-s", etc / "cups-files.conf"], env=self.env
        )
        wait_for(lambda: "is running" in self.run("lpstat", "-r", check=False), "cupsd to start")
        if self.warm:
            self.warm.start()

    def stop(self):
        self._process.terminate()
        self._process.wait()
        if self.warm:
            self.warm.stop()

    def run(self, *argv, check=True, **more):
        done = subprocess.run(
            list(map(str, argv)), env=self.env, capture_output=True, text=True, check=False, timeout=120, **more
        )
        if check and done.returncode:
            raise RuntimeError(f"{argv} failed: {done.stdout}{done.stderr}")
        return done.stdout

    def add_queue(self, name, model, uri, *options):
        self.run("lpadmin", "-p", name, "-E", "-v", uri, "-m", f"tillroll:{model}.ppd")
        if options:
            self.run("lpadmin", "-p", name, *(word for option in options for word in ("-o", option)))

    def submit(self, queue, path, *arguments):
        """Print with lp, and return the job's number."""
        return int(self.run("lp", "-d", queue, *arguments, path).split()[3].rpartition("-")[2])

    def job(self, number):
        """The job's IPP attributes."""
        import cups

        return cups.Connection(self.env["CUPS_SERVER"]).getJobAttributes(number)

    def state(self, number):
        states = ("pending", "held", "processing", "stopped", "canceled", "aborted", "completed")
        return states[self.job(number)["job-state"] - 3]

    def wait(self, number, seconds=60):
        """The state in which the job comes to rest."""
        wait_for(lambda: self.state(number) not in ("pending", "processing"), f"job {number}", seconds)
        return self.state(number)

    def log(self, number):
        lines = (self.root / "error_log").read_text(errors="replace").splitlines()
        return "\n".join(line for line in lines if f"[Job {number}]" in line)
