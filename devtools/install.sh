#!/bin/sh
# Installs the Debian packages that the named groups of packages.txt list, where they are missing.
set -eu
missing=
for group in "$@"; do
    for package in $(sed -n "s/^$group: //p" "$(dirname "$0")/packages.txt"); do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing="$missing $package"
    done
done
[ -n "$missing" ] || exit 0
echo "Installing:$missing"
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
$sudo apt-get update -qq
# The tests run these daemons in namespaces of their own. Masked, they do not start on this machine's network.
for daemon in avahi-daemon snmpd; do
    case "$missing " in *" $daemon "*)
        [ ! -d /run/systemd/system ] || $sudo systemctl mask "$daemon.service" "$daemon.socket" ;;
    esac
done
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
