"""One drone on five courses at 5 and 10 m/s, beside the autopilots' own missions and the least possible time.

The courses and the peers' times, which are from SITL, are `courses/` of the public data. The drone passes
within 2 m of each point in order. A course's time runs from first being 3 m from the take-off column until
first being within 3 m of the last point. covey flies in its full simulator: on ArduCopter by default, and
on PX4 too with `--full`.
"""

import json
import statistics
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import joblib
import numpy as np
from numpy.typing import NDArray

import onboard
from benchmarks.data import SHARED, require
from benchmarks.table import Row, main
from onboard.agent.knowledge.margins import Margins
from onboard.mission.model import Autopilot, Drone, Limits, Mission, Point, Simulation, Task
from onboard.sim.flight import fly

HEIGHT, REACH, NEAR = 20.0, 2.0, 3.0


class Course(NamedTuple):
    name: str
    speed: float
    limit: float
    arducopter: float
    px4: float
    points: Sequence[Point]


class Result(NamedTuple):
    seconds: float
    is_complete: bool
    margin_used: float
    duration: float
    makespan: float


def courses() -> list[Course]:
    rows = json.loads(require(SHARED / "courses" / "courses.json").read_text())
    return [Course(*(row[key] for key in Course._fields)) for row in rows]


def mission_of(points: Sequence[Point], speed: float, autopilot: Autopilot) -> Mission:
    return Mission(
        version=1,
        keep_order=True,
        limits=Limits(speed=speed, reach=REACH, floor=HEIGHT),
        drones=(Drone(id=1, start=(0.0, 0.0, 0.0)),),
        tasks=tuple(Task(id=str(number), at=point) for number, point in enumerate(points, 1)),
        simulation=Simulation(autopilot=autopilot),
    )


def course_time(times: NDArray[np.float64], track: NDArray[np.float64], last: Point) -> float:
    begins = np.argmax(np.linalg.norm(track[:, :2] - track[0, :2], axis=1) > NEAR)
    return float(times[np.argmax(np.linalg.norm(track - last, axis=1) < NEAR)] - times[begins])


def flown(course: Course, autopilot: Autopilot) -> Result:
    mission = mission_of(course.points, course.speed, autopilot)
    outcome = fly(mission)
    return Result(
        course_time(outcome.truth.times, outcome.truth.positions[1], course.points[-1]),
        outcome.complete,
        max(outcome.record.tracking) / Margins.for_speed(course.speed).tracking,
        outcome.flight.duration,
        onboard.plan(mission).makespan,
    )


def run(full: bool = False) -> Iterator[Row]:
    autopilots: tuple[Autopilot, ...] = ("ardupilot", "px4") if full else ("ardupilot",)
    for autopilot in autopilots:
        calls = (joblib.delayed(flown)(course, autopilot) for course in courses())
        results = list(zip(courses(), joblib.Parallel(n_jobs=-1)(calls), strict=True))
        for course, result in results:
            quicker = min(course.arducopter, course.px4)
            yield Row(
                f"{course.name} at {course.speed:g} m/s, {autopilot}",
                f"{result.seconds:.1f} s, {result.seconds / quicker:.3f} of the quicker autopilot's; "
                f"{result.margin_used:.2f} of the margin used; "
                f"planned {result.makespan:.1f} s and flew {result.duration:.1f} s"
                + ("" if result.is_complete else "; NOT COMPLETE"),
                "1.03; 1; within 5% + 3 s",
            )
        mean = statistics.geometric_mean(result.seconds / course.limit for course, result in results)
        yield Row(f"times the least possible, geometric mean, {autopilot}", f"{mean:.3f}", "1.10")


if __name__ == "__main__":
    main(run)
