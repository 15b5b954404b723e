"""A log's inputs, run through today's agent, and its outputs compared with those logged."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from onboard.agent.agent import Agent
from onboard.errors import InputError
from onboard.mission.maps import read_map
from onboard.mission.model import MapFile
from onboard.service.log import Log, as_logged

TOLERANCE = 1e-6
"""Processors round differently, and a log from a drone is replayed on a desk."""
MOST_SHOWN = 10


@dataclass(frozen=True)
class Difference:
    time: float
    field: str
    logged: object
    replayed: object


@dataclass
class Replay:
    steps: int = 0
    differing: int = 0
    """How many steps differ."""
    first: list[Difference] = field(default_factory=list)
    """The earliest differences. Later ones mostly follow from them."""
    cut_short: bool = False


def replay(log: Log) -> Replay:
    """Plans are inputs in a log, so nothing is planned again, and the clock plays no part.

    A log only names its mission's map. Raises InputError if that cannot be read.
    """
    agent, result = Agent(log.setup), Replay()
    for step in log.steps():
        result.steps += 1
        if step.outputs.mission is not None and step.outputs.mission.map is not None:
            _require_map(log, step.outputs.mission.map)
        outputs = agent.step(step.now, step.inputs)
        if outputs == step.outputs:
            continue
        logged, replayed = as_logged(step)["outputs"], as_logged(replace(step, outputs=outputs))["outputs"]
        found = list(_differences(step.now, "outputs", logged, replayed))
        result.differing += bool(found)
        result.first += found[: MOST_SHOWN - len(result.first)]
    result.cut_short = log.cut_short
    return result


def _require_map(log: Log, source: MapFile) -> None:
    """Without it the agent would refuse the mission, and every later step would differ."""
    if not source.file.exists():
        cause = f"the replay needs the mission's map, and there is no {source.file}"
        fix = "Put the map there" if source.file.is_absolute() else "Run the replay in the fleet folder"
        raise InputError.at(log.path, "", cause, fix)
    read_map(source)


def _differences(now: float, path: str, logged: object, replayed: object) -> Iterator[Difference]:
    if isinstance(logged, dict) and isinstance(replayed, dict) and logged.keys() == replayed.keys():
        for key in logged:
            yield from _differences(now, f"{path}.{key}", logged[key], replayed[key])
    elif isinstance(logged, list) and isinstance(replayed, list) and len(logged) == len(replayed):
        for index, (old, new) in enumerate(zip(logged, replayed, strict=True)):
            yield from _differences(now, f"{path}[{index}]", old, new)
    elif isinstance(logged, float) and isinstance(replayed, float):
        if not math.isclose(logged, replayed, rel_tol=0.0, abs_tol=TOLERANCE):
            yield Difference(now, path, logged, replayed)
    elif logged != replayed:
        yield Difference(now, path, logged, replayed)
