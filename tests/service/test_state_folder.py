import errno
from pathlib import Path

import pytest

from onboard.errors import InputError
from onboard.link.alone import default_state, find_fleet
from onboard.service.state_folder import fleet_of_one, locked


def test_a_state_folder_takes_one_service(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="another"), locked(tmp_path):
        pass


def test_a_drone_that_flies_alone_is_found_while_it_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    with fleet_of_one(default_state(4), 4, pytest.fail) as fleet:
        assert find_fleet(None) == find_fleet(default_state(4)) == fleet
    with pytest.raises(InputError, match="--fleet"):
        find_fleet(None)


def test_a_full_disk_does_not_keep_a_lone_drone_from_flying(tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "mkdir", full)
    warnings = []
    with locked(tmp_path / "new"), fleet_of_one(tmp_path / "new", 4, warnings.append) as fleet:
        assert fleet.roster == (4,)
    assert "disk is full" in warnings[0]
