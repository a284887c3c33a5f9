#!/bin/sh
# Installs the system packages that are missing if it may, and otherwise names them.
# usage: system-packages.sh PYTHON run|test
set -eu
python=$1

if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "rotorlab needs Python 3.11 or later. Name one: make demo PYTHON=python3.11" >&2
    exit 1
fi

missing=""
skipped=""
# For $1, the Debian packages that follow.
needs() {
    part=$1
    shift
    absent=""
    for package; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
            absent="$absent $package"
    done
    [ -z "$absent" ] || skipped="$skipped
  $part:$absent"
    missing="$missing$absent"
}

"$python" -c 'import ensurepip' 2>/dev/null || missing=" python3-venv"
if command -v dpkg-query >/dev/null; then
    # Qt brings its own libraries, but not these.
    needs "pictures and reports" libegl1 libgl1 libxkbcommon0 libdbus-1-3 libfontconfig1 \
        fonts-dejavu-core
    needs "the window" libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 \
        libxkbcommon-x11-0
    # This package's name differs from release to release.
    PATH=$PATH:/sbin ldconfig -p | grep -q libglib-2.0 || needs "Qt" libglib2.0-0
fi
if [ "$2" = test ]; then
    needs "the window on a display" xvfb xdotool
    needs "installing from a repository" git
    needs "the firmware" gcc-avr avr-libc arduino-core-avr libsimavr-dev libelf-dev
    needs "the firmware and the vendors' DAQs" gcc libc6-dev
    needs "sound interfaces" libportaudio2 pulseaudio pulseaudio-utils libasound2-plugins
    needs "Modbus drives" socat
fi
[ -n "$missing" ] || exit 0

sudo=""
[ "$(id -u)" = 0 ] || sudo="sudo -n"
if command -v apt-get >/dev/null && $sudo apt-get update -qq 2>/dev/null &&
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing; then
    exit 0
fi

[ -z "$skipped" ] || echo "These parts, or their tests, need packages that are missing (Debian names):$skipped" >&2
case $missing in *python3-venv*)
    echo "Without the package python3-venv, nothing can be set up and no test can run." >&2
    exit 1 ;;
esac
