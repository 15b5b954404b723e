"""What the strategy `dpct` needs to bring pairs of drones near each other at set times."""
