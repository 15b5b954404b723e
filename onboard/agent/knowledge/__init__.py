"""What the drone knows. It is taken in once a step, and handed to every other part as a frozen snapshot."""
