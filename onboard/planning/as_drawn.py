"""The allocation for `keep_order`: one drone flies the tasks in the order and direction given."""

import math
from collections.abc import Sequence
from dataclasses import replace

from onboard.mission.model import Point
from onboard.planning.crew import Flyer
from onboard.planning.errands import Errand
from onboard.planning.job import Allocation, Job


def pin_to_one_drone(job: Job) -> Job:
    """Gives the tasks that are not pinned to the drone that is flying them, or else the first that can."""
    shared = {errand.id for errand in job.errands if errand.pinned is None}

    def unfitness(flyer: Flyer) -> tuple[bool, bool]:
        return flyer.stuck is not None, shared.isdisjoint(job.running.get(flyer.id, ()))

    chosen = min(job.crew, key=unfitness).id
    return replace(job, errands=tuple(each._replace(pinned=each.pinned or chosen) for each in job.errands))


def as_drawn(job: Job) -> Allocation:
    """Each drone flies its pinned tasks. It skips what it cannot reach, and stops when it must."""
    return [
        _fly(job, flyer, [errand for errand in job.errands if errand.pinned == flyer.id])
        for flyer in job.crew
    ]


def _fly(job: Job, flyer: Flyer, errands: Sequence[Errand]) -> list[Errand]:
    flown: list[Errand] = []
    place, seconds = flyer.launch, flyer.climb / flyer.speed
    for errand in errands:
        approach = job.site.distance(place, errand.places[0])
        if approach == math.inf or not job.may_do(flyer, errand):
            continue
        place = errand.places[-1]
        seconds += (approach + errand.length) / errand.speed_for(flyer)
        seconds += errand.pause
        if flyer.endurance < math.inf and seconds + _finish_seconds(job, flyer, place) > flyer.endurance:
            break
        flown.append(errand)
    return flown


def _finish_seconds(job: Job, flyer: Flyer, place: Point) -> float:
    end = flyer.ending.point or place
    return (job.site.distance(place, end) + flyer.ending.descent(end[2])) / flyer.speed
