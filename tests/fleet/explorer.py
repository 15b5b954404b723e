"""An exhaustive search of the claims protocol for three drones, driving the real `Airspace`.

The drones stand on three cells round a fourth, the middle, which each may ask for, by its path
or as a runoff. Every bulletin ever
sent stays in a pool, from which it can be delivered at any time, any number of times, or never; that is
every order, loss and duplication at once.

Three things make the search finite and small, and none takes any behaviour away:

- A bulletin's number is replaced by the count of changes to its sender's claim. Bulletins with the same
  claim can then be heard in any order, where the real numbers would have the older ones ignored.
- With each bulletin, the pool gets its weaker forms (no vote, no reply) and a reply to the first boot.
- Drones affect each other only through the pool, which only grows. So a state of the search is a pool
  and, for each drone, the set of all that it can have become without adding to that pool.
"""

import copy
import heapq
from dataclasses import dataclass
from functools import cache

from onboard.fleet.airspace import BOOT_STEP, Airspace, Bulletin, Known, Reply, Stamp
from onboard.fleet.claim import Runoff
from onboard.fleet.quorum import Majority

ROSTER = (1, 2, 3)
CELLS = {1: (-10.0, 0.0, 5.0), 2: (10.0, 0.0, 5.0), 3: (0.0, 10.0, 5.0)}
MIDDLE = (0.0, 0.0, 5.0)
RADIUS = 2.0


@dataclass(frozen=True)
class Scenario:
    requests: tuple[int, int, int]
    """How many extensions each drone may ask for: to the middle, then back, and so on."""
    restarts: int | None = None
    struck: int | None = None
    by_runoff: tuple[int, ...] = ()
    """The drones that ask for the middle as a runoff, with no more path."""


class Drone:
    """A real `Airspace`, and the truth about the cells that its drone may be in."""

    def __init__(self, me, requests, may_restart, by_runoff):
        self.me, self.requests, self.may_restart, self.by_runoff = me, requests, may_restart, by_runoff
        self.airspace = Airspace(me, BOOT_STEP, Majority(me, ROSTER))
        self.cells = (CELLS[me],)

    def key(self):
        airspace = self.airspace
        fields = vars(airspace) | vars(airspace._quorum) | {"_quorum": None, "grants": None}
        if not (airspace.claim and airspace.claim.wants):
            fields |= {"_asked": None, "_votes": None}
        frozen = (frozenset(v.items()) if isinstance(v, dict) else v for v in fields.values())
        return self.me, self.requests, self.may_restart, self.cells, *frozen

    def after(self, action):
        """A copy that has taken the action, with its numbers made canonical."""
        drone = copy.copy(self)
        drone.airspace = airspace = copy.copy(self.airspace)
        for name in ("others", "_heard", "_quorum"):
            setattr(airspace, name, copy.copy(getattr(airspace, name)))
        action(drone)
        airspace = drone.airspace
        if airspace.claim != self.airspace.claim and airspace.claim is not None:
            airspace.stamp = Stamp(airspace.stamp.boot, airspace.stamp.number + 2)
            drone.cells = (*airspace.claim.held, *(runoff.end for runoff in airspace.claim.runoffs))
        airspace._heard = {peer: _even(stamp) for peer, stamp in airspace._heard.items()}
        airspace.others = {peer: Known(_even(k.stamp), k.claim) for peer, k in airspace.others.items()}
        return drone

    def bulletins(self):
        """What it would broadcast now, as each listener sees it."""
        said = copy.copy(self.airspace).announce()
        for listener in set(ROSTER) - {self.me}:
            reply = said.replies.get(listener)
            replies = {None}
            if said.claim is not None:
                replies.add(Reply(Stamp(BOOT_STEP, 0), False))
            if reply is not None:
                # The number in a reply matters only to a vote.
                replies |= {Reply(Stamp(reply.stamp.boot, 0), False), *([reply] if reply.vote else [])}
            for form in replies:
                yield listener, self.me, said.stamp, said.claim, said.struck, form

    def actions(self, struck):
        claim = self.airspace.claim
        if claim is None:
            yield from (lambda d, cell=cell: d.airspace.stand((cell,), RADIUS) for cell in self.cells)
        elif claim.wants:
            yield lambda d: d.airspace.withdraw()
        elif not claim.standing:
            yield lambda d: d.airspace.narrow(claim.held[-1:], RADIUS)
        elif self.requests:
            yield Drone.ask
        if self.may_restart:
            yield Drone.restart
        if struck is not None and struck != self.me and struck not in self.airspace.struck:
            yield lambda d: d.airspace.strike([struck])

    def ask(self):
        self.requests -= 1
        there = MIDDLE if self.cells != (MIDDLE,) else CELLS[self.me]
        if self.by_runoff:
            self.airspace.want((), (Runoff(self.cells[0], there, 1.0),))
        else:
            self.airspace.want((there,))

    def restart(self):
        """It forgets everything, the strike included, and comes to rest anywhere in what it held."""
        self.may_restart = False
        self.airspace = Airspace(self.me, 2 * BOOT_STEP, Majority(self.me, ROSTER))


