#!/bin/sh
# Installs covey as a systemd service on Raspberry Pi OS or JetPack. Running it again upgrades covey, and
# keeps the state, and the settings that are not given again.
set -eu

VENV=/opt/covey
CONFIG=/etc/covey
CACHE=/var/cache/covey
HERE=$(cd "$(dirname "$0")" && pwd)

usage() {
    cat <<TEXT
usage: sudo $0 [--wheels DIR] [--autopilot LINK] [--id N] [--fleet DIR] [--python PYTHON]

  --wheels DIR      covey's wheel and those it needs; no network is used (default: wheels beside this script)
  --autopilot LINK  the link to the autopilot (default at first: /dev/serial0,921600)
  --id N            the autopilot's system id, needed if a radio brings other autopilots onto the link
  --fleet DIR       the fleet folder to copy in (default at first: none, and the drone flies alone)
  --python PYTHON   Python 3.10 or later (default: python3)
TEXT
}

fail() {
    echo "error: $*" >&2
    exit 2
}

parse() {
    wheels=$HERE/wheels autopilot='' id='' fleet='' python=python3
    while [ $# -gt 0 ]; do
        case $1 in
            --help | -h) usage && exit 0 ;;
            --wheels | --autopilot | --id | --fleet | --python) [ $# -ge 2 ] || fail "$1 needs a value" ;;
            *) usage >&2 && fail "$1 is not an option" ;;
        esac
        case $1 in
            --wheels) wheels=$2 ;;
            --autopilot) autopilot=$2 ;;
            --id) id=$2 ;;
            --fleet) fleet=$2 ;;
            --python) python=$2 ;;
        esac
        shift 2
    done
}

check() {
    case $autopilot in
        *[!A-Za-z0-9/:,._+-]*) fail "'$autopilot' is not a link. Write it as in /dev/serial0,921600" ;;
    esac
    case $id in
        '' | [1-9] | [1-9][0-9] | 1[0-9][0-9] | 2[0-4][0-9] | 25[0-4]) ;;
        *) fail "'$id' is not a system id. Give a number from 1 to 254" ;;
    esac
    set -- "$wheels"/covey-*.whl
    [ $# -eq 1 ] || fail "$wheels holds $# covey wheels. Leave only the one to install"
    [ -f "$1" ] || fail "$wheels holds no covey wheel. Make the folder with: make bundle"
    wheel=$1
    if [ -n "$fleet" ] && ! { [ -f "$fleet/fleet.toml" ] && [ -f "$fleet/fleet.key" ]; }; then
        fail "$fleet is not a fleet folder. Make one with: covey init"
    fi
    [ "$(id -u)" -eq 0 ] || fail "this needs root. Run it with sudo"
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null ||
        fail "covey needs Python 3.10 or later. Install it, and name it with --python"
    "$python" -c 'import ensurepip' 2>/dev/null || fail "Python lacks venv. Run: apt install python3-venv"
    command -v cc >/dev/null || fail "building the solver needs a C compiler. Run: apt install gcc libc6-dev"
}

systemd_runs() {
    [ -d /run/systemd/system ]
}

make_user() {
    id covey >/dev/null 2>&1 ||
        useradd --system --user-group --home-dir /var/lib/covey --shell /usr/sbin/nologin covey
    usermod --append --groups dialout covey
    install -d -o covey -g covey "$CACHE"
    install -d "$CONFIG"
}

install_wheels() {
    "$python" -m venv "$VENV"
    "$VENV/bin/pip" install --quiet --no-index --find-links "$wheels" "$wheel" ||
        fail "cannot install from $wheels. This is $("$VENV/bin/python" -V): was the bundle made for it?"
    # covey itself is replaced even when its version number is the same.
    "$VENV/bin/pip" install --quiet --no-index --no-deps --force-reinstall "$wheel"
    ln -sf "$VENV/bin/covey" /usr/local/bin/covey
}

build_solver() {
    echo "Building the solver, so that flight needs no compiler."
    (cd / && runuser -u covey -- env COVEY_CACHE="$CACHE" \
        "$VENV/bin/python" -c 'from onboard.control.solver import ensure_built; ensure_built()')
}

# Replace one line of the service's settings.
setting() {
    sed -i "/^$1=/d" "$CONFIG/covey.env"
    echo "$1=$2" >>"$CONFIG/covey.env"
}

configure() {
    [ -f "$CONFIG/covey.env" ] || printf 'AUTOPILOT=/dev/serial0,921600\nID=\nFLEET=\n' >"$CONFIG/covey.env"
    [ -z "$autopilot" ] || setting AUTOPILOT "$autopilot"
    [ -z "$id" ] || setting ID "--id $id"
    [ -n "$fleet" ] || return 0
    mkdir -p "$CONFIG/fleet"
    [ "$(realpath "$fleet")" = "$CONFIG/fleet" ] || cp -RL "$fleet/." "$CONFIG/fleet"
    chown -R root:covey "$CONFIG/fleet"
    chmod -R u=rwX,g=rX,o= "$CONFIG/fleet"
    setting FLEET "--fleet $CONFIG/fleet"
}

start_service() {
    install -D -m 644 "$HERE/covey.service" /etc/systemd/system/covey.service
    if systemd_runs; then
        systemctl daemon-reload
        systemctl enable --quiet --now covey
        echo "covey is running. Follow it with: journalctl -fu covey"
    else
        echo "covey is installed. systemd is not running here; where it is, run: systemctl enable --now covey"
    fi
}

parse "$@"
check
umask 022
if systemd_runs && [ -f /etc/systemd/system/covey.service ]; then
    systemctl stop covey
fi
make_user
install_wheels
build_solver
configure
start_service
