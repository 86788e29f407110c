"""Compile kernels with numba: cached on disk, and releasing the GIL so that threads can share."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Decorate a function as ``numba.njit`` does. Division by zero follows NumPy."""
    settings = {"nogil": True, "error_model": "numpy", **options}

    def decorate(function: Any) -> Any:
        # For a read-only install numba falls back to the user's cache folder. It raises only if
        # that is read-only too, and the kernel is then compiled in each process.
        try:
            return numba.njit(cache=True, **settings)(function)
        except RuntimeError:
            return numba.njit(**settings)(function)

    return decorate if function is None else decorate(function)
