"""The compiled solver: numbers in, numbers out, with one call to set a problem and one to solve it."""

import ctypes
import struct
import weakref
from functools import cache
from pathlib import Path

import numpy as np

from onboard.control.build import Acados, build, solver_file
from onboard.control.model import COMMANDS, PLANES, STATES, Command, State
from onboard.control.motion import HORIZON
from onboard.errors import InputError
from onboard.mission.model import Point

STAGE = np.dtype(
    [
        ("reference", float, STATES + 2 * COMMANDS),
        ("planes", float, (6, PLANES)),
        ("lower", float, PLANES),
        ("upper", float, PLANES),
        ("least_change", float, COMMANDS),
        ("most_change", float, COMMANDS),
        ("state", float, STATES + COMMANDS),
        ("change", float, COMMANDS),
    ]
)
"""`Stage` in stage.h. The claim is lower <= (position, velocity) @ planes <= upper."""
DEPENDENCIES = ("blasfeo", "hpipm", "qpOASES_e", "qdldl", "osqp", "daqp")
"""Those that acados was built with are loaded before it, as it does not say where they are."""
TARGET_NUMBERS = 9
AIM_NUMBERS = STATES + 2 * COMMANDS + 3 + 1 + (HORIZON + 1) * TARGET_NUMBERS
"""The doubles of `Aim` in horizon.c."""
_AIM = struct.Struct(f"{AIM_NUMBERS}d")
_Vector = ctypes.c_double * 3


def is_built() -> bool:
    return solver_file(Acados.find()).exists()


def ensure_built() -> Path:
    """Build the solver if the cache lacks it, which takes seconds: never call it first while armed.

    Raises InputError, with the fix, when that cannot be done. Once built it needs no compiler and no
    right to write.
    """
    acados = Acados.find()
    file = solver_file(acados)
    if not file.exists():
        build(acados, file)
    return file


class Solver:
    """One instance, independent of all others. `stages` holds its problem, and its guess or solution."""

    def __init__(self) -> None:
        self.stages = np.zeros(HORIZON + 1, STAGE)
        self._next_state = self.stages["state"][1]
        self._aim = (ctypes.c_double * AIM_NUMBERS)()
        self._address = ctypes.c_void_p(self.stages.ctypes.data)
        self.library = _library()
        self._create()

    @property
    def next_state(self) -> list[float]:
        """In the solution: the state after one period, and then the command that leads to it."""
        state: list[float] = self._next_state.tolist()
        return state

    def aim(
        self,
        start: State,
        last: Command,
        most_change: Command,
        wind: Point,
        margin: float,
        targets: list[float],
    ) -> None:
        """Set the problem. `most_change` bounds the first command; `targets` are the numbers of them all."""
        _AIM.pack_into(self._aim, 0, *start, *last, *most_change, *wind, margin, *targets)
        self.library.nmpc_aim(self._address, self._aim)

    def solve(self, wind: Point) -> bool:
        """One real-time iteration from the first stage's state. False if it failed or is not finite."""
        if self.library.nmpc_step(self.capsule, self._address, _Vector(*wind)):
            return True
        self._free()  # A failure can leave NaN in acados' own memory.
        self._create()
        return False

    def _create(self) -> None:
        self.capsule = ctypes.c_void_p(self.library.nmpc_acados_create_capsule())
        if self.library.nmpc_acados_create(self.capsule):
            raise MemoryError("acados could not create a solver")
        self._free = weakref.finalize(self, _free, self.library, self.capsule)
        self._free.atexit = False


def _free(library: ctypes.PyDLL, capsule: ctypes.c_void_p) -> None:
    library.nmpc_acados_free(capsule)
    library.nmpc_acados_free_capsule(capsule)


@cache
def _library() -> ctypes.PyDLL:
    """Calls keep the GIL: a solve is far shorter than the wait to get it back from a busy thread."""
    acados, file = Acados.find(), ensure_built()
    try:
        for path in map(acados.library, (*DEPENDENCIES, "acados")):
            if path.exists():
                ctypes.CDLL(str(path), ctypes.RTLD_GLOBAL)
        library = ctypes.PyDLL(str(file))
    except OSError as error:
        cause = f"the NMPC solver cannot be loaded ({error})"
        raise InputError.at(file, "", cause, "Delete this file, and it is built again") from error
    library.nmpc_acados_create_capsule.restype = ctypes.c_void_p
    return library
