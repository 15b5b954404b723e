import pytest

from onboard.errors import InputError
from onboard.link.folder import KEY, SETTINGS, create_fleet, read_fleet


def test_a_new_folder_reads_back_and_keeps_its_key_private(tmp_path):
    fleet = create_fleet(
        tmp_path / "a", ["2=drone2.local:14600", "1=10.0.0.1:14600", "7=tunnel"], "/dev/x,57600"
    )
    assert read_fleet(tmp_path / "a") == fleet
    assert [m.endpoint for m in fleet.members.values()] == [
        ("10.0.0.1", 14600),
        ("drone2.local", 14600),
        None,
    ]
    assert (fleet.settings.tracking_margin, fleet.settings.radio) == (1.0, "/dev/x,57600")
    assert (tmp_path / "a" / KEY).stat().st_mode & 0o077 == 0
    assert create_fleet(tmp_path / "b", ["1=tunnel"]).key != fleet.key


def test_a_fleet_is_never_replaced(tmp_path):
    fleet = create_fleet(tmp_path, ["1=tunnel"])
    with pytest.raises(InputError, match="already"):
        create_fleet(tmp_path, ["2=tunnel"])
    assert read_fleet(tmp_path) == fleet


@pytest.mark.parametrize(
    ("drones", "words"),
    [
        (["10.0.0.1:5"], "no '='"),
        (["x=10.0.0.1:5"], "id"),
        (["255=10.0.0.1:5"], "254"),
        (["1=10.0.0.1"], "HOST:PORT"),
        (["1=10.0.0.1:70000"], "65535"),
        (["1=10.0.0.300:5"], "not an IPv4 address"),
        (["1=10.0.0.010:5"], "leading zeros"),
        (["1=a:5", "1=b:5"], "named twice"),
        (["1=a:5", "2=a:5"], "both have the address a:5"),
    ],
)
def test_a_bad_roster_is_refused_and_nothing_is_written(tmp_path, drones, words):
    with pytest.raises(InputError, match=words):
        create_fleet(tmp_path / "fleet", drones)
    assert not (tmp_path / "fleet").exists()


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (SETTINGS, "version = 1", "version = 2", "version"),
        (SETTINGS, "margin = 1.0", "margin = nan", "tracking_margin"),
        (SETTINGS, "tracking_margin", "tracking_marginn", "tracking_marginn"),
        (SETTINGS, "version = 1", "version =", "line 1"),
        (SETTINGS, "address", "adress", "adress: no such key"),
        pytest.param(SETTINGS, "version = 1", "version = " + "[" * 5000, "not TOML", id="too deep"),
        (KEY, "\n", "0", "not a fleet key"),
    ],
)
def test_a_spoilt_folder_is_refused_with_the_place(tmp_path, file, old, new, words):
    create_fleet(tmp_path, ["1=tunnel"])
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=words):
        read_fleet(tmp_path)
