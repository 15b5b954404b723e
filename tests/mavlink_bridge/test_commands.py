"""The options of `covey autopilot`, and finding a SITL build."""

import pytest
from typer.testing import CliRunner

from onboard.cli.app import app
from onboard.errors import InputError
from onboard.sim import sitl


@pytest.mark.parametrize(
    "option",
    [("--home", "47,8"), ("--home", "nan,8,0"), ("--param", "NO_SUCH=1"), ("--param", "MPC_ACC_HOR=fast")],
)
def test_a_bad_option_is_named(option):
    result = CliRunner().invoke(app, ["autopilot", "--link", "udpin:127.0.0.1:14540", *option])
    assert isinstance(result.exception, InputError)
    assert option[0] in str(result.exception)


def test_a_sitl_build_is_found_by_any_folder_above_it(tmp_path, monkeypatch):
    binary = tmp_path / "build/sitl/bin/arducopter"
    binary.parent.mkdir(parents=True)
    monkeypatch.setenv("COVEY_ARDUCOPTER", str(tmp_path))
    with pytest.raises(InputError, match="COVEY_ARDUCOPTER: there is no SITL build"):
        sitl.find("ardupilot")
    binary.touch(0o755)
    for path in (binary, binary.parents[1], tmp_path):
        monkeypatch.setenv("COVEY_ARDUCOPTER", str(path))
        assert sitl.find("ardupilot") == binary
