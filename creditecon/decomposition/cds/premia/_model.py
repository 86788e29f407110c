"""Expected loss and risk premia in the CDS spreads of many firms."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ...._stats.least_squares import COV_TYPES
from ....core.errors import InputError, warn
from ....core.options import check_choice, check_number
from ....core.parallel import parallel_map
from ....pricing._internal import read_maturities
from ..intensity._model import PROCESSES, rates_by_row
from ..intensity._premia import check_interval
from ..intensity._quotes import WEEKDAYS_A_YEAR
from ._firm import Firm, Outcome, Settings, fit_firm
from ._panels import Columns, read_groups, read_panel
from ._results import CDSPremiaResult


class CDSPremia:
    """Split many firms' CDS spreads into expected loss and risk premia (Cecchetti, 2020).

    Each firm is fitted on its own by `IntensityModel`. Its quotes give the expected loss and the
    distress premium; its default frequencies, if there are any, add the jump-at-default premium.
    A firm that fails is listed with its reason, and the others finish.

    The expected loss is the spread that a risk-neutral investor would ask. The distress premium
    pays for the risk that the default intensity changes, and the jump-at-default premium for the
    risk of the default itself.

    Parameters
    ----------
    quotes : DataFrame or mapping
        Par spreads as decimals a year, in any order. Either a row a firm and date, with a column
        for each maturity (named like 5 or "5Y"); or a row a quote, with the columns ``maturity``
        and ``spread``; or a mapping from each firm to its table of dates by maturities.
        Markit's long and wide layouts are read by their own names.
    rate : float, Series, DataFrame, mapping or callable
        Zero rates, as for `IntensityModel`.
    default_frequencies : DataFrame or mapping, optional
        Expected default frequencies as decimals, in any of the same layouts; a row a value has
        the columns ``maturity`` and ``edf``.
    firms : DataFrame, optional
        The firms' ``sector`` and ``rating``, unless ``quotes`` has those columns. A firm is
        grouped by its latest ones, and agency ratings by their letters.
    process, exact, recovery, days_per_year
        As for `IntensityModel`.
    maturity : float or str
        The maturity of the spread that is split.
    annualized : bool
        Whether the default frequencies are yearly rates, and not cumulative probabilities.
    maturities : sequence, optional
        The maturities of the quotes to fit, such as ``["1Y", "3Y", "5Y"]``. The default is all.
    tier, currency, clause : str or list of str, optional
        The contract, where a firm has several: "SNRFOR", "USD" and "XR14", say. Of a list, each
        day takes the first that is quoted. By default a firm takes its most quoted, with a
        warning; senior unsecured, dollars and no restructuring count double.
    firm, date, sector, rating, tenor, spread, edf : str
        The columns' names. ``tenor`` names the column of maturities.

    Examples
    --------
    Two synthetic firms' mean five-year spread and its two parts, in basis points:

    >>> panel = ce.datasets.synthetic_cds_panel(n_firms=2, n_days=300)
    >>> res = ce.CDSPremia(panel.quotes, panel.rate).fit(draws=0)
    >>> means = res.premia[["spread", "expected_loss", "distress_premium"]].mean()
    >>> (1e4 * means).round().to_dict()
    {'spread': 52.0, 'expected_loss': 9.0, 'distress_premium': 43.0}

    References
    ----------
    Cecchetti, S. (2020). A quantitative analysis of risk premia in the corporate bond market.
    Journal of Risk and Financial Management 13(1), 3.
    """

    def __init__(
        self,
        quotes: Any,
        rate: Any,
        default_frequencies: Any = None,
        *,
        firms: Any = None,
        process: str = "log_ou",
        maturity: float | str = 5,
        exact: float | str | None = None,
        recovery: float = 0.4,
        annualized: bool = False,
        days_per_year: float = WEEKDAYS_A_YEAR,
        maturities: Any = None,
        tier: str | Sequence[str] | None = None,
        currency: str | Sequence[str] | None = None,
        clause: str | Sequence[str] | None = None,
        firm: Any = "firm",
        date: Any = "date",
        sector: Any = "sector",
        rating: Any = "rating",
        tenor: Any = "maturity",
        spread: Any = "spread",
        edf: Any = "edf",
    ) -> None:
        self._settings = Settings(
            check_choice("process", process, PROCESSES),
            float(read_maturities([maturity], "maturity")[0]),
            None if exact is None else float(read_maturities([exact], "exact")[0]),
            check_number("recovery", recovery, 0, 0.99),
            check_choice("annualized", annualized, (False, True)),
            check_number("days_per_year", days_per_year, 1, 366),
        )
        panel = read_panel(
            quotes,
            "quotes",
            Columns(firm, date, tenor, spread),
            frequencies=False,
            maturities=maturities,
            contract={"tier": tier, "currency": currency, "clause": clause},
        )
        self._input_notes = panel.notes
        self._groups = read_groups(panel, firms, sector, rating)
        dates = pd.DatetimeIndex(panel.table[date].unique()).sort_values()
        rates = rates_by_row(rate, pd.DataFrame(index=dates))
        rates = replace(rates, key=pd.Series(rates.key, dates))
        others, empty = {}, None
        if default_frequencies is not None:
            columns = Columns(firm, date, tenor, edf)
            actual = read_panel(
                default_frequencies, "default_frequencies", columns, frequencies=True
            )
            self._input_notes += actual.notes
            others, empty = actual.by_firm(), actual._replace(table=actual.table.iloc[:0])
            if not self._groups.index.isin(list(others)).any():
                raise InputError(
                    "default_frequencies has none of the quoted firms, such as "
                    f"{self._groups.index[0]!r}; it has {next(iter(others))!r}. Name them alike."
                )
        self._firms = {
            name: Firm(rows, others.get(name, empty), rates)
            for name, rows in panel.by_firm().items()
        }

    def fit(
        self,
        *,
        compare: bool = False,
        cov_type: str = "hac",
        alpha: float = 0.05,
        draws: int = 256,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> CDSPremiaResult:
        """Fit every firm.

        Parameters
        ----------
        compare : bool
            Also fit the other process to each firm's quotes, and compare log-OU with CIR.
        cov_type : {"hac", "robust", "unadjusted"}
            As for `IntensityModel.fit`.
        alpha, draws, seed
            Of the distress premium's interval, as for `IntensityResult.premia`.
        n_jobs : int, optional
            Processes to spread the firms over; -1 is every core. It changes no result.
        progress : bool
            Show a progress bar.

        Returns
        -------
        CDSPremiaResult
        """
        check_interval(alpha, draws, seed)
        settings = replace(
            self._settings,
            compare=bool(compare),
            cov_type=check_choice("cov_type", cov_type, COV_TYPES),
            alpha=alpha,
            draws=draws,
            seed=seed,
        )
        done = parallel_map(
            partial(fit_firm, settings),
            list(self._firms.values()),
            n_jobs=n_jobs if len(self._firms) > 1 else 1,
            prefer="processes",
            label="Fitting firms" if progress else None,
        )
        result = self._collect(dict(zip(self._firms, done, strict=True)), settings)
        if len(result.failures):
            first = result.failures.iloc[0]
            warn(
                f"{len(result.failures)} of {len(done)} firms failed, wholly or in part: see "
                f".failures, or the report. The first is '{first.name}': {first['reason']}"
            )
        if len(result.notes):
            first = result.notes.iloc[0]
            warn(
                f"{result.notes.index.nunique()} of {len(done)} firms need attention: see .notes, "
                f"or the report. The first is '{result.notes.index[0]}': {first}"
            )
        return result

    def _collect(self, outcomes: dict[Any, Outcome], settings: Settings) -> CDSPremiaResult:
        def gather(part: str) -> dict[Any, Any]:
            parts = {name: getattr(outcome, part) for name, outcome in outcomes.items()}
            return {name: value for name, value in parts.items() if value is not None}

        def by_firm(rows: dict[Any, Any], columns: Any = None) -> pd.DataFrame:
            index = pd.Index(list(rows), name="firm")
            return pd.DataFrame(list(rows.values()), index, columns)

        tables, failures = gather("premia"), by_firm(gather("failure"), ["stage", "reason"])
        if not tables:
            raise InputError(
                f"No firm could be fitted. The first of {len(failures)} is "
                f"'{failures.index[0]}': {failures['reason'].iloc[0]}"
            )
        premia = pd.concat(tables, names=["firm", "date"]).reset_index()
        for position, role in enumerate(self._groups, start=2):
            premia.insert(position, role, self._groups[role].reindex(premia["firm"]).array)
        return CDSPremiaResult(
            premia=premia,
            firms=self._groups.loc[list(tables)],
            fits={name: fit for name, fit in gather("fit").items() if name in tables},
            actual_fits={name: fit for name, fit in gather("actual").items() if name in tables},
            failures=failures,
            comparison=by_firm(gather("comparison")) if settings.compare else None,
            maturity=settings.maturity,
            alpha=settings.alpha,
            input_notes=self._input_notes,
        )
