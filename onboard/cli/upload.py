"""`covey upload`."""

from onboard.cli.ground import PATIENCE, FleetFolder, Timeout, conclude, station, tell_cautions
from onboard.cli.mission_arguments import MissionArguments, reads_mission
from onboard.cli.options import Json


@reads_mission(without="drones")
def upload(
    given: MissionArguments, fleet: FleetFolder = None, timeout: Timeout = PATIENCE, as_json: Json = False
) -> None:
    """Send a mission to the fleet.

    While any drone is in the air, it replaces the tasks and obstacles of the running one.
    """
    from onboard.ground import orders

    mission = given.load(real_fleet=True)
    with station(fleet) as ground:
        confirmations = orders.upload(ground, mission, timeout)
        tell_cautions(ground)
        conclude("upload", confirmations, as_json)
