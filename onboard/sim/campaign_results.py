"""What a campaign found: in figures, in words, and as missions that fly each failure again."""

from pathlib import Path

from onboard.mission.formats.native import dump_toml
from onboard.sim.campaign import Trial


def summarise(trials: list[Trial], saved: dict[int, Path]) -> dict[str, object]:
    """What `covey campaign --json` prints."""
    flights = [trial.flight for trial in trials]
    return {
        "runs": len(trials),
        "failed": sum(bool(trial.failures) for trial in trials),
        "incomplete": sum(bool(flight.undone) for flight in flights),
        "min_separation": min(
            (f.min_separation for f in flights if f.min_separation is not None), default=None
        ),
        "min_clearance": min((f.min_clearance for f in flights if f.min_clearance is not None), default=None),
        "violations": [f"run {trial.seed}: {line}" for trial in trials for line in trial.flight.violations],
        "failures": [
            {"run": trial.seed, "reasons": trial.failures, "file": str(saved[trial.seed])}
            for trial in trials
            if trial.failures
        ],
    }


def as_lines(trials: list[Trial], saved: dict[int, Path]) -> list[str]:
    summary = summarise(trials, saved)
    lines = [
        f"{len(trials)} flights: {summary['failed']} failed, {summary['incomplete']} left something undone."
    ]
    for name in ("separation", "clearance"):
        if isinstance(least := summary[f"min_{name}"], float):
            lines.append(f"least {name}: {least:.2f} m")
    return lines + [f"{saved[trial.seed]}: {line}" for trial in trials for line in trial.failures]


def save(trial: Trial, folder: Path, fast: bool) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"failed-{trial.seed}.toml"
    header = f"# To fly it again: covey sim {path.name}{' --fast' if fast else ''}\n"
    path.write_text(header + dump_toml(trial.mission), encoding="utf-8")
    return path
