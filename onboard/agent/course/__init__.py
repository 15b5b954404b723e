"""What a drone flies along: its legs, and the heights at which the autopilot takes off and lands."""
