"""Compile kernels with numba: cached on disk, and releasing the GIL so that threads can share."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])

#: ``fastmath`` flags that let sums be reordered, while NaN and infinity keep their meaning.
REORDER = {"reassoc", "contract"}

#: Passed to a kernel in place of a literal 0, for which numba would compile it a second time.
FIRST = cast(int, np.int64(0))


@cache
def _source_hash() -> str:
    """Return a hash of every file of the package that defines a kernel."""
    sources = (file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(b"".join(text for text in sources if b"@kernel" in text)).hexdigest()


class _KernelCache(FunctionCache):
    """numba's cache, but out of date when any ``@kernel`` changes, and rebuilt when damaged.

    A cached kernel holds the code of those it calls, and numba watches only its own file.
    """

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_hash()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next start-up
            super().save_overload(signature, compiled)


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Decorate a function as ``numba.njit`` does. Division by zero follows NumPy."""

    def decorate(function: Any) -> Any:
        # No kernel is called through a C pointer, and the wrapper for one takes time to compile.
        common = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        compiled = numba.njit(**common, **options)(function)
        # For a read-only install numba falls back to the user's cache folder. It raises only if
        # that is read-only too, and the kernel is then compiled in each process.
        with suppress(RuntimeError):
            compiled._cache = _KernelCache(function)
        return compiled

    return decorate if function is None else decorate(function)
