"""The tables of a decomposed spread, which the summary and the report share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...cointegration import ARDLBoundsResult
from ...core.hypothesis import tabulate_tests
from ...core.results import RegressionResult, coefficient_table
from ...core.tables import Table, facts_table
from ...panel import PanelBreaksResult, PanelResult
from ._regressions import SpreadRegression

_ROUNDING = 1e-9
_SHARES = {
    "default_share": "default share",
    "illiquidity_share": "illiquidity share",
    "explained_share": "explained share",
    "variance_share": "share of variance",
}
PARTS = {"default": "Default", "illiquidity": "Illiquidity", "intercept": "Intercept"}
SLOPES = {
    "levels": "Slopes from the regression in levels, as in Okou et al.",
    "differences": "Slopes from the regression in differences.",
    "supported": "Slopes from the regression in levels where the bounds test supports it, and "
    "otherwise from that in differences.",
}


def stacked(fits: Mapping[str, RegressionResult], key: str, alpha: float = 0.05) -> pd.DataFrame:
    """Stack several fits' coefficients, by ``key`` and term."""
    return pd.concat({name: fit.tidy(alpha) for name, fit in fits.items()}, names=[key, "term"])


def mean_shares(components: pd.DataFrame) -> pd.DataFrame:
    """Average each spread's parts over time, and give their shares of its mean."""
    groups = components.groupby("rating", sort=False)
    table = groups[["observed", *PARTS]].mean()
    for part in PARTS:
        table[f"{part}_share"] = table[part] / table["observed"]
    table["explained_share"] = table["default_share"] + table["illiquidity_share"]
    table["variance_share"] = 1 - groups["error"].var() / groups["observed"].var()
    table["outside_range"] = outside_range(table).any(axis=1)
    return table


def outside_range(shares: pd.DataFrame) -> pd.DataFrame:
    """Mark the shares below 0 or above 100%. The intercept's is the rest of the explained one."""
    values = shares[list(_SHARES)]
    return (values < -_ROUNDING) | (values > 1 + _ROUNDING)


def name_outside(shares: pd.DataFrame) -> list[str]:
    """Put each share that is out of range in words."""
    return [
        f"{rating}'s {_SHARES[column]} is {shares.at[rating, column]:.1%}"
        for (rating, column), outside in outside_range(shares).stack().items()
        if outside
    ]


def share_table(shares: pd.DataFrame, slopes: str) -> Table:
    table = shares.copy()
    table[["observed", *PARTS]] *= 1e4
    table = table.drop(columns=["default_share", "intercept_share", "outside_range"])
    amounts = ["Observed", *PARTS.values()]
    table.columns = [*amounts, "Illiq. share", "Explained", "Of variance"]
    notes = (
        f"Basis points, then shares. {SLOPES[slopes]} Explained is default plus illiquidity, "
        "as a share of the mean and of the variance. The intercept is the mean "
        "unexplained part; Okou et al. count it as explained."
    )
    if outside := name_outside(shares):
        table["Flag"] = shares["outside_range"].map({True: "out of range", False: ""})
        notes += f" Outside 0 to 100%: {'; '.join(outside)}."
    formats = {"*": ".0%", **dict.fromkeys(amounts, ".1f")}
    return Table(f"The mean spread and its parts ({slopes} slopes)", table, formats, notes)


def evidence_table(evidence: pd.DataFrame) -> Table:
    table = evidence.set_axis(
        ["Levels (textbook)", "Bounds", "Changes", "Bounds, adj.", "Changes, adj.", "Finding"],
        axis=1,
    )
    notes = (
        "p-values. The textbook test in levels rejects far too often on persistent series, and "
        "takes no part in the finding. Bounds is the largest p-value of the three bounds "
        "tests. Adjusted values allow for the number of tests (Holm); the finding is at 5%."
    )
    return Table("Is the residual spread related to illiquidity?", table, {"*": "p"}, notes)


def bounds_tables(bounds: Mapping[str, ARDLBoundsResult]) -> list[Table]:
    rows = {}
    for name, ardl in bounds.items():
        rows[name] = row = dict[str, Any](Order=str(ardl.order))
        tests = {"F": ardl.bounds_f, "t": ardl.bounds_t, "Fx": ardl.bounds_f_regressors}
        for label, test in tests.items():
            row |= {label: test.stat, f"p of {label}": test.pvalue}
        row["Verdict"] = ardl.verdict.replace("_", " ")
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rating")
    formats = {"*": "p", "F": ".2f", "t": ".2f", "Fx": ".2f"}
    notes = "Fx tests the indexes' levels alone. Nothing here allows for the number of tests."
    return [Table("Bounds tests", table, formats, notes)] if rows else []


