"""`covey check`."""

from dataclasses import asdict

import typer

from onboard.cli import options, output


def check(
    autopilot: options.AutopilotLink, system_id: options.AutopilotId = None, as_json: options.Json = False
) -> None:
    """Check a drone before flight.

    The link, ids, message rates, position, height, parameters, fence, battery, sensors, payload, solver and
    timing. Nothing is changed.
    """
    from onboard.service import preflight

    output.note(f"listening on {autopilot}")
    findings = preflight.check(autopilot, system_id)
    passed = all(finding.ok for finding in findings)
    if as_json:
        output.say_json({"ok": passed, "checks": [asdict(finding) for finding in findings]})
    else:
        for finding in findings:
            output.say(f"{'ok' if finding.ok else 'FAIL':<5}{finding.name:<12}{finding.detail}")
    if not passed:
        raise typer.Exit(output.INCOMPLETE)
