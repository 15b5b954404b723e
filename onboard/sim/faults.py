"""Random faults for a campaign's flights."""

import random

from onboard.mission.model import Cut, Event, Mission, Radio

WORST_LOSS = 0.5
WORST_DELAY = 1.0
"""Seconds."""
WORST_WIND, WORST_GUSTS = 2.0, 0.7
"""m/s: the wind's east and north parts, each; and the gusts on top."""
WORST_GPS_SHARE = 0.3
"""Of the reach. With more, a drone cannot know that it has been close enough to a task."""
WORST_DUPLICATES = 0.2
WORST_CLOCK_ERROR = 2.0
"""Seconds in ten minutes."""
MOST_MISHAPS = 3


def with_faults(mission: Mission, seed: int, duration: float) -> Mission:
    """The mission, with faults beside its own that happen within its first `duration` seconds."""
    chance = random.Random(seed)

    def up_to(worst: float) -> float:
        """The worst case and none at all each come up often."""
        return round(worst * min(max(chance.uniform(-0.25, 1.25), 0.0), 1.0), 2)

    radio = Radio(
        loss=up_to(WORST_LOSS),
        delay=up_to(WORST_DELAY),
        duplicates=up_to(WORST_DUPLICATES),
        burst=chance.choice((0, 0, 0.5)),
    )
    drones = [drone.id for drone in mission.drones]
    events = [
        event for _ in range(chance.randint(0, MOST_MISHAPS)) for event in _mishap(chance, drones, duration)
    ]
    update = {
        "autopilot": chance.choice(("px4", "ardupilot")),
        "wind": (
            round(chance.uniform(-1, 1) * WORST_WIND, 2),
            round(chance.uniform(-1, 1) * WORST_WIND, 2),
            0.0,
        ),
        "gusts": up_to(WORST_GUSTS),
        "gps_error": up_to(WORST_GPS_SHARE * mission.limits.reach),
        "clock_error": up_to(WORST_CLOCK_ERROR),
        "radio": radio,
        "events": tuple(sorted((*mission.simulation.events, *events), key=lambda event: event.time)),
    }
    return mission.model_copy(update={"simulation": mission.simulation.model_copy(update=update)})


def _mishap(chance: random.Random, drones: list[int], duration: float) -> list[Event]:
    time, drone = round(chance.uniform(0, duration), 1), chance.choice(drones)
    later = round(time + chance.uniform(0.2, 20), 1)
    cut_off = tuple(sorted(chance.sample(drones, chance.randint(1, max(len(drones) // 2, 1)))))
    split = Cut(drones=cut_off, seconds=round(chance.uniform(2, 30), 1), one_way=chance.random() < 0.3)
    return chance.choice(
        (
            [Event(time=time, cut=split)],
            [Event(time=time, cut=split)],
            [Event(time=time, kill=drone)],
            [Event(time=time, kill=drone), Event(time=later, restart=drone)],
            [Event(time=time, restart=drone)],
            [Event(time=time, kill=drone), Event(time=later, strike=drone)],
            [Event(time=time, pilot=drone)],
        )
    )
