from contextlib import ExitStack, closing

import pytest

from onboard.sim import sitl
from tests.mavlink_bridge.rig import HOME, KINDS, Real, Rig, Simulated

SITL_ID = 9
"""Away from the ids that `make sitl` uses."""
SITL_CLOCK = {"px4": {}, "ardupilot": {"SIM_SPEEDUP": 3}}


@pytest.fixture(params=KINDS)
def kind(request):
    return request.param


@pytest.fixture
def simulated(kind):
    return Rig(Simulated(kind)).connect()


@pytest.fixture
def hovering(kind):
    """A simulated vehicle that the bridge holds 10 m up."""
    rig = Rig(Simulated(kind, height=10.0)).connect()
    rig.take_off()
    return rig


@pytest.fixture(params=["simulated", pytest.param("sitl", marks=pytest.mark.slow)])
def boot(request, kind, tmp_path):
    """Starts a vehicle on the ground with these parameters: the simulated one, or a SITL build.

    Those `on_sitl` fit it with what the simulated one always has.
    """
    if request.param == "sitl" and sitl.find(kind) is None:
        pytest.skip(f"set {sitl.VARIABLES[kind]} to the path of a SITL build")

    def start(parameters=(), on_sitl=(), **surroundings):
        if request.param == "simulated":
            backend = Simulated(kind, **surroundings)
            backend.autopilot.parameters.update(parameters)
        else:
            values = SITL_CLOCK[kind] | dict(parameters) | dict(on_sitl)
            running = stack.enter_context(sitl.start(kind, SITL_ID, HOME, tmp_path, values))
            backend = stack.enter_context(closing(Real(kind, SITL_ID, running)))
        return Rig(backend).connect()

    with ExitStack() as stack:
        yield start


@pytest.fixture
def rig(boot):
    return boot()
