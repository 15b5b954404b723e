"""The first step: a mission's drones and tasks, checked against free space and made ready for planning."""
