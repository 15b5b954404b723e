"""The plan that the leader hands out, packed for the radio."""

import zlib
from dataclasses import dataclass
from itertools import accumulate, pairwise

import msgpack

from onboard.fleet.document import Version
from onboard.planning.result import Route, Undone, Visit

_STEPS = (100, 500, 500, 500)
"""Times travel in hundredths of a second and places in steps of 2 mm, each as a change from the last."""


@dataclass(frozen=True)
class SharedPlan:
    briefing: Version
    """The mission that it was made for."""
    epoch: float
    """The mission time at which its trajectories begin."""
    margin: float
    """How far it lets a drone stray."""
    avoided: frozenset[int]
    """The drones that it plans round, since they will not move for it."""
    apart: frozenset[int]
    """The drones that were out of radio range. They keep their routes, which are not timed with the rest."""
    routes: dict[int, Route]
    undone: tuple[Undone, ...]

    def encode(self) -> bytes:
        routes = [_pack_route(route) for route in self.routes.values()]
        undone = [(row.task, row.reason) for row in self.undone]
        fields = (
            self.briefing,
            self.epoch,
            self.margin,
            sorted(self.avoided),
            sorted(self.apart),
            routes,
            undone,
        )
        return zlib.compress(msgpack.packb(fields))

    @classmethod
    def decode(cls, data: bytes) -> "SharedPlan":
        """`data` must come from `encode`: the link's key and the document's checksum see to that."""
        briefing, epoch, margin, avoided, apart, routes, undone = msgpack.unpackb(zlib.decompress(data))
        return cls(
            Version(*briefing),
            epoch,
            margin,
            frozenset(avoided),
            frozenset(apart),
            {packed[0]: _unpack_route(*packed) for packed in routes},
            tuple(Undone(*row) for row in undone),
        )


def _pack_route(route: Route) -> tuple[object, ...]:
    columns = []
    for column, steps in zip(zip(*route.trajectory, strict=True), _STEPS, strict=True):
        whole = [round(value * steps) for value in column]
        columns.append([after - before for before, after in pairwise([0, *whole])])
    visits = [(visit.task, visit.first, visit.last) for visit in route.visits]
    return route.drone, route.lands, visits, columns


def _unpack_route(
    drone: int, lands: bool, rows: list[tuple[str, int, int]], columns: list[list[int]]
) -> Route:
    t, e, n, u = (
        [whole / steps for whole in accumulate(c)] for c, steps in zip(columns, _STEPS, strict=True)
    )
    trajectory, visits = list(zip(t, e, n, u, strict=True)), [Visit(*row) for row in rows]
    return Route(drone, [visit.task for visit in visits], trajectory, visits, lands)
