"""What release 0.1.0 named and stored, as that release wrote it. Nothing in its folder may ever change."""

import json
from pathlib import Path

RELEASE = Path(__file__).parent / "0.1.0"
(LOG,) = RELEASE.glob("state/logs/*.mcap")
HOME = (47.397742, 8.545594, 488.0)
"""Where the drone of the journal and the log stood."""


def stored(name):
    return json.loads((RELEASE / name).read_text())


def lost(old, new, path=""):
    """The places in one JSON value that another lacks, or holds differently. The other may hold more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [place for key in old for place in lost(old[key], new.get(key, ...), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [place for i, item in enumerate(old) for place in lost(item, new[i], f"{path}[{i}]")]
    return [] if old == new else [path]


def layout(value):
    """A JSON value with types in place of numbers and text, and only the first item of each list."""
    if isinstance(value, dict):
        return {key: layout(item) for key, item in value.items()}
    if isinstance(value, list):
        return [layout(item) for item in value[:1]]
    return float if type(value) is int else type(value)
