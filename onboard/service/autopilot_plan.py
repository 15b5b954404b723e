"""The plan that a ground station has stored in the autopilot, offered to the agent as a mission, once."""

import hashlib
from collections.abc import Callable

from mavlink_bridge.events import StoredPlan
from mavlink_bridge.firmware import Kind
from mavlink_bridge.vehicle import Vehicle
from onboard.agent.io import Notice
from onboard.errors import InputError
from onboard.mission.items import from_autopilot
from onboard.mission.model import Mission
from onboard.service.site import Site

LISTEN_FIRST = 2.0
"""Seconds after a start in which to hear of the fleet's mission, before offering the autopilot's."""


class AutopilotPlan:
    def __init__(
        self, vehicle: Vehicle, site: Site, tell: Callable[[Notice], None], fingerprint: str | None
    ) -> None:
        self.fingerprint = fingerprint
        """Of the plan last seen in the autopilot. Journal it, and pass it in on a restart."""
        self.refusal: str | None = None
        """Why that plan was not taken up, until another plan or mission comes."""
        self._vehicle = vehicle
        self._site = site
        self._tell = tell
        self._started: float | None = None
        self._download: StoredPlan | None = None

    @property
    def is_being_read(self) -> bool:
        """Whether the autopilot may hold a plan that the agent has not been given."""
        return self._download is not None or not self._vehicle.plan_is_current

    def receive(self, download: StoredPlan) -> None:
        self._download = download

    def forget_refusal(self) -> None:
        self.refusal = None

    def take_mission(self, now: float) -> Mission | None:
        """The mission to upload, if a new plan has been read."""
        if self._started is None:
            self._started = now
        kind = self._vehicle.kind
        if self._download is None or kind is None or now < self._started + LISTEN_FIRST:
            return None
        plan, self._download = self._download, None
        rows = plan.mission[1:] if kind == "ardupilot" else plan.mission
        known, self.fingerprint = self.fingerprint, _fingerprint((rows, plan.fence, plan.rally))
        if known == self.fingerprint:
            return None
        self.forget_refusal()
        if not rows:
            return None
        if known is None and self._site.origin is not None:
            self._tell(
                Notice("progress", "The fleet has a mission; the plan left in this autopilot is not used")
            )
            return None
        return self._as_mission(plan, kind)

    def _as_mission(self, plan: StoredPlan, kind: Kind) -> Mission | None:
        site = self._site
        home = site.origin if site.airborne and site.origin else plan.home
        try:
            mission = site.place(from_autopilot(plan.mission, plan.fence, plan.rally, home, kind))
        except InputError as error:
            self.refusal = str(error)
            self._tell(Notice("refusal", self.refusal))
            return None
        for warning in mission.warnings:
            self._tell(Notice("progress", warning))
        return mission


def _fingerprint(rows: object) -> str:
    return hashlib.blake2s(repr(rows).encode(), digest_size=8).hexdigest()
