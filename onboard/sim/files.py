"""What a simulated flight leaves in its output folder, beside the logs."""

import json
from pathlib import Path

from onboard.sim.flight import Outcome


def clear_logs(folder: Path) -> None:
    """Make the folder, and remove an earlier flight's logs, which would pass for part of this one.

    Without a summary beside them they may be a real flight's, and are left.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if (folder / "summary.json").exists():
        for log in folder.glob("drone-[0-9]*.mcap"):
            log.unlink()


def write_files(outcome: Outcome, folder: Path) -> None:
    (folder / "summary.json").write_text(json.dumps(outcome.summary(), indent=2) + "\n", encoding="utf-8")
    record = outcome.record
    with (folder / "truth.csv").open("w", encoding="utf-8") as file:
        file.write("time,drone,east,north,up\n")
        for index, time in enumerate(record.times):
            for drone, track in record.positions.items():
                file.write("{:.2f},{},{:.4f},{:.4f},{:.4f}\n".format(time, drone, *track[index]))
