"""`covey report`."""

from pathlib import Path
from typing import Annotated

import typer

from onboard.cli import options, output

Logs = Annotated[list[Path], typer.Argument(metavar="LOG", help="The .mcap logs of one flight.")]
Out = Annotated[Path, typer.Option(metavar="PATH", help="The page to write, or a folder for report.html.")]


def report(logs: Logs, out: Out = Path("report.html")) -> None:
    """Make the HTML report from real or simulated logs."""
    from onboard.report.flight_page import headline, write_report

    page = out if out.suffix.lower() in (".html", ".htm") and not out.is_dir() else out / "report.html"
    options.writable_folder(page.parent)
    account = write_report(page, logs)
    output.warn(*account.warnings)
    output.say_lines([f"{headline(account)}. Wrote {page}"])