def _even(stamp):
    return Stamp(stamp.boot, stamp.number // 2 * 2)


class Explorer:
    """Drones and bulletins are numbered as they are met, and a pool is a set of bits."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.states = 0
        self.visitors = set()
        """The drones that were granted the middle in some state."""
        self._drones, self._numbers, self._said = [], {}, []
        self._bulletins, self._bits = [], {}
        self._concerns = dict.fromkeys(ROSTER, 0)
        """The bulletins to and from each drone."""
        self._tell_of_strike = 0
        self._effects = {}
        """For a drone: the bulletins tried on it, and those that lead to each drone that it can become."""
        self._own_moves, self._explore = cache(self._own_moves), cache(self._explore)

    def collision(self):
        """The drones that can be in the middle at once; None if that never happens."""
        scenario = self.scenario
        requests = zip(ROSTER, scenario.requests, strict=True)
        drones = (
            Drone(me, count, me == scenario.restarts, me in scenario.by_runoff) for me, count in requests
        )
        first = list(map(self._number, drones))
        pool = sum(self._said[number] for number in first)
        waiting, queue = {pool: [{number} for number in first]}, [pool]
        while queue:
            # A pool is greater than any that leads to it, so all the ways to it have been gathered by now.
            pool = heapq.heappop(queue)
            seeds = zip(ROSTER, waiting.pop(pool), strict=True)
            explored = [self._explore(frozenset(drones), pool & self._concerns[me]) for me, drones in seeds]
            self.states += 1
            down = scenario.struck if pool & self._tell_of_strike else None
            inside = [me for me, (_, there, _) in zip(ROSTER, explored, strict=True) if there and me != down]
            self.visitors.update(inside)
            if len(inside) > 1:
                return inside
            for index, (_, _, steps) in enumerate(explored):
                for news, drones in steps:
                    if pool | news not in waiting:
                        waiting[pool | news] = [set(), set(), set()]
                        heapq.heappush(queue, pool | news)
                    for other, gathered in enumerate(waiting[pool | news]):
                        gathered |= drones if other == index else explored[other][0]
        return None

    def _explore(self, seeds, pool):
        """All that those drones can quietly become, whether one is in the middle, and their news."""
        quiet, met, telling = list(seeds), set(seeds), {}
        for number in quiet:
            for successor in self._own_moves(number) + self._hearings(number, pool):
                if successor not in met:
                    met.add(successor)
                    news = self._said[successor] & ~pool
                    (telling.setdefault(news, []) if news else quiet).append(successor)
        inside = any(MIDDLE in self._drones[number].cells for number in quiet)
        return frozenset(quiet), inside, [(news, frozenset(drones)) for news, drones in telling.items()]

    def _own_moves(self, number):
        drone = self._drones[number]
        return [self._number(drone.after(action)) for action in drone.actions(self.scenario.struck)]

    def _hearings(self, number, pool):
        drone = self._drones[number]
        tried, leads_to = self._effects.get(number, (0, {}))
        untried = pool & ~tried
        while untried:
            bit = untried & -untried
            untried ^= bit
            listener, sender, stamp, claim, struck, reply = self._bulletins[bit.bit_length() - 1]
            if listener == drone.me and listener not in struck:
                bulletin = Bulletin(sender, stamp, claim, struck, {listener: reply} if reply else {})
                successor = self._number(drone.after(lambda d, heard=bulletin: d.airspace.hear(heard)))
                leads_to[successor] = leads_to.get(successor, 0) | bit
        self._effects[number] = tried | pool, leads_to
        return [successor for successor, bits in leads_to.items() if bits & pool]

    def _number(self, drone):
        key = drone.key()
        if key not in self._numbers:
            self._numbers[key] = len(self._drones)
            self._drones.append(drone)
            self._said.append(sum(map(self._bit, drone.bulletins())))
        return self._numbers[key]

    def _bit(self, bulletin):
        if bulletin not in self._bits:
            bit = self._bits[bulletin] = 1 << len(self._bulletins)
            self._bulletins.append(bulletin)
            listener, sender, _, _, struck, _ = bulletin
            self._concerns[listener] |= bit
            self._concerns[sender] |= bit
            self._tell_of_strike |= bit if struck else 0
        return self._bits[bulletin]
