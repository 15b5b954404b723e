"""Bad usage, bad files and broken output streams, against the exit statuses of docs/commands.md."""

import json
import os
import sys
from pathlib import Path
from unittest.mock import patch

import pytest

from onboard.cli import main

DEMO = str(Path(__file__).parents[2] / "examples/demo.plan")
READERS = [
    ["inspect"],
    ["plan"],
    ["sim"],
    ["upload"],
    ["campaign", "--runs", "1"],
    ["export", "--out", "out"],
]


def covey(*words, **streams):
    """The exit status, with any of `stdout` and `stderr` redirected."""
    with patch.multiple(sys, argv=["covey", *map(str, words)], **streams), pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """Run a command that must end with status 2 and print no result, and give its message."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status, printed = covey(*words), capsys.readouterr()
        assert (status, printed.out) == (2, "")
        return printed.err

    return run


@pytest.mark.parametrize("command", READERS, ids=lambda words: words[0])
def test_every_reader_refuses_the_same_bad_files(refusal, command):
    Path("empty").touch()
    assert "No file was given" in refusal(*command)
    assert "absent: there is no such file" in refusal(*command, "absent")
    assert "empty: the file is empty" in refusal(*command, "--keep-in", "empty")
    assert "--altitude: nan is not allowed" in refusal(*command, DEMO, "--altitude", "nan")


@pytest.mark.parametrize("command", ["report", "replay"])
def test_a_bad_log_is_named(refusal, command):
    assert "absent.mcap: " in refusal(command, "absent.mcap")
    assert "demo.plan: this is not a covey log" in refusal(command, DEMO)


def test_a_folder_of_logs_gets_the_way_to_name_them(refusal):
    assert "as in ./*.mcap" in refusal("report", ".")


@pytest.mark.parametrize("value", ["nan", "inf", "-1"])
@pytest.mark.parametrize(
    "words", [["sim", DEMO, "--budget-ms"], ["pause", "--timeout"]], ids=["sim", "pause"]
)
def test_times_are_finite_and_not_negative(refusal, words, value):
    assert f"'{words[-1]}': {value} is not allowed" in refusal(*words, value)


@pytest.mark.parametrize("command", [["plan"], ["sim"], ["export"], ["report"], ["campaign", "--runs", "9"]])
@pytest.mark.parametrize("out", ["taken", "taken/below"])
def test_an_out_that_cannot_be_written_is_refused_before_the_work(refusal, command, out):
    Path("taken").touch()
    assert "--out: taken is not a folder" in refusal(*command, "absent", "--out", out)


def test_a_reader_that_has_gone_changes_neither_the_status_nor_the_messages(capsys):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    with open(writing_end, "w") as pipe:
        assert covey("inspect", DEMO, "--keep-order", stdout=pipe) == 0
    assert capsys.readouterr().err == ""


def test_a_result_that_cannot_be_written_is_an_error(capsys):
    with open("/dev/full", "w") as full:
        assert covey("inspect", DEMO, "--json", stdout=full) == 2
    assert "error: /dev/full: No space left" in capsys.readouterr().err


def test_a_warning_that_cannot_be_written_stops_nothing(capsys):
    with open("/dev/full", "w") as full:
        assert covey("inspect", DEMO, "--json", stderr=full) == 0
    assert json.loads(capsys.readouterr().out)["warnings"]


def test_letters_that_the_terminal_lacks_are_spelt_out(tmp_path):
    (file := tmp_path / "places.csv").write_text("lat,lon,alt,name\n47,8,20,Süd", encoding="utf-8")
    with (tmp_path / "screen").open("w", encoding="ascii") as screen:
        assert covey("inspect", file, stdout=screen) == 0
    assert "S\\xfcd" in (tmp_path / "screen").read_text()
