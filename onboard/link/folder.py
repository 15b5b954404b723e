"""The fleet folder: the roster, the key and the maps. It is the same on every drone and on the ground."""

import ipaddress
import os
import re
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import tomli
import tomli_w
from pydantic import Field, ValidationError, field_validator

from onboard.errors import InputError
from onboard.mission.files import decode
from onboard.mission.model import Model

SETTINGS = "fleet.toml"
KEY = "fleet.key"
KEY_BYTES = 32
TUNNEL = "tunnel"
"""The address of a drone that has no network, only its autopilot's telemetry radio."""
TRACKING_MARGIN = 1.0
"""Metres. Twice the tracking error that the autopilots' simulators show, as real air is not still."""

_ADDRESS = re.compile(r"([A-Za-z0-9][A-Za-z0-9._-]*):([0-9]{1,5})")


def is_ipv4(host: str) -> bool:
    try:
        ipaddress.IPv4Address(host)
    except ValueError:
        return False
    return True


class RosterEntry(Model):
    id: Annotated[int, Field(ge=1, le=254)]
    address: str

    @field_validator("address")
    @classmethod
    def _is_address(cls, address: str) -> str:
        match = _ADDRESS.fullmatch(address)
        if address != TUNNEL and not (match and 0 < int(match[2]) < 2**16):
            raise ValueError(
                f"{address!r} is not HOST:PORT (a name or IPv4 address, and 1 to 65535) or tunnel"
            )
        if match and match[1].replace(".", "").isdecimal() and not is_ipv4(match[1]):
            raise ValueError(f"{match[1]} is not an IPv4 address: four numbers to 255, with no leading zeros")
        return address

    @property
    def endpoint(self) -> tuple[str, int] | None:
        """Host and UDP port; None for a drone reached by TUNNEL."""
        host, _, port = self.address.rpartition(":")
        return (host, int(port)) if host else None


class Settings(Model):
    version: Literal[1]
    tracking_margin: Annotated[float, Field(gt=0, le=100)] = TRACKING_MARGIN
    radio: str | None = None
    """The ground's link to the telemetry radio."""
    drones: Annotated[tuple[RosterEntry, ...], Field(min_length=1)]

    @field_validator("drones")
    @classmethod
    def _are_distinct(cls, drones: tuple[RosterEntry, ...]) -> tuple[RosterEntry, ...]:
        for index, drone in enumerate(drones):
            for other in drones[:index]:
                if drone.id == other.id:
                    raise ValueError(f"drone {drone.id} is named twice")
                if drone.endpoint and drone.endpoint == other.endpoint:
                    raise ValueError(
                        f"drones {other.id} and {drone.id} both have the address {drone.address}"
                    )
        return tuple(sorted(drones, key=lambda drone: drone.id))


@dataclass(frozen=True)
class FleetConfig:
    folder: Path
    settings: Settings
    key: bytes

    @property
    def members(self) -> dict[int, RosterEntry]:
        return {member.id: member for member in self.settings.drones}

    @property
    def roster(self) -> tuple[int, ...]:
        return tuple(self.members)

    @property
    def uses_radio(self) -> bool:
        return any(member.endpoint is None for member in self.settings.drones)


def read_fleet(folder: Path) -> FleetConfig:
    path = folder / SETTINGS
    text = _read_text(path)
    try:
        table = tomli.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError.at(path, "", f"it is not TOML: {error}", "Mend that line") from None
    settings = _validated(table, path, "Mend it, in every copy of the folder")
    return FleetConfig(folder.resolve(), settings, _read_key(folder / KEY))


def new_fleet(folder: Path, drones: Iterable[str], radio: str | None = None) -> FleetConfig:
    """A fleet with a fresh key, from `ID=HOST:PORT` strings. Nothing is written."""
    table = {"version": 1, "radio": radio, "drones": [_member_table(text) for text in drones]}
    settings = _validated(table, "--drone", "Give each drone once, as in --drone 1=10.0.0.1:14600")
    return FleetConfig(folder.resolve(), settings, secrets.token_bytes(KEY_BYTES))


def write_fleet(fleet: FleetConfig) -> FleetConfig:
    """An existing fleet is never replaced."""
    folder = fleet.folder
    if (folder / SETTINGS).exists():
        fix = f"Edit its {SETTINGS}, or choose another folder"
        raise InputError.at(folder, "", "it holds a fleet already", fix)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / KEY).unlink(missing_ok=True)
    with open(os.open(folder / KEY, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as stream:
        print(fleet.key.hex(), file=stream)
    text = tomli_w.dumps(fleet.settings.model_dump(exclude_none=True))
    (folder / SETTINGS).write_text(text, encoding="utf-8")
    return fleet


def create_fleet(folder: Path, drones: Iterable[str], radio: str | None = None) -> FleetConfig:
    return write_fleet(new_fleet(folder, drones, radio))


def _member_table(text: str) -> dict[str, str]:
    drone, equals, address = text.partition("=")
    if not equals:
        raise InputError.at("--drone", "", f"{text!r} has no '='", "Write it as in 1=10.0.0.1:14600")
    return {"id": drone.strip(), "address": address.strip()}


def _validated(table: object, source: object, fix: str) -> Settings:
    try:
        return Settings.model_validate(table)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is what to name.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        place = " ".join(f"number {part + 1}" if isinstance(part, int) else part for part in first["loc"])
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            cause = "no such key is known"
        raise InputError.at(source, place, cause, fix) from None


def _read_key(path: Path) -> bytes:
    text = _read_text(path).strip()
    if not re.fullmatch(f"[0-9a-fA-F]{{{2 * KEY_BYTES}}}", text):
        raise InputError.at(path, "", "this is not a fleet key", "Copy the folder that `covey init` wrote")
    return bytes.fromhex(text)


def _read_text(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        fix = "Make a fleet folder with `covey init`, and copy all of it to each machine"
        raise InputError.at(path, "", "there is no such file", fix) from None
