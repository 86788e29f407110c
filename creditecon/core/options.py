"""Checks on scalar arguments."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from .errors import InputError


def check_choice(name: str, value: Any, choices: Iterable[Any]) -> Any:
    """Return the one of ``choices`` that equals ``value``."""
    allowed = list(choices)
    if isinstance(value, str | Real | None):
        for choice in allowed:
            if value == choice:
                return choice
    raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}.")


def check_int(name: str, value: Any, minimum: int = 0, maximum: int | None = None) -> int:
    """Return ``value`` as an int from ``minimum`` to ``maximum``."""
    if not isinstance(value, bool) and isinstance(value, Integral):
        number = int(value)
        if number >= minimum and (maximum is None or number <= maximum):
            return number
    span = f"of at least {minimum}" if maximum is None else f"from {minimum} to {maximum:,}"
    raise InputError(f"{name} must be a whole number {span}; got {value!r}.")


def check_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, strict: bool = False
) -> float:
    """Return ``value`` as a finite float in [low, high], or in (low, high) if ``strict``."""
    if not isinstance(value, bool) and isinstance(value, Real) and math.isfinite(value):
        number = float(value)
        if (low < number < high) if strict else (low <= number <= high):
            return number
    limits = []
    if low > -math.inf:
        limits.append(f"above {low:g}" if strict else f"at least {low:g}")
    if high < math.inf:
        limits.append(f"below {high:g}" if strict else f"at most {high:g}")
    span = f", {' and '.join(limits)}" if limits else ""
    raise InputError(f"{name} must be a finite number{span}; got {value!r}.")


def check_alpha(alpha: Any) -> float:
    """Return a significance level, which lies strictly between 0 and 1."""
    return check_number("alpha", alpha, 0, 1, strict=True)
