"""Maps are too large for a radio, so they travel in the fleet folder, each under a digest of its content."""

import hashlib
from pathlib import Path

from onboard.mission.model import Mission

MAPS = Path("maps")
DIGEST_LENGTH = 12


def with_fleet_map(mission: Mission, folder: Path) -> Mission:
    """Copy the mission's map into the fleet `folder`, and name it relative to that.

    A drone that has a file of that name then has the very same map.
    """
    if mission.map is None:
        return mission
    from onboard.mission.maps import files_of  # It loads numpy, and `covey pause` must be quick.

    files = files_of(mission.map.file)
    digest = hashlib.sha256(b"".join(files.values())).hexdigest()[:DIGEST_LENGTH]
    shelf = folder / MAPS / digest
    shelf.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if not (shelf / name).exists():
            (shelf / "draft").write_bytes(content)
            (shelf / "draft").replace(shelf / name)
    placed = mission.map.model_copy(update={"file": MAPS / digest / mission.map.file.name})
    return mission.model_copy(update={"map": placed})
