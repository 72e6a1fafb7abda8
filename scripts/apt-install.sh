#!/bin/sh
# Install those of the named Debian packages that are missing, with sudo where it is needed.
set -eu

if ! command -v apt-get >/dev/null; then
    echo "This system has no apt-get. If a step fails, install its equivalents of: $*" >&2
    exit 0
fi

missing=
for package in "$@"; do
    dpkg-query -W -f='${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
if [ "$(id -u)" -ne 0 ]; then
    sudo=sudo
    if ! command -v sudo >/dev/null || ! sudo true; then
        echo "Packages are missing. As root, run: apt-get install$missing" >&2
        exit 1
    fi
fi

echo "Installing$missing" >&2
# One unreachable source must not stop an installation that the others can serve.
$sudo apt-get update -qq || true
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 $missing
