"""All that one drone decides: `step(now, inputs) -> outputs`, with no I/O, no clock and no threads.

docs/agent.md says how the parts fit together.
"""
