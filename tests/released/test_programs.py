"""A program written against a release keeps working. Names, parameters and keys may be added."""

import dataclasses
import inspect
import json
import pkgutil
import re
import shutil
import time
from importlib import import_module
from inspect import Parameter

import pytest
import typer

import mavlink_bridge
import onboard
from onboard.cli.app import app
from onboard.sim.autopilot import create
from tests.cli.test_failures import covey
from tests.released.samples import HOME, RELEASE, layout, lost, stored

NAMES, SIGNATURES = stored("names.json"), stored("signatures.json")
BLOCKS = re.findall(r"^```python\n(.*?)^```", (RELEASE / "python.md").read_text(), re.MULTILINE | re.DOTALL)
REQUIRED = {
    "export": {"--out"},
    "campaign": {"--runs"},
    "init": {"--drone"},
    "check": {"--autopilot"},
    "run": {"--autopilot"},
    "autopilot": {"--link"},
}
"""The options without which a released command did not run."""


@pytest.mark.parametrize("command", NAMES["commands"])
def test_a_command_has_its_options_and_needs_no_more(command):
    options = [p for p in typer.main.get_command(app).commands[command].params if p.opts[0].startswith("-")]
    assert set(NAMES["commands"][command]) <= {name for option in options for name in option.opts}
    assert {option.opts[0] for option in options if option.required} <= REQUIRED.get(command, set())


@pytest.mark.parametrize("words", [["inspect"], ["sim", "--fast"]], ids=lambda words: words[0])
def test_a_command_prints_the_same_keys(words, capsys):
    covey(*words, RELEASE / "mission.toml", "--json")
    old, new = stored(f"{words[0]}.json"), json.loads(capsys.readouterr().out)
    # Whether there is anything to warn of is no part of the layout.
    assert set(lost(layout(old), layout(new))) <= {".warnings"}


@pytest.mark.parametrize("package", ["onboard", "mavlink_bridge"])
def test_a_package_has_its_names(package):
    module = import_module(package)
    assert set(NAMES[package]) <= set(module.__all__)
    assert [getattr(module, name).__name__ for name in NAMES[package]] == NAMES[package]


@pytest.mark.parametrize("name", SIGNATURES["calls"])
def test_a_call_takes_its_arguments_and_needs_no_more(name):
    """A released parameter is its name, its kind and any default; null for a default of a private type."""
    parameters = dict(inspect.signature(pkgutil.resolve_name(name)).parameters)
    order = list(parameters)
    for position, (key, kind, *default) in enumerate(SIGNATURES["calls"][name]):
        now = parameters.pop(key)
        if kind == "KEYWORD_ONLY":
            assert now.kind in (Parameter.KEYWORD_ONLY, Parameter.POSITIONAL_OR_KEYWORD), key
        else:
            assert (order.index(key), now.kind.name) == (position, kind), key
        if default:
            assert now.default is not Parameter.empty, key
            assert default[0] in (None, repr(now.default)), key
    assert [key for key, added in parameters.items() if added.default is Parameter.empty] == []


@pytest.mark.parametrize("name", SIGNATURES["fields"])
def test_a_dataclass_has_its_fields_in_their_order(name):
    released = SIGNATURES["fields"][name]
    assert [f.name for f in dataclasses.fields(pkgutil.resolve_name(name))][: len(released)] == released


def test_the_phases_and_errors_are_as_released():
    assert SIGNATURES["phases"].items() <= {phase.name: phase.value for phase in mavlink_bridge.Phase}.items()
    assert issubclass(onboard.InputError, ValueError)
    with pytest.raises(mavlink_bridge.LinkError):
        mavlink_bridge.open_link("udpin:")


def test_results_have_their_attributes():
    mission = onboard.load(RELEASE / "mission.toml")
    plan, printed = onboard.plan(mission, budget_ms=1), stored("plan.json")
    grid = onboard.Grid([[0, 0]])
    for result, names in [
        (plan, printed.keys() - {"version"}),
        (plan.routes[0], printed["routes"][0]),
        (plan.undone[0], printed["undone"][0]),
        (onboard.simulate(mission, fast=True), stored("sim.json")),
        (onboard.route([[0, 1], [1, 0]]), ["routes", "value", "undone"]),
        (grid, ["shape"]),
        (grid.path((0, 0), (0, 1)), ["points", "length"]),
    ]:
        assert [name for name in names if not hasattr(result, name)] == []


def test_the_python_of_the_released_manual_runs(tmp_path, monkeypatch, capsys):
    shutil.copytree(RELEASE / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in BLOCKS[:-1]:
        exec(block, names)
    assert names["undone"].task == "2"
    assert "drones" in capsys.readouterr().out.splitlines()[-1]


class Bench:
    """A link to a simulated autopilot, and a clock that only sleeping moves."""

    PATIENCE = 120.0

    def __init__(self, kind):
        self.autopilot, self.now, self.unread = create(kind, 1, HOME, seed=0), 0.0, b""
        self.write = self.autopilot.receive
        self.closed = False

    def sleep(self, seconds):
        self.now += seconds
        self.unread += self.autopilot.advance(seconds)
        assert self.now < self.PATIENCE

    def read(self):
        data, self.unread = self.unread, b""
        return data

    def close(self):
        self.closed = True


@pytest.mark.parametrize("kind", ["px4", "ardupilot"])
def test_the_released_manual_takes_off_and_lands(kind):
    bench, names = Bench(kind), {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(mavlink_bridge, "open_link", lambda spec: bench)
        patch.setattr(time, "monotonic", lambda: bench.now)
        patch.setattr(time, "sleep", bench.sleep)
        exec(BLOCKS[-1], names)
    assert names["demand"] == mavlink_bridge.Land()
    assert (names["telemetry"].on_ground, names["vehicle"].armed, bench.closed) == (True, False, True)
