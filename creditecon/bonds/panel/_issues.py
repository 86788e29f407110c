"""FISD's issues: their terms, which of them are left out, and how long each lives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ...core.data.columns import match_key
from ...core.data.inputs import refuse_rows
from ...core.errors import InputError, MissingColumnError, warn
from ...core.words import counted
from ...pricing._internal import read_terms
from ._inputs import InputTable
from ._screens import SCREENS

NEEDED = ("complete_cusip", "coupon", "interest_frequency", "maturity")

#: Why a listed bond is left out with all its trades, in order.
BOND_RULES = {
    **{name: screen.meaning for name, screen in SCREENS.items()},
    "coupon_type": "A variable coupon",
    "terms": "Terms that are missing or irregular, so that there is no yield",
}
KEPT = len(BOND_RULES)

_ENDINGS = ("IM", "E", "B")  # matured, wholly called, and the remainder called
_THOUSAND = 1000


@dataclass(frozen=True, eq=False)
class Issues:
    """The listed bonds, which other tables refer to by position.

    ``rule`` points into `BOND_RULES`, and is `KEPT` for a bond that passes. ``issued`` may be NaT.
    """

    table: InputTable
    cusips: pd.Index
    issuers: pd.Index
    terms: Any
    issued: Any
    rule: IntArray

    def locate(self, other: InputTable) -> IntArray:
        """Return the bond that each row of another table is about, or -1."""
        roles = [r for r in ("issue_id", "complete_cusip") if r in other and r in self.table]
        if not roles:
            raise MissingColumnError(
                f"{other.name} cannot be joined to issues. Give both an issue_id column, or give "
                f"{other.name} a complete_cusip column."
            )
        own = pd.Series(np.arange(len(self.cusips)), self.table.keys(roles[0]))
        own = own[own.index != ""]
        if own.index.has_duplicates:
            twice = own.index[own.index.duplicated()][0]
            raise InputError(f"issues gives the issue_id {twice} to two CUSIPs. Correct one.")
        position = np.append(own, -1)[own.index.get_indexer(other.keys(roles[0]))]
        if len(position) and (position < 0).all():
            raise InputError(
                f"No row of {other.name} is about a bond in issues. Check that '{roles[0]}' is "
                "written alike in both."
            )
        return position


def _one_row_each(table: InputTable, notes: list[str]) -> InputTable:
    keys = table.keys("complete_cusip")
    if blank := int((keys == "").sum()):
        notes.append(f"Left out of issues for want of a CUSIP: {counted(blank, 'row')}.")
    copies = np.zeros(len(keys), bool)
    if (repeated := keys.duplicated(keep=False)).any():
        used = list(dict.fromkeys(table.found.values()))
        copies[repeated] = table.data.loc[repeated, used].duplicated()
    kept = (keys != "") & ~copies
    table = table.where(kept)
    if table.data.empty:
        raise InputError("No row of issues has a CUSIP.")
    fault = "of issues has '{value}' again at {row}, with other terms. Keep one row for each bond"
    refuse_rows(table["complete_cusip"], keys[kept].duplicated(), fault)
    return table


def _screen(table: InputTable, screens: dict[str, bool], notes: list[str]) -> dict[str, Any]:
    """Mark the bonds that each screen leaves out."""
    absent = [name for name in screens if name not in table]
    if asked := [name for name in absent if screens[name]]:
        raise MissingColumnError(f"issues has no column '{asked[0]}', which that screen needs.")
    if absent:
        notes.append(
            f"These screens are skipped, as issues has no such column: {', '.join(absent)}."
        )
    fails = {
        name: ~table.codes(name).isin(["", *SCREENS[name].passes])
        for name in screens
        if name in table
    }
    return fails | {"coupon_type": ~table.codes("coupon_type").isin(["", "F", "Z"])}


def read_issues(table: InputTable, screens: dict[str, bool], notes: list[str]) -> Issues:
    """Read the terms, and judge each bond by the screens."""
    table = _one_row_each(table, notes)
    coupon = table.numbers("coupon")
    coupon = np.where(np.isnan(coupon) & (table.codes("coupon_type") == "Z"), 0, coupon)
    if (coupon > 0).any() and np.nanmax(coupon) < 0.2:
        warn(
            "Every coupon is below 0.2%, so they are probably decimals. Give percent, as FISD does."
        )
    offered, dated = table.dates("offering_date"), table.dates("dated_date")
    given = {
        "coupon": pd.Series(coupon / 100),
        "interest_frequency": table["interest_frequency"],
        "day_count_basis": table["day_count_basis"],
        "dated_date": pd.Series(np.where(np.isnat(dated), offered, dated)),
        "first_interest_date": pd.Series(table.dates("first_interest_date")),
        "maturity": pd.Series(table.dates("maturity")),
    }
    terms, lacks = read_terms(given, strict=False)
    fails = _screen(table, screens, notes) | {"terms": np.logical_or.reduce(list(lacks.values()))}
    rule = np.select(list(fails.values()), [list(BOND_RULES).index(name) for name in fails], KEPT)
    cusips, issuers = table.names("complete_cusip"), table.names("issuer_id")
    issuers = issuers.where(issuers != "", cusips.str[:6])
    return Issues(table, cusips, issuers, terms, np.where(np.isnat(offered), dated, offered), rule)


def on_tape(issues: Issues, names: pd.Index) -> IntArray:
    """Return the position among the issues of each bond that a tape names, or -1."""
    position = match_key(issues.cusips).get_indexer(match_key(names))
    if (twice := pd.Index(position).duplicated() & (position >= 0)).any():
        raise InputError(
            f"The trades write '{names[twice][0]}' both with and without leading zeros. Keep the "
            "identifiers as text in every file."
        )
    return position


def _actions(table: InputTable, bond: IntArray) -> pd.DataFrame:
    actions = {
        "bond": bond,
        "date": table.dates("effective_date"),
        "order": table.numbers("transaction_id"),
        "action": table.codes("action_type"),
        "amount": _THOUSAND * table.numbers("amount_outstanding"),
    }
    return pd.DataFrame(actions)[bond >= 0].sort_values("order", kind="stable")


def read_amounts(
    issues: Issues, amounts: InputTable | None, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """Return par dollars by ``bond`` and ``date``, and the day on which each bond's life ends.

    An amount without a date is the one offered.
    """
    bonds = np.arange(len(issues.cusips))
    actions = _actions(issues.table, bonds).dropna(subset="date")  # each bond's latest
    if amounts is None:
        notes.append("Without amounts, a call is known only if it is the action that issues shows.")
    else:
        earlier = _actions(amounts, issues.locate(amounts))
        if undated := int(earlier["date"].isna().sum()):
            notes.append(f"Left out of amounts for want of a date: {counted(undated, 'row')}.")
        actions = pd.concat([earlier.dropna(subset="date"), actions], ignore_index=True)

    # A balance of zero on the day of the offering is a blank, and no redemption.
    at_issue = (actions["action"] == "I") | (actions["date"] <= issues.issued[actions["bond"]])
    closing = ~actions.duplicated(["bond", "date"], keep="last")
    ended = actions["action"].isin(_ENDINGS) | ((actions["amount"] == 0) & closing & ~at_issue)
    retired = actions[ended].groupby("bond")["date"].min().reindex(bonds).to_numpy("M8[D]")
    ends = np.fmin(retired, issues.terms["maturity"].astype("M8[D]"))

    offered = _THOUSAND * issues.table.numbers("offering_amt")
    if "offering_amt" not in issues.table and "effective_date" not in issues.table:
        offered = _THOUSAND * issues.table.numbers("amount_outstanding")
    no_date = np.full(len(bonds), np.datetime64("NaT", "s"))  # pandas 2 gives a scalar another unit
    start = pd.DataFrame({"bond": bonds, "date": no_date, "amount": offered})
    history = pd.concat([start, actions[list(start)]], ignore_index=True)
    return history[history["amount"] > 0], ends
