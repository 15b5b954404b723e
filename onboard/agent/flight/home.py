"""Where a drone's home is."""

from onboard.agent.knowledge.snapshot import Snapshot
from onboard.mission.model import Point


class Home:
    def __init__(self, journalled: Point | None) -> None:
        self.place = journalled
        """None until the drone has been seen at rest."""
        self.is_a_guess = False
        """Nothing tells where it took off, so `place` is only the ground under where it was found."""

    def settle(self, snapshot: Snapshot, standing_at: Point) -> Point:
        """Until the start, home moves with a drone that is carried about on the ground.

        One that is first seen in the air, with no journal, has its autopilot's word on where it took off.
        """
        vehicle, listed = snapshot.vehicle, snapshot.listed
        if self.place is None or (snapshot.began is None and vehicle.on_ground):
            known = (listed.home if listed else None) or (standing_at if vehicle.on_ground else vehicle.home)
            self.place = known or (standing_at[0], standing_at[1], snapshot.mission.ground)
            self.is_a_guess = known is None
        return self.place

    def correct(self, snapshot: Snapshot) -> None:
        """The autopilot's word may come late."""
        if self.is_a_guess and snapshot.vehicle.home is not None:
            self.place, self.is_a_guess = snapshot.vehicle.home, False
