"""`make test-clean`: proves packages.txt, by making demo, test and deb on a Debian with only git and make.

It clones the last commit, so uncommitted changes take no part. Name a release, 12 or 13, to try that one alone.
"""

import configparser
import os
import subprocess
import sys
from pathlib import Path

from devtools.cupsd import ROOT
from devtools.debian_root import ENV, RELEASES, USER, DebianRoot, checked

PIP_FILES = ("/etc/xdg/pip/pip.conf", "/etc/pip.conf", "~/.pip/pip.conf", "~/.config/pip/pip.conf")
# Only what pip needs to reach its index. Local wheels and constraints would make the system less clean.
PIP_VALUES = ("INDEX_URL", "EXTRA_INDEX_URL", "TRUSTED_HOST", "PROXY", "TIMEOUT", "DEFAULT_TIMEOUT", "RETRIES")
PIP_PATHS = ("PIP_CERT", "PIP_CLIENT_CERT", "REQUESTS_CA_BUNDLE", "SSL_CERT_FILE")
STEPS = (("root", "demo"), (USER, "demo"), ("root", "test"), ("root", "deb"), (USER, "deb"))


def pip_environment(root):
    """This machine's pip settings as variables, with the certificates that they name copied in."""
    config = configparser.RawConfigParser()
    config.read([*map(os.path.expanduser, PIP_FILES), os.environ.get("PIP_CONFIG_FILE", "")])
    sections = [config[name] for name in ("global", "install") if name in config]
    given = {f"PIP_{key.upper().replace('-', '_')}": part[key] for part in sections for key in part} | os.environ
    values = {f"PIP_{name}": given[f"PIP_{name}"] for name in PIP_VALUES if f"PIP_{name}" in given}
    if extra := values.get("PIP_EXTRA_INDEX_URL"):
        values["PIP_EXTRA_INDEX_URL"] = " ".join(url for url in extra.split() if not url.startswith("file:"))
    # Not to the same path, where installing ca-certificates would overwrite them.
    paths = {name: Path(given.get(name, "")).expanduser() for name in PIP_PATHS}
    return values | {name: root.copy(path, f"/etc/{name}.pem") for name, path in paths.items() if path.is_file()}


def try_release(release):
    """Yield each step's name, and whether it passed."""
    with DebianRoot(release) as root:
        root.apt("install", "git", "make")
        bundle = root.file("/srv/tillroll.bundle")
        checked(["git", "-C", ROOT, "bundle", "create", bundle, "HEAD"])
        bundle.chmod(0o644)
        clones = {"root": "/root/tillroll", USER: f"/home/{USER}/tillroll"}
        for user, clone in clones.items():
            root.run("git", "clone", "/srv/tillroll.bundle", clone, user=user)
        env = ENV | pip_environment(root)
        for user, target in STEPS:
            step = f"Debian {release}, make {target} as {user}"
            print(f"== {step}", flush=True)
            argv = root.command("make", "-C", clones[user], target, user=user)
            yield (
                step,
                subprocess.run(argv, env=env, stdin=subprocess.DEVNULL, umask=0o022, check=False).returncode == 0,
            )


def main():
    releases = sys.argv[1:] or RELEASES
    if unknown := set(releases) - set(RELEASES):
        raise SystemExit(f"There is no Debian {unknown.pop()} here; name {' or '.join(RELEASES)}.")
    results = [result for release in releases for result in try_release(release)]
    for step, passed in results:
        print(f"{'passed' if passed else 'FAILED'}  {step}")
    return int(not all(passed for _, passed in results))


if __name__ == "__main__":
    raise SystemExit(main())
