"""Checks on what users pass to `onboard.plan` and `onboard.route`."""

import sys
from numbers import Integral, Real

from onboard.errors import InputError

BUDGET_MS = 100.0
"""The default before a flight."""


def checked_budget(budget_ms: object) -> float:
    if not isinstance(budget_ms, Real) or budget_ms < 0 or not budget_ms <= sys.float_info.max:
        raise InputError(f"The budget is {budget_ms!r}. Give it in milliseconds, as a number from 0 up.")
    return float(budget_ms)


def checked_seed(seed: object) -> int:
    if not isinstance(seed, Integral):
        raise InputError(f"The seed is {seed!r}. Give a whole number.")
    return int(seed) % 2**64


def check_choice(name: str, given: object, choices: tuple[str, ...]) -> None:
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"There is no {name} {given!r}. Choose from {', '.join(choices)}.")
