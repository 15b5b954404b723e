"""Between the bridge's terms (places on the globe; north, east, down) and the mission's frame."""

from mavlink_bridge.state import AttitudeTarget, Demand, Land, Ned, Place, PositionTarget, TakeOff, Telemetry
from onboard.agent.fence import Fence
from onboard.agent.io import VehicleState
from onboard.control.motion import Motion, Setpoint
from onboard.mission.geodesy import Frame
from onboard.mission.model import Point


def swap_axes(vector: Point | Ned) -> Point:
    """East, north, up to north, east, down, and back."""
    return (vector[1], vector[0], -vector[2])


def demand_for_bridge(demand: TakeOff | Setpoint | Land | None, frame: Frame | None) -> Demand | None:
    if not isinstance(demand, Setpoint):
        return demand
    if demand.tilt is not None:
        roll, pitch, thrust = demand.tilt
        return AttitudeTarget((roll, pitch, demand.yaw), thrust)
    if frame is None:
        return None
    place = frame.to_global(demand.position)
    return PositionTarget(place, swap_axes(demand.velocity), swap_axes(demand.acceleration), demand.yaw)


def state_in_frame(telemetry: Telemetry, home: Place | None, frame: Frame) -> VehicleState:
    position = frame.to_local(*telemetry.place)
    return VehicleState(
        phase=telemetry.phase,
        consent=telemetry.consent,
        on_ground=telemetry.on_ground,
        motion=Motion(position, swap_axes(telemetry.velocity), telemetry.attitude, telemetry.age),
        position_error=telemetry.position_error,
        battery=telemetry.battery,
        run_on=telemetry.run_on,
        gps_time=telemetry.gps_time,
        top_speeds=telemetry.top_speeds,
        home=frame.to_local(*home) if home else None,
        fence=_fence_in_frame(telemetry, frame),
        sensor_range=telemetry.sensor_range,
    )


def _fence_in_frame(telemetry: Telemetry, frame: Frame) -> Fence | None:
    if (fence := telemetry.fence) is None:
        return None
    east, north, up = frame.to_local(*fence.centre)
    sea_level = up - fence.centre[2]
    return Fence((east, north), fence.radius, sea_level + fence.floor, sea_level + fence.ceiling)
