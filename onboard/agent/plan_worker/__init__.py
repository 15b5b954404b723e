"""Answers to the agent's requests. This alone runs off the control thread, in a process of its own."""
