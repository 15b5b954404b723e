"""The report of a flight."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from onboard.control.motion import PERIOD
from onboard.mission.model import Event, Mission
from onboard.mission.wording import counted
from onboard.report import charts, measures
from onboard.report.account import Account, Simulated, piece_together
from onboard.report.figure import colours_of
from onboard.report.logs import Remark, read_logs
from onboard.report.measures import Curves, all_values
from onboard.report.page import HtmlPage, Tile, duration, metres, moment
from onboard.report.views import Scene, key_of, map_view, space_view
from onboard.sim.referee import Rule
from onboard.sim.referee.judge import until_struck

ROW_PIXELS, AXIS_PIXELS = 34, 50
"""The height in the timeline of each drone's row, and of the rest."""


def write_report(path: Path, logs: Iterable[Path], simulated: Simulated | None = None) -> Account:
    """Write the page from the drones' logs and what a simulator adds, and return what it shows."""
    account = piece_together(read_logs(logs), simulated)
    log, violations = account.log, account.verdict.violations
    colours = colours_of({*log.samples, *account.tracks})
    tracking = measures.tracking_errors(account.tracks, log.samples)
    timing = measures.step_milliseconds(log.samples)
    replans = [remark for remark in log.remarks if remark.notice.kind == "replan"]

    title = "Simulated flight" if simulated else "Flight report"
    page = HtmlPage(title, headline(account), good=not (account.undone or violations))
    page.notes(account.warnings)
    page.tiles(_tiles(account, tracking, timing))
    breaches = [(violation.heading, violation.what_happened) for violation in violations]
    page.table("Limits broken", ("rule", "what happened"), breaches, "bad")
    page.table("Undone", ("what", "why"), [(row.task, row.reason) for row in account.undone], "bad")
    _add_views(page, account, colours, replans)
    timeline = charts.timeline(log.samples, account.verdict.done, log.remarks, colours)
    legend = "○ a task done, ◆ a change of plan, ✕ trouble. A bar is pale when the drone is not simply flying"
    page.chart("Who did what and when", legend, timeline, AXIS_PIXELS + ROW_PIXELS * len(colours), half=False)
    source = "true positions" if simulated else "the drones' estimates"
    _add_charts(page, account, colours, tracking, timing, source)
    if simulated:
        page.table("Simulated events", ("time", "event", "of"), _events(simulated.mission))
    _add_tables(page, account, replans)
    page.write(path)
    return account


def headline(account: Account) -> str:
    """The outcome in a few words."""
    broken = len(account.verdict.violations)
    work = f"{len(account.undone)} undone" if account.undone else "Nothing undone"
    limits = f"limits broken {counted(broken, 'time')}" if broken else "no limit broken"
    return f"{work}, {limits}"


def _tiles(account: Account, tracking: Curves, timing: Curves) -> Iterator[Tile]:
    verdict, limits = account.verdict, account.mission.limits
    distance = sum(track.steps.sum() for track in account.tracks.values())
    note = f"{len(account.undone)} undone" if account.undone else "none undone"
    yield Tile("Tasks done", str(len(verdict.done)), note, bad=bool(account.undone))
    yield Tile(
        "Duration", duration(account.duration), f"{counted(len(account.tracks), 'drone')}, {metres(distance)}"
    )
    for rule, least, limit in (
        (Rule.SEPARATION, verdict.min_separation, limits.separation),
        (Rule.CLEARANCE, verdict.min_clearance, limits.clearance),
    ):
        if least is not None:
            broken = any(violation.rule is rule for violation in verdict.violations)
            yield Tile(f"Least {rule.value}", metres(least), f"limit {limit:g} m", broken)
    if len(errors := all_values(tracking)):
        yield Tile("Tracking, RMS", metres(np.sqrt(np.mean(errors**2))), f"worst {metres(errors.max())}")
    if len(steps := all_values(timing)):
        slow, period = np.percentile(steps, 99), PERIOD * 1e3
        note = f"longest {steps.max():.1f} ms of {period:g}"
        yield Tile("Step, 99th percentile", f"{slow:.1f} ms", note, bool(slow > period))


def _add_views(
    page: HtmlPage, account: Account, colours: Mapping[int, str], replans: Sequence[Remark]
) -> None:
    doers = {row.task: row.drone for row in account.verdict.done}
    undone = {row.task for row in account.undone}
    tracks = account.tracks
    changes = [
        (tracks[drone].at(time).tolist(), f"drone {drone} at {time:.0f} s: {notice.text}")
        for time, drone, notice in replans
        if drone in tracks
    ]
    scene = Scene(
        account.mission, account.occupancy, tracks, colours, doers, undone, changes, account.log.sighted
    )
    page.views(map_view(scene), space_view(scene), key_of(scene), account.duration)


def _add_charts(
    page: HtmlPage,
    account: Account,
    colours: Mapping[int, str],
    tracking: Curves,
    timing: Curves,
    source: str,
) -> None:
    limits, tracks = account.mission.limits, until_struck(account.mission, account.tracks)
    for title, to, curves, limit in (
        ("Separation", "other drone", measures.separations(tracks), limits.separation),
        ("Clearance", "obstacle or zone", measures.clearances(tracks, account.solids), limits.clearance),
    ):
        if len(all_values(curves)):
            page.chart(title, f"to the nearest {to}, by {source}", charts.limit_chart(curves, colours, limit))
    for title, caption, curves, unit in (
        ("Tracking error", f"from the granted path, by {source}", tracking, "m"),
        ("Loop timing", f"the time to compute each step of {PERIOD * 1e3:g} ms", timing, "ms"),
    ):
        if len(all_values(curves)):
            page.chart(title, caption, charts.peak_chart(curves, colours, unit))


def _add_tables(page: HtmlPage, account: Account, replans: Sequence[Remark]) -> None:
    done = [(moment(row.time), row.drone, row.task) for row in account.verdict.done]
    page.table("Tasks done", ("time", "drone", "task"), done, "half")
    changes = [
        (moment(time), drone, _place(account, drone, time), notice.text) for time, drone, notice in replans
    ]
    page.table(
        "Changes of plan", ("time", "drone", "east, north, up", "why"), changes, "half", "◆ on the map"
    )
    said = [
        (moment(time), drone, notice.kind, notice.text)
        for time, drone, notice in account.log.remarks
        if notice.kind not in ("done", "replan")
    ]
    page.table("Messages", ("time", "drone", "kind", "text"), said)


def _events(mission: Mission) -> list[tuple[str, str, str]]:
    """Each one's time, its key in the mission file, and what it concerns."""
    events = sorted(mission.simulation.events, key=lambda event: event.time)
    return [(moment(event.time), event.action, _subject(event)) for event in events]


def _subject(event: Event) -> str:
    if event.cut:
        return f"drone {', '.join(map(str, event.cut.drones))}, for {event.cut.seconds:g} s"
    if event.add_obstacle:
        return event.add_obstacle.name or "an obstacle"
    if task := event.add_task.id if event.add_task else event.cancel_task:
        return f"task {task}"
    return f"drone {getattr(event, event.action)}"


def _place(account: Account, drone: int, time: float) -> str:
    if drone not in account.tracks:
        return ""
    return ", ".join(str(round(value)) for value in account.tracks[drone].at(time))
