"""Real applications on a virtual screen, printing to the private scheduler. The browsers cannot look up a host."""

import contextlib
import json
import os
import signal
import subprocess

from devtools.cupsd import wait_for
from tests.apps.browsers import FIREFOX_PREFERENCES

WRITER_SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Misc"><prop oor:name="ShowTipOfTheDay"><value>false</value></prop></item>
</oor:items>"""


@contextlib.contextmanager
def screen():
    """Gives the name of a new X display."""
    argv = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1280x900x24"]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield f":{int(server.stdout.readline())}"
        finally:
            server.terminate()


def chromium(home, page):
    flags = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
    flags += ["--disable-component-update", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += ["--disable-features=MediaRouter", "--password-store=basic", f"--user-data-dir={home / 'chromium'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    return ["chromium", *flags, "--kiosk", "--kiosk-printing", page.as_uri()]


def firefox(home, page):
    profile = home / "firefox"
    profile.mkdir(exist_ok=True)
    preferences = {
        **FIREFOX_PREFERENCES,
        "print.always_print_silent": True,
        "termsofuse.bypassNotification": True,
        "browser.preonboarding.enabled": False,
    }
    (profile / "user.js").write_text("".join(f'user_pref("{k}", {json.dumps(v)});\n' for k, v in preferences.items()))
    return ["firefox-esr", "--no-remote", "--profile", profile, "--kiosk", page.as_uri()]


def writer(home, document):
    profile = home / "writer"
    (profile / "user").mkdir(parents=True)
    (profile / "user/registrymodifications.xcu").write_text(WRITER_SETTINGS)
    return ["soffice", "--nologo", "--norestore", f"-env:UserInstallation={profile.as_uri()}", document]


def press_print(env):
    """Ctrl+P in Writer, and Enter in the dialog as it comes up."""

    def xdotool(*words):
        done = subprocess.run(["xdotool", *words], env=env, capture_output=True, text=True, check=False, timeout=60)
        return done.stdout.split()

    def press(key, title):
        for window in xdotool("search", "--onlyvisible", "--name", title)[:1]:
            xdotool("windowfocus", window, "key", key, "sleep", "1")
            return True
        return False

    # A window shows before it takes keys, so each is pressed until it has had its effect.
    def dialog():
        return xdotool("search", "--onlyvisible", "--name", "^Print$")

    wait_for(lambda: press("ctrl+p", "LibreOffice Writer$") and dialog(), "the print dialog", 90)
    wait_for(lambda: not press("Return", "^Print$"), "the print dialog to close")


def paper_from(argv, till, display, home, user=None):
    """Makes the queue the default, and runs the application until its job is on paper. `user` works its window."""
    env = {"PATH": till.cups.env["PATH"], "CUPS_SERVER": till.cups.env["CUPS_SERVER"], "HOME": str(home)}
    env |= {"DISPLAY": display, "LANG": "C.UTF-8", "NO_AT_BRIDGE": "1", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
    env |= {"DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}  # or GTK asks Avahi for printers
    till.cups.run("lpadmin", "-d", till.name)  # for root, `lpoptions -d` would write into the system's /etc/cups
    with (
        (home / "application.log").open("w") as log,
        subprocess.Popen(argv, env=env, stdout=log, stderr=log, start_new_session=True) as process,
    ):
        try:
            if user:
                user(env)
            jobs = wait_for(lambda: till.cups.run("lpstat", "-W", "all", "-o", till.name), f"a job from {argv[0]}", 90)
            job = int(jobs.split()[0].rpartition("-")[2])
            wait_for(lambda: till.cups.state(job) != "held", "the job's document")
            return till.finish(job)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
