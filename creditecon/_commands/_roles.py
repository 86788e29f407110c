"""The ``--column ROLE=NAME`` option, and finding the columns that it names."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ..core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def read_roles(pairs: list[str] | None, roles: Iterable[str], example: str) -> dict[str, str]:
    """Return each role's column, which is its own name unless an option renames it."""
    names = {role: role for role in roles}
    for pair in pairs or ():
        role, _, name = pair.partition("=")
        if role not in names or not name:
            raise InputError(
                f"--column takes ROLE=NAME, as in {example}; got '{pair}'. The roles are "
                f"{', '.join(names)}."
            )
        names[role] = name
    return names


def matched(table: "pd.DataFrame", names: Mapping[str, str]) -> "pd.DataFrame":
    """Find the named columns whatever their case, where only one column fits."""
    found = {}
    for name in names.values():
        alike = [column for column in table.columns if str(column).lower() == name.lower()]
        if len(alike) == 1 and alike[0] not in names.values():
            found[alike[0]] = name
    return table.rename(columns=found)


def with_remedy(error: InputError) -> InputError:
    """Add the option that settles it to an error about a missing column."""
    remedy = " Name yours with --column ROLE=NAME." if "has no column" in str(error) else ""
    return InputError(f"{error}{remedy}")
