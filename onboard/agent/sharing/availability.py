"""Which drones the leader can plan for, and which it must plan round."""

from collections.abc import Mapping
from dataclasses import dataclass

from onboard.agent.knowledge.snapshot import Snapshot
from onboard.fleet.messages import Flag, Mode, ProgressReport
from onboard.fleet.peers import Peers
from onboard.fleet.shared_plan import SharedPlan


@dataclass(frozen=True)
class Availability:
    working: Mapping[int, ProgressReport]
    avoided: frozenset[int]
    """Those that will not move for a plan."""
    apart: frozenset[int]
    """Those out of radio range."""
    retired: frozenset[int]
    """Those of the avoided that have stood down with their work done, which calls for no new plan."""
    margin: float

    @property
    def in_hand(self) -> set[int]:
        """The positions in the mission's list of the tasks that no new plan can give out."""
        return {task for report in self.working.values() for task in report.in_hand}

    @classmethod
    def of(cls, snapshot: Snapshot, mine: ProgressReport, running: SharedPlan | None) -> "Availability":
        peers, ledger = snapshot.peers, snapshot.ledger

        def has_done_its_part(drone: int) -> bool:
            route = running.routes.get(drone) if running else None
            return not ledger.open or (route is not None and not any(map(ledger.is_open, route.tasks)))

        reports = {drone: said.report for drone, said in peers.in_touch.items()} | {peers.me: mine}
        working = {drone: report for drone, report in reports.items() if report.mode == Mode.WORKING}
        leaving = {d for d, r in reports.items() if r.mode == Mode.LEAVING and Flag.IDLE not in r.flags}
        down = (d for d, r in reports.items() if r.mode == Mode.STANDBY and Flag.GROUNDED in r.flags)
        return cls(
            working,
            frozenset({peers.me, *peers.claims} - working.keys() - leaving),
            out_of_range(peers, running) if running else frozenset(),
            frozenset(filter(has_done_its_part, down)),
            max(report.margin for report in (working or reports).values()),
        )


def out_of_range(peers: Peers, running: SharedPlan) -> frozenset[int]:
    """The drones that have flown out of a declared radio range. They keep their routes.

    Only a strike hands their tasks on: one that has died out there hovers where nobody knows.
    """
    if peers.radio_range is None:
        return frozenset()
    return frozenset(running.routes.keys() - peers.claims.keys() - peers.struck - {peers.me})
