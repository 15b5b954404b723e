"""A name from a file stays text: it adds no line to a command's output, and cannot steer the terminal."""

import json
from pathlib import Path

import pytest

from onboard.cli import output, status
from onboard.ground.status import FleetStatus
from onboard.planning.result import Undone
from tests.cli.test_failures import covey

HOSTILE = "a\nFORGED\rFORGED\x1b[2J\x9b\u2028FORGED\u202e[bold]b"
SPELT = r"a\nFORGED\rFORGED\x1b[2J\x9b\u2028FORGED\u202e[bold]b"


def assert_it_stays_text(printed):
    assert SPELT in printed
    assert all(line.isprintable() and not line.startswith("FORGED") for line in printed.split("\n"))


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def mission(name="mission.json"):
    """One task that is done, and one that is undone for a reason that names a zone."""
    keys = {
        "version": 1,
        "origin": [47, 8, 400],
        "tasks": [{"id": HOSTILE, "at": [0, 5, 3]}, {"id": f"{HOSTILE}2", "at": [30, 30, 3]}],
        "keep_out": [{"name": HOSTILE, "cylinder": {"centre": [30, 30], "radius": 5}}],
    }
    Path(name).write_text(json.dumps(keys))
    return name


@pytest.mark.parametrize(
    "words",
    [["inspect"], ["plan"], ["export", "--out", HOSTILE], ["sim", "--fast", "--out", HOSTILE]],
    ids=lambda words: words[0],
)
def test_names_in_a_mission(words, capsys):
    assert covey(*words, mission()) in (0, 1)
    assert_it_stays_text("".join(capsys.readouterr()))


def test_names_in_a_fleets_status(capsys):
    fleet = FleetStatus(drones=[], done=[], open=[HOSTILE], undone=[Undone(HOSTILE, HOSTILE)])
    output.say_lines(status._as_lines(fleet))
    assert_it_stays_text(capsys.readouterr().out)


def test_a_files_name_in_an_error(capsys):
    assert covey("plan", HOSTILE) == 2
    assert_it_stays_text(capsys.readouterr().err)


def test_a_files_name_in_a_warning(capsys):
    Path(HOSTILE).write_text("lat,lon,alt,colour\n47,8,20,red\n")
    assert covey("inspect", HOSTILE) == 0
    assert_it_stays_text(capsys.readouterr().err)


def test_json_holds_the_name_itself_on_one_plain_line(capsys):
    covey("plan", mission(), "--json")
    (line,) = capsys.readouterr().out.splitlines()
    assert line.isprintable()
    assert json.loads(line)["routes"][0]["tasks"] == [HOSTILE]


def test_other_alphabets_are_left_alone():
    assert output.one_line("Süd 北 поле") == "Süd 北 поле"
