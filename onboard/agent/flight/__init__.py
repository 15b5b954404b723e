"""Flying the drone's share: its course, the tasks along it, ways round trouble, and the setpoints."""
