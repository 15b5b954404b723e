import math
import os
import subprocess
import sys
from pathlib import Path

import acados
import pytest

from onboard.control.solver import Solver, ensure_built, is_built
from onboard.errors import InputError

SOLVE = """
import sys
from onboard.control.solver import Solver
solver = Solver()
solver.stages["state"][0, 3] = 1e200
assert not solver.solve((0, 0, 0))
assert "casadi" not in sys.modules
"""


def start(**environment):
    return subprocess.Popen(
        [sys.executable, "-c", SOLVE],
        cwd=Path(__file__).parents[2],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
    )


def test_once_built_it_needs_no_compiler_and_prints_nothing_even_when_it_fails():
    ensure_built()
    process = start(PATH="", CC="")
    assert (process.communicate()[0], process.returncode) == (b"", 0)


@pytest.mark.slow
def test_two_processes_build_one_solver_against_the_users_acados(tmp_path):
    own, cache = tmp_path / "my acados", tmp_path / "it's a cache"
    own.symlink_to(acados.DIR)
    processes = [start(COVEY_CACHE=str(cache), ACADOS_SOURCE_DIR=str(own)) for _ in range(2)]
    assert [(process.communicate()[0], process.returncode) for process in processes] == [(b"", 0)] * 2
    assert len(list(cache.glob("*.so"))) == 1


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("PATH", "", "needs a C compiler"),
        ("CC", "no-such-cc", "no-such-cc was not found"),
        pytest.param("CC", "false", "could not be built", marks=pytest.mark.slow),
        ("ACADOS_SOURCE_DIR", "{}", "unset ACADOS_SOURCE_DIR"),
        ("COVEY_CACHE", "{}/file/cache", "Set COVEY_CACHE"),
    ],
)
def test_what_stops_the_build_is_named(tmp_path, monkeypatch, variable, value, message):
    (tmp_path / "file").touch()
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("COVEY_CACHE", str(tmp_path))
    assert not is_built()
    monkeypatch.setenv(variable, value.format(tmp_path))
    with pytest.raises(InputError, match=message):
        ensure_built()
    assert not list(tmp_path.glob("*.so"))


@pytest.mark.parametrize(
    ("field", "place", "value"),
    [("state", (0, 3), 1e200), ("reference", (0, 0), math.nan), ("change", (-1, -1), math.inf)],
)
def test_it_works_again_after_a_failure(field, place, value):
    solver = Solver()
    solver.stages["most_change"], solver.stages["least_change"] = 1, -1
    solver.stages["state"][:, 8] = 9.8
    sound = solver.stages.copy()
    solver.stages[field][place] = value
    assert not solver.solve((0, 0, 0))
    solver.stages[:] = sound
    assert solver.solve((0, 0, 0))
