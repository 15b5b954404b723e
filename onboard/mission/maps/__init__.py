"""Occupancy maps: one reader a format, chosen by content, all giving an `OccupancyMap`."""

from onboard.mission.maps.detect import files_of, is_map, read_map
from onboard.mission.maps.occupancy import OccupancyMap

__all__ = ["OccupancyMap", "files_of", "is_map", "read_map"]
