"""Starting a user's own PX4 or ArduCopter SITL build. Nothing here is simulated by covey.

Both builds listen on every interface and take orders from anybody. On a network that others share, run them
in a namespace of their own: `unshare -rn sh -c 'ip link set lo up; make sitl'`.
"""

import os
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from mavlink_bridge.ardupilot import ARDUPILOT
from mavlink_bridge.firmware import Kind
from mavlink_bridge.px4 import PX4
from mavlink_bridge.state import Place
from onboard.errors import InputError

VARIABLES: dict[Kind, str] = {"px4": "COVEY_PX4", "ardupilot": "COVEY_ARDUCOPTER"}
LOW_DRAG = {"SIH_KDV": 0.2}
"""PX4's built-in quadrotor has five times this drag, far more than a real one."""
STEADY_TIMERS = {"IMU_GYRO_CAL_EN": 0}
"""At arming, PX4's gyro calibration resets a timer that may be firing. On a busy machine that can stop every
simulated sensor."""
HIGHEST_ID = 10
"""PX4 has ports of their own for only ten instances."""
STOP_S = 5.0

_BINARIES: dict[Kind, str] = {
    "px4": "build/px4_sitl_default/bin/px4",
    "ardupilot": "build/sitl/bin/arducopter",
}
_COPTER_DEFAULTS = "Tools/autotest/default_params/copter.parm"


@dataclass(frozen=True)
class Sitl:
    companion_link: str
    ground_link: str
    """For one ground station, which must speak first."""
    payload_links: tuple[str, ...]
    """PX4's, for a MAVLink camera and for a gimbal. ArduCopter has none."""
    process: subprocess.Popen[bytes]
    log: Path


def find(kind: Kind) -> Path | None:
    """The binary that the kind's variable names, itself or by its build or source folder; None if unset."""
    given = os.environ.get(VARIABLES[kind])
    if not given:
        return None
    parts = Path(_BINARIES[kind]).parts
    for skipped in range(len(parts) + 1):
        binary = Path(given, *parts[skipped:])
        if binary.is_file() and os.access(binary, os.X_OK):
            return binary.resolve()
    fix = f"Set it to the path of {_BINARIES[kind]}"
    raise InputError.at(VARIABLES[kind], "", f"there is no SITL build at {given}", fix)


@contextmanager
def start(
    kind: Kind, system_id: int, home: Place, folder: Path, parameters: Mapping[str, float] | None = None
) -> Iterator[Sitl]:
    """Run one vehicle in `folder`, which should be empty, until the block ends.

    It has the parameters in deploy/, and for PX4 `LOW_DRAG` and `STEADY_TIMERS`; `parameters` come on top.
    PX4 can be armed after about 5 s, and ArduCopter after 45 s.
    PX4 allows one instance of each system id on a machine.
    """
    binary = find(kind)
    if binary is None:
        raise InputError.at(VARIABLES[kind], "", "it is not set", f"Set it to your {_BINARIES[kind]}")
    if not 1 <= system_id <= HIGHEST_ID:
        raise InputError.at("SITL", "", f"there is no instance {system_id}", f"Use ids 1 to {HIGHEST_ID}")
    folder = folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    prepare = _px4 if kind == "px4" else _arducopter
    command, variables, links = prepare(binary, system_id - 1, home, folder, parameters or {})
    log = folder / "sitl.log"
    with log.open("wb") as output:
        environment = {**os.environ, **variables}
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        yield Sitl(*links, process, log)
    finally:
        process.terminate()
        try:
            process.wait(STOP_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


_Launch = tuple[list[str], dict[str, str], tuple[str, str, tuple[str, ...]]]
"""The command, its environment variables, and the links of a `Sitl`."""


def _px4(binary: Path, instance: int, home: Place, folder: Path, extra: Mapping[str, float]) -> _Launch:
    """Older start-up scripts take parameters from a px4-rc.params on the PATH, newer from PX4_PARAM_*."""
    values = {**PX4.recommended, **LOW_DRAG, **STEADY_TIMERS, **extra}
    (folder / "px4-rc.params").write_text("".join(f"param set {k} {v:g}\n" for k, v in values.items()))
    variables = {
        "PATH": f"{folder}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "PX4_SIM_MODEL": "sihsim_quadx",
        "PX4_SIMULATOR": "sihsim",
        "PX4_HOME_LAT": f"{home[0]:.7f}",
        "PX4_HOME_LON": f"{home[1]:.7f}",
        "PX4_HOME_ALT": f"{home[2]:.2f}",
        **{f"PX4_PARAM_{name}": f"{value:g}" for name, value in values.items()},
    }
    command = [str(binary), "-i", str(instance), "-d", str(binary.parents[1] / "etc")]
    companion, camera, gimbal = (f"udpin:127.0.0.1:{first + instance}" for first in (14540, 14030, 13280))
    return command, variables, (companion, f"udpout:127.0.0.1:{18570 + instance}", (camera, gimbal))


def _arducopter(
    binary: Path, instance: int, home: Place, folder: Path, extra: Mapping[str, float]
) -> _Launch:
    stock = next(
        (root / _COPTER_DEFAULTS for root in binary.parents if (root / _COPTER_DEFAULTS).is_file()), None
    )
    if stock is None:
        cause = f"{_COPTER_DEFAULTS} is not in any folder above it"
        raise InputError.at(binary, "", cause, "Leave the binary in the source tree that built it")
    values = {**ARDUPILOT.recommended, **extra}
    (folder / "covey.parm").write_text("".join(f"{name} {value:g}\n" for name, value in values.items()))
    command = [
        *(str(binary), "--model", "+", "--speedup", "1", "--defaults", f"{stock},covey.parm"),
        *("--home", f"{home[0]:.7f},{home[1]:.7f},{home[2]:.2f},0"),
        *("-I", str(instance), "--sysid", str(instance + 1), "--serial0", "tcp:0"),
    ]
    first_port = 5760 + 10 * instance
    return command, {}, (f"tcp:127.0.0.1:{first_port + 2}", f"tcp:127.0.0.1:{first_port}", ())
