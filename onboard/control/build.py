"""Finding acados, and compiling the solver against it once, into a cache.

A user's own acados is the one at $ACADOS_SOURCE_DIR. Otherwise it is the one that covey installs.
"""

import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import acados as bundled
from filelock import FileLock

from onboard.control.model import DRAG, GRAVITY
from onboard.control.motion import PERIOD
from onboard.errors import InputError

HERE = Path(__file__).parent
SOURCES = ("model.py", "motion.py", "problem.py", "horizon.c", "solve.c", "stage.h", "build.py")
"""A change to any of these gives a new solver."""
SUFFIX = ".dylib" if sys.platform == "darwin" else ".so"
VERSION_FLAGS = {
    "-DSETTERS_TAKE_BOTH": r"ocp_nlp_constraints_model_set\([^)]*ocp_nlp_out",
    "-DGETTER_TAKES_CONFIG": r"ocp_nlp_get\(\s*ocp_nlp_config",
}
"""For solve.c, each with what shows in acados' header that it is needed."""
SHOWN_LINES = 8
"""Of a failed tool's output."""


@dataclass(frozen=True)
class Acados:
    root: Path

    @classmethod
    def find(cls) -> "Acados":
        found = cls(Path(os.environ.get("ACADOS_SOURCE_DIR") or bundled.DIR).absolute())
        if not (found.library("acados").is_file() and found.header.is_file()):
            fix = "Build and install acados there, or unset ACADOS_SOURCE_DIR to use covey's own"
            raise InputError.at(found.root, "", "it has no lib/libacados or no include/acados_c", fix)
        return found

    def library(self, name: str) -> Path:
        return self.root / "lib" / f"lib{name}{SUFFIX}"

    @property
    def header(self) -> Path:
        return self.root / "include" / "acados_c" / "ocp_nlp_interface.h"


def cache_folder() -> Path:
    if chosen := os.environ.get("COVEY_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "covey"


def solver_file(acados: Acados) -> Path:
    """Where the solver for this problem, this acados and this processor is, or will be."""
    digest = hashlib.sha256(acados.library("acados").read_bytes())
    for name in SOURCES:
        digest.update((HERE / name).read_bytes())
    return cache_folder() / f"nmpc-{platform.machine()}-{digest.hexdigest()[:16]}{SUFFIX}"


def build(acados: Acados, target: Path) -> None:
    """Make `target`, unless another process does so first. It appears whole or not at all."""
    compiler = _compiler()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(target.with_suffix(".lock")), tempfile.TemporaryDirectory() as scratch:
            if target.exists():
                return
            partial = target.with_suffix(".partial")
            _generate(acados, Path(scratch))
            _compile(acados, compiler, Path(scratch), partial)
            with partial.open("rb") as file:
                os.fsync(file.fileno())
            partial.replace(target)
    except OSError as error:
        cause = f"the NMPC solver cannot be built here ({error.strerror or error})"
        raise InputError.at(target.parent, "", cause, "Set COVEY_CACHE to a writable folder") from error


def _compiler() -> list[str]:
    try:
        chosen = shlex.split(os.environ.get("CC", ""))
    except ValueError as error:
        raise InputError.at("CC", "", f"it is not a command ({error})", "Correct it, or unset it") from None
    for command in [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]:
        if shutil.which(command[0]):
            return command
    raise InputError(
        f"The NMPC solver is built once, and that needs a C compiler; {chosen[0] if chosen else 'cc'} "
        "was not found. Install one (on Debian or Ubuntu: apt install gcc libc6-dev), or name it in CC."
    )


def _generate(acados: Acados, folder: Path) -> None:
    own = acados.root / "interfaces" / "acados_template"
    renderers = (os.environ.get("TERA_PATH"), acados.root / "bin" / "t_renderer", bundled.TERA_PATH)
    renderer = folder / "t_renderer"  # acados hands this path to a shell unquoted.
    renderer.symlink_to(next(Path(path).absolute() for path in renderers if path and Path(path).is_file()))
    environment = os.environ | {
        "ACADOS_SOURCE_DIR": str(acados.root),
        "ACADOS_PYTHON_INTERFACE_PATH": str(own / "acados_template")
        if own.is_dir()
        else bundled.TEMPLATE_DIR,
        "TERA_PATH": shlex.quote(str(renderer)),
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, [str(own), str(HERE.parents[1]), *sys.path])),
    }
    template = "acados_template" if own.is_dir() else "acados.acados_template"
    _run([sys.executable, "-m", "onboard.control.problem", template], folder, environment)


def _compile(acados: Acados, compiler: list[str], folder: Path, target: Path) -> None:
    code, include = folder / "c_generated_code", acados.root / "include"
    sources = [*sorted(HERE.glob("*.c")), code / "acados_solver_nmpc.c", *sorted(code.glob("nmpc_*/*.c"))]
    folders = (code, include, include / "acados", include / "blasfeo/include", include / "hpipm/include")
    flags = ["-O2", "-fPIC", "-shared", *(f"-I{path}" for path in folders)]
    flags += [
        flag for flag, pattern in VERSION_FLAGS.items() if re.search(pattern, acados.header.read_text())
    ]
    flags += [f"-DPERIOD={PERIOD}", f"-DGRAVITY={GRAVITY}", f"-DDRAG={DRAG}"]
    libraries = [f"-L{acados.root / 'lib'}", "-lacados", "-lm"]
    _run([*compiler, *flags, *map(str, sources), "-o", str(target), *libraries], folder, dict(os.environ))


def _run(command: list[str], folder: Path, environment: dict[str, str]) -> None:
    result = subprocess.run(
        command, cwd=folder, env=environment, input="", capture_output=True, text=True, errors="replace"
    )
    if result.returncode:
        said = " | ".join(map(str.strip, (result.stdout + result.stderr).splitlines()[-SHOWN_LINES:]))
        raise InputError(
            f"The NMPC solver could not be built: {command[0]} ended with status {result.returncode}. "
            f"Check the C compiler and its headers, and CC and ACADOS_SOURCE_DIR if they are set. "
            f"It said: {said or 'nothing'}"
        )
