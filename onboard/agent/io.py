"""All that goes into an agent and all that comes out. A log of these replays the flight."""

from dataclasses import dataclass
from typing import Literal

from mavlink_bridge.state import UNLIMITED, Land, Phase, RunOn, TakeOff, TopSpeeds
from onboard.agent.fence import Fence
from onboard.agent.requests import Answer, Request
from onboard.control.motion import Motion, Setpoint
from onboard.fleet.messages import Sighting
from onboard.mission.model import Action, Mission, Point
from onboard.planning.result import Undone

Demand = TakeOff | Setpoint | Land
"""What the vehicle is asked for, in the mission's frame."""
NoticeKind = Literal["progress", "done", "replan", "trouble", "refusal"]
FRESH = 2.0
"""Seconds of age up to which an autopilot's word that it is in the air is passed on."""


@dataclass(frozen=True)
class Memory:
    """What must outlive a restart."""

    boot: int = 0
    briefing: bytes = b""
    """The mission as the fleet shares it."""
    done: tuple[str, ...] = ()
    struck: tuple[int, ...] = ()
    home: Point | None = None
    epoch: float | None = None
    """The GPS time of the start command."""
    swaps: bytes = b""
    """Its side of the slot swaps of `dcapt`."""


@dataclass(frozen=True)
class Setup:
    """What an agent is born with."""

    drone: int
    roster: tuple[int, ...]
    seed: int
    """Differs from one start to the next, except in the simulator."""
    memory: Memory = Memory()
    tracking_margin: float | None = None
    """Metres that the drone may stray from its path; None fits it to the mission's speed."""
    budget_ms: float | None = None
    """For the plan before the flight; None is the default."""
    nmpc: bool = True
    """False sends the reference itself as the setpoint, for a point mass."""


@dataclass(frozen=True)
class VehicleState:
    """`mavlink_bridge.state.Telemetry`, in the mission's frame."""

    phase: Phase
    consent: bool
    on_ground: bool
    motion: Motion
    position_error: float
    battery: float | None
    run_on: RunOn
    gps_time: float | None = None
    top_speeds: TopSpeeds = UNLIMITED
    home: Point | None = None
    """Where the autopilot last armed."""
    fence: Fence | None = None
    sensor_range: float | None = None


@dataclass(frozen=True)
class Order:
    """The operator's word. Giving one twice does no harm."""

    verb: Literal["start", "pause", "resume", "return", "land", "strike", "upload", "amend"]
    drone: int | None = None
    """The drone to strike."""
    mission: Mission | None = None
    """The mission to upload, or to amend the running one by. One drone gets it and shares it.

    An upload is an amendment in flight, and a new mission once the whole fleet is down.
    """


@dataclass(frozen=True)
class Inputs:
    vehicle: VehicleState | None = None
    """None while there is no position, or no mission to give it a frame."""
    packets: tuple[bytes, ...] = ()
    """From other agents, already authenticated."""
    orders: tuple[Order, ...] = ()
    answers: tuple[Answer, ...] = ()
    sightings: tuple[Sighting, ...] = ()


@dataclass(frozen=True)
class Notice:
    """A line for the operator and the report."""

    kind: NoticeKind
    text: str
    task: str | None = None


@dataclass(frozen=True)
class Status:
    state: str
    """A word for the operator, such as "ready", "flying", "blocked" or "landed"."""
    position: Point | None = None
    mission: str | None = None
    """The digest of the mission held."""
    confirmed: tuple[int, ...] = ()
    """The drones known to hold the same mission."""
    struck: tuple[int, ...] = ()
    done: tuple[str, ...] = ()
    open: tuple[str, ...] = ()
    undone: tuple[Undone, ...] = ()
    """Those open tasks that the fleet cannot do, as things stand."""
    claim: tuple[Point, ...] = ()
    """The granted path."""
    settled: bool = False
    """It has nothing left to do, or can do no more until something changes."""
    trouble: str | None = None
    """Why it is not getting on with the mission. Like the cautions, it goes when it is no longer true."""
    cautions: tuple[str, ...] = ()
    """What does not forbid flight, but may spoil it."""
    peers_in_flight: tuple[int, ...] = ()
    """The drones that it has just heard say that they are in the air."""


@dataclass(frozen=True)
class Outputs:
    status: Status
    demand: Demand | None = None
    consent: bool | None = None
    """For the bridge. True: the operator has just said start or resume. False: the drone stands down."""
    packets: tuple[bytes, ...] = ()
    """To broadcast."""
    requests: tuple[Request, ...] = ()
    """For `onboard.agent.plan_worker`, off the control thread; the answers come back as inputs."""
    actions: tuple[Action, ...] = ()
    notices: tuple[Notice, ...] = ()
    memory: Memory | None = None
    """To journal; None when it has not changed."""
    mission: Mission | None = None
    """A mission or an amendment that was adopted in this step."""
