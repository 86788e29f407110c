"""The package's error and warning."""

import functools
import inspect
import warnings
from pathlib import Path

# A cached property is called through functools, which is no more the user's code than ours is.
_OUR_CODE = (str(Path(__file__).parents[1]), functools.__file__)


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy.

    It is a ``ValueError``, so code that catches those catches it too.

    Examples
    --------
    >>> try:
    ...     ce.HybridBarrier(tax=20)
    ... except ce.InputError as error:
    ...     print(error)
    tax must be at least 0 and at most 1; got 20. It may be in percent. Give decimals: 0.05 for 5%.
    """


class MissingColumnError(InputError):
    """A table lacks a column, which it may hold under another name."""


class SpreadUnitError(InputError):
    """Spreads are in percent or basis points, where decimals are needed."""


class FrequencyUnitError(InputError):
    """Default frequencies are in percent or basis points, where decimals are needed."""


class CrediteconWarning(UserWarning):
    """A result was computed, but something about it needs the user's attention.

    It is a ``UserWarning``, which Python's ``warnings`` module can silence or turn into an error.

    Examples
    --------
    No intensity gives so low a spread, so the answer is NaN, with a warning:

    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", ce.CrediteconWarning)
    ...     ce.CIR(0.3, 0.02, 0.08).implied_intensity(0.001, maturity=5, rate=0.02)
    nan
    >>> caught[0].category.__name__
    'CrediteconWarning'
    """


def warn(message: str) -> None:
    """Issue a `CrediteconWarning` that points at the user's own line of code."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_OUR_CODE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CrediteconWarning, stacklevel=level)
