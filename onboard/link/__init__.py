"""What both ends of the fleet link need: the fleet folder, the seal, the transports and the commands."""
