"""A navigator and its keeper, for one drone that is exactly where its reference is."""

import math
import random
from dataclasses import replace

from mavlink_bridge.state import RunOn
from onboard.agent.airspace.keeper import Keeper
from onboard.agent.course.leg import Leg, Purpose
from onboard.agent.flight.navigator import Navigator
from onboard.agent.knowledge.margins import Margins
from onboard.agent.outbox import Outbox
from onboard.agent.sharing.sharing import Assignment
from onboard.control.motion import PERIOD, Target, displaced
from onboard.control.polyline import Polyline
from onboard.control.wind import Wind
from onboard.fleet.airspace import BOOT_STEP, Airspace
from onboard.fleet.quorum import Majority
from onboard.mission.model import Limits, Mission
from onboard.world.world import World
from tests.agent.snapshots import flying, snapshot, standing

PX4 = RunOn(delay=1.35, braking=8.2, surge=0.55, vertical=0.8)
ARDUCOPTER = RunOn(delay=0.66, braking=4.0, surge=0.51, vertical=0.3)
START = (0.0, 0.0, 200.0)


class Solo:
    def __init__(self, points, speed=5.0, run_on=PX4, limits=None, obstacles=(), vehicle=None, **leg):
        mission = Mission(version=1, limits=Limits(speed=speed, **(limits or {})), obstacles=obstacles)
        self.margins, self.steps, self.target = Margins.for_speed(speed), 0, Target(points[0])
        self.known = {
            "mission": mission,
            "margins": self.margins,
            "world": World(mission, self.margins.total),
        }
        self.vehicle, self.outbox, self.wind = {"run_on": run_on, **(vehicle or {})}, Outbox(), Wind()
        self.keeper = Keeper(Airspace(1, BOOT_STEP, Majority(1, (1,))), self.outbox)
        self.keeper.stand(snapshot(0.0, standing(points[0]), **self.known))
        self.navigator = Navigator(self.snapshot(), points[0], points[0], self.keeper, self.wind, self.outbox)
        self.course = self.navigator.course
        self.give(points, **leg)

    def snapshot(self, place=None):
        vehicle = flying(place or self.target.position, self.target.velocity, **self.vehicle)
        return snapshot(self.steps * PERIOD, vehicle, **self.known)

    def give(self, points, **changes):
        leg = Leg(Purpose.PARK, Polyline(points), points[-1], self.known["mission"].limits.speed)
        self.navigator.fly(self.snapshot(), Assignment([replace(leg, **changes)]))

    def step(self, extends=True, count=1, place=None):
        now = self.snapshot(place)
        if self.steps % 4 == 0:
            self.navigator.review(now)
            assert self.keeper.follow(now, self.course, False)
            if extends:
                self.navigator.extend(now)
        self.steps += 1
        self.target, *_ = targets = self.navigator.advance(self.snapshot(place), PERIOD, count)
        return targets

    def flown(self, seconds=math.inf, **options):
        """Each period's target, for that long or until it has arrived."""
        until = self.steps + seconds / PERIOD - 0.5
        while self.steps < until and not (self.course.arrived and self.steps):
            assert self.steps < 20_000, "it never arrives"
            yield self.step(**options)[0]


def winding(chance: random.Random, speed):
    """Sharp corners, and arcs of many slight ones, level or sloping."""
    points, bearing = [START], chance.uniform(0, math.tau)
    for _ in range(4):
        rise, length = chance.choice((0, 0, chance.uniform(-1, 1))), speed * chance.choice((0.2, 1, 6))
        turn, chords = chance.choice(((0, 1), (chance.uniform(-3, 3), 16)))
        bearing += chance.choice((0, chance.uniform(-3, 3)))
        for _ in range(chords):
            bearing += turn / chords
            points.append(
                displaced(points[-1], (math.cos(bearing), math.sin(bearing), rise), length / chords)
            )
    return points
