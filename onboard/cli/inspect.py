"""`covey inspect`."""

from onboard.cli import options, output
from onboard.cli.mission_arguments import MissionArguments, reads_mission


@reads_mission(without="strategy")
def inspect(given: MissionArguments, as_json: options.Json = False) -> None:
    """Show what covey understood of the files.

    What could not be flown is shown too, and named in a warning.
    """
    from onboard.mission import summary

    reading = given.read()
    output.warn(*summary.warnings_of(reading))
    if as_json:
        output.say_json(summary.as_json(reading))
    else:
        output.say_lines(summary.as_lines(reading.mission))
