"""The mission as the fleet shares and journals it."""

import struct
import zlib
from dataclasses import dataclass

from onboard.mission.model import Mission, Simulation

FORMAT = 1
_HEADER = struct.Struct("<BII")
_AMENDABLE = ("tasks", "obstacles", "keep_out", "rally", "drawn", "transit_height")


@dataclass(frozen=True)
class Briefing:
    """Claims, strikes and the ledger belong to one run of a mission. An amendment keeps the run."""

    run: int
    revision: int
    """Rises with every upload, from one run to the next too."""
    mission: Mission

    def encode(self) -> bytes:
        # What the simulator has in store is not for the drones to know.
        mission = self.mission.model_copy(update={"simulation": Simulation()})
        text = mission.model_dump_json(exclude_defaults=True)
        return _HEADER.pack(FORMAT, self.run, self.revision) + zlib.compress(text.encode())

    @classmethod
    def decode(cls, data: bytes) -> "Briefing":
        """Raises ValueError for data that `encode` did not make."""
        try:
            version, run, revision = _HEADER.unpack_from(data)
            text = zlib.decompress(data[_HEADER.size :])
        except (struct.error, zlib.error) as error:
            raise ValueError("the mission is damaged") from error
        if version != FORMAT:
            raise ValueError(f"the mission has format {version}, from a newer covey")
        return cls(run, revision, Mission.model_validate_json(text))


def amend(running: Mission, uploaded: Mission) -> Mission:
    """The running mission with the upload's tasks, obstacles, keep-out zones, rally points and safe heights.

    An upload that draws no path leaves the drawn ones, since the drones have still to get home.
    Raises ValueError if the upload changes anything else, which claims and plans in the air rest on.
    """
    free = {*_AMENDABLE, "drones", "simulation", "warnings"}
    changed = [
        key
        for key in Mission.model_fields
        if key not in free and getattr(running, key) != getattr(uploaded, key)
    ]
    if changed:
        raise ValueError(f"in flight an upload cannot change {', '.join(changed)}; land the fleet first")
    update = {key: getattr(uploaded, key) for key in _AMENDABLE}
    if not uploaded.drawn:
        update["drawn"] = running.drawn
        if uploaded.transit_height is None:
            update["transit_height"] = running.transit_height
    return running.model_copy(update=update)
