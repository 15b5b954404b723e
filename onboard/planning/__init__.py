"""Who does what, by which way and when.

`pipeline` takes every plan through the same steps: `prepare`, one of the `strategies`, and `timing`.
A strategy is built from `allocate` and `draft`, and from `formations` or `meetings` if it plans those.
"""
