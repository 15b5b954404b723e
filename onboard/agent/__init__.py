"""All that one drone decides, with no I/O, clock or threads. Start at agent.py; docs/agent.md is the map."""