def persistence_table(persistence: pd.DataFrame) -> Table:
    names = ["Residual spread", "Market index", "Own index", "Error in levels"]
    notes = "Least-squares AR(1) roots, which understate persistence in short samples."
    return Table("Persistence", persistence.set_axis(names, axis=1), {"*": ".2f"}, notes)


def regression_table(fits: Mapping[str, SpreadRegression], form: str) -> Table:
    fit_by_rating = ", ".join(f"{name} {fit.rsquared:.2f}" for name, fit in fits.items())
    notes = f"Newey-West errors. R²: {fit_by_rating}."
    if form == "levels":
        notes += " On persistent series these errors are far too small."
    for name, fit in fits.items():
        if fit._few_rows_note:
            notes += f" For {name}: {fit._few_rows_note}"
    title = f"Residual spreads on illiquidity, in {form}"
    return _in_basis_points(title, stacked(fits, "rating"), notes)


def panel_tables(levels: PanelResult | None, differences: PanelResult | None) -> list[Table]:
    if levels is None or differences is None:
        return []
    tidy = stacked({"levels": levels, "differences": differences}, "form")
    notes = (
        f"{levels.nobs:,} observations of {levels.n_entities:,} bonds. Levels have "
        "bond effects and Driscoll-Kraay errors; differences are clustered by bond and date."
    )
    cautions = {"levels": levels.cautions, "differences": differences.cautions}
    notes += "".join(f" In {form}: {' '.join(said)}" for form, said in cautions.items() if said)
    table = _in_basis_points("Each bond's residual spread on illiquidity", tidy, notes)
    if any(cautions.values()):
        marks = ["see note" if cautions[form] else "" for form, _ in tidy.index]
        table.data.insert(list(table.data).index("p-value") + 1, "Caution", marks)
    return [table]


def regime_effects(breaks: PanelBreaksResult) -> pd.DataFrame:
    """Return each regime's dates, and the move in a spread when every index rises by one."""
    terms, sums = breaks.regime_params.shape[1], np.eye(breaks.n_breaks + 1)
    sums = sums.repeat(terms, axis=1)
    errors = np.sqrt(np.diag(sums @ breaks.cov.fillna(0).to_numpy() @ sums.T))
    effects = breaks.regime_params.sum(axis=1, skipna=False).to_numpy()
    errors = np.where(np.isnan(effects), np.nan, errors)
    return breaks.regimes[["first", "last"]].assign(effect=effects, std_error=errors)


def break_tables(breaks: PanelBreaksResult | None, shifts: pd.DataFrame) -> list[Table]:
    if breaks is None:
        return []
    dates = Table(
        "Shifts in the effect of illiquidity",
        shifts.set_axis(["Last period before", "95% from", "95% to"], axis=1),
        notes="Periods are dated by their first day.",
    )
    further = [test for count, test in breaks.sequential.items() if count]
    tests = tabulate_tests(
        "Tests for shifts",
        [breaks.udmax, *further[: breaks.n_breaks]],
        "UDmax tests no shift against any, and supF(l+1|l) tests l shifts against one more.",
    )
    effects = regime_effects(breaks).set_axis(["From", "To", "Effect", "Std. error"], axis=1)
    for term, slopes in breaks.regime_params.items():
        effects[f"Slope on {term}"] = slopes.to_numpy()
    effects.iloc[:, 2:] *= 1e4
    notes = (
        "Basis points, from each bond's changes. The effect is the sum of the slopes: the move "
        "when every index rises by one unit. Its error takes the dates as known."
    )
    notes = " ".join([notes, *breaks.cautions])
    regimes = Table("The effect of illiquidity, by regime", effects, {"*": ".1f"}, notes)
    return [tests, dates, regimes] if breaks.n_breaks else [tests]


def audit_table(audit: pd.Series, notes: Sequence[str]) -> Table:
    facts = {name: f"{count:,}" for name, count in audit.items()}
    return facts_table("The rows used", facts, " ".join(notes))


def _in_basis_points(title: str, tidy: pd.DataFrame, notes: str) -> Table:
    scaled = ["estimate", "std_error", "ci_low", "ci_high"]
    table = coefficient_table(title, tidy.assign(**{name: 1e4 * tidy[name] for name in scaled}))
    notes = f"Basis points for each unit of an index. {notes}"
    return Table(title, table.data, {"*": ".2f", "p-value": "p"}, notes)
