"""How much covey will read. Each cap is well above real use; past it, a file is refused at once."""

MEGABYTE = 1 << 20
MAX_FILE_BYTES = 64 * MEGABYTE
"""Of a mission or zone file, and of the document inside a KMZ once unzipped."""
MAX_MAP_BYTES = 512 * MEGABYTE
MAX_NESTING = 64
MAX_TASKS = 100_000
MAX_VERTICES = 1_000_000
"""Of all the zones, or of all the tasks, in one mission."""
MAX_ITEMS = 300_000
"""Of a plan: its tasks, and the camera and speed items between them."""
MAX_XML_TAGS = 2_000_000
MAX_DRONES = 1000
MAX_RALLY_POINTS = 10_000
MAX_NAME_LENGTH = 200
MAX_MAP_SIDE = 1 << 20
"""Cells along one axis of a map. Three of these multiply within 64 bits."""
MAX_MAP_PIXELS = 80_000_000
MAX_MAP_VOXELS = 4_000_000_000
"""Of a map that states its size in three dimensions."""
MAX_MAP_ELEMENTS = 20_000_000
"""Points of a cloud, nodes of an octree, or runs of like pixels in an image."""

MAX_COORDINATE = 2e7
"""Metres: half way round the Earth, which leaves room for maps in UTM and for the farthest zone."""
MAX_RANGE = 50_000.0
"""Metres from home. No multicopter goes further, so such a place is a mistake in the file."""
MAX_HEIGHT = 10_000.0
"""Metres above or below sea level, or above home."""
MAX_SPEED = 400.0
"""Metres a second, which covers an airliner as traffic."""
MAX_ACCELERATION, MAX_JERK = 50.0, 1e9
"""In metres and seconds. So great a jerk stands for no limit."""
MAX_SECONDS = 1e6
