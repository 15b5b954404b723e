"""How the service starts, or says why it cannot. It runs in this process, on a link that the test holds."""

import os
import signal

import pytest

from onboard.control.motion import PERIOD
from onboard.errors import InputError
from onboard.link.folder import create_fleet
from onboard.service import run
from onboard.sim.autopilot import create

HOME = (47.0, 8.0, 400.0)


class Line:
    """Reads from `source` for some periods, and then has the service stopped."""

    spec, trouble = "/dev/serial0,921600", None

    def __init__(self, source, sink=lambda data: None, periods=100):
        self.source, self.write, self.periods = source, sink, periods

    def read(self):
        self.periods -= 1
        if self.periods == 0:
            os.kill(os.getpid(), signal.SIGTERM)
        return self.source()


def to_autopilot(**options):
    autopilot = create("ardupilot", 3, HOME, seed=0, **options)
    return Line(lambda: autopilot.advance(PERIOD), autopilot.receive)


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Runs the service at speed, and gives what it said."""
    handlers = {number: signal.getsignal(number) for number in run.STOP_SIGNALS}
    monkeypatch.setattr(run, "PERIOD", 0.001)
    monkeypatch.setattr(run, "FAIR_WAIT", 0.05)

    def serve(line, fleet=None, system_id=3):
        said = []
        run.Service(line, fleet, tmp_path / "state", said.append, system_id).run()
        return said

    yield serve
    for number, handler in handlers.items():
        signal.signal(number, handler)


@pytest.mark.parametrize(
    ("data", "words"), [(b"", "check the port"), (b"\x55\xaa\x00", "check the baud rate")]
)
def test_a_wrong_port_or_baud_rate_is_named_once(serve, data, words):
    (line,) = serve(Line(lambda: data))
    assert Line.spec in line
    assert words in line


def test_an_autopilot_that_is_switched_on_late_is_not_blamed_while_it_is_found(serve, monkeypatch):
    monkeypatch.setattr(run.Service, "_now", lambda _: (200 - line.periods) * PERIOD)
    monkeypatch.setattr(run.time, "sleep", lambda _: None)
    monkeypatch.setattr(run, "FAIR_WAIT", 2.5)
    monkeypatch.setattr(run.Service, "_build_solver", lambda _: False)
    autopilot = create("ardupilot", 3, HOME, seed=0)
    line = Line(lambda: autopilot.advance(PERIOD) if line.periods < 100 else b"", autopilot.receive, 200)
    (said,) = serve(line, system_id=None)
    assert "nothing arrives" in said
    assert line.periods > 0


def test_the_solver_is_never_built_while_armed(serve, monkeypatch):
    monkeypatch.setattr(run.solver, "is_built", lambda: False)
    monkeypatch.setattr(run.solver, "ensure_built", pytest.fail)
    assert "never built while armed" in serve(to_autopilot(height=10.0))[-1]


def test_an_autopilot_that_is_not_in_the_roster_is_refused(serve, tmp_path):
    run.solver.ensure_built()
    with pytest.raises(InputError, match="system id is 3"):
        serve(to_autopilot(), create_fleet(tmp_path / "fleet", ["1=tunnel"]))


def test_on_a_shared_radio_the_autopilot_must_be_named(serve, tmp_path):
    with pytest.raises(InputError, match="--id"):
        serve(to_autopilot(), create_fleet(tmp_path / "fleet", ["1=tunnel", "3=tunnel"]), system_id=None)
