"""The vehicle routing problem on bare tables of numbers, and its two solvers: the core's and CP-SAT.

Nothing here knows of a mission or its world.
"""
