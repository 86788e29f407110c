"""Assemble the main report from its sections."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from ...core.errors import CrediteconWarning, InputError
from ...core.options import check_int
from ...core.parallel import MAX_REPLICATIONS, check_n_jobs
from ..document._provenance import reproduction
from ..document._report import Report, Section
from .level import Level
from .opening.compose import opening
from .options import Options
from .part import Part, Settings
from .sample import prepare
from .sections import ardl, breaks, dummies, integration, stability
from .sections import data as description
from .sections.threshold import reversion
from .study import Study
from .words import has_years

_FEWEST_REPLICATIONS = 19  # with fewer, no test can reject at 5%


def _attempt(title: str, build: Callable[[], Part]) -> Part:
    """Build a section. If its estimator refuses the sample or warns, its finding says so."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CrediteconWarning)
        try:
            part = build()
        except InputError as error:
            return Part([f"This section does not apply. {error}"], [f"{title}: not run. {error}"])
    notes = [str(w.message) for w in caught if issubclass(w.category, CrediteconWarning)]
    cautions = [f"Caution: {note}" for note in dict.fromkeys(notes)]
    part.blocks += cautions
    part.findings[:1] = [" ".join([finding, *cautions]) for finding in part.findings[:1]]
    return part


def _with_years(data: Any) -> Any:
    """Label unlabelled rows by a column of consecutive years, so that a shift has a date."""
    if isinstance(data, pd.DataFrame) and isinstance(data.index, pd.RangeIndex):
        for name, column in data.items():
            if str(name).casefold() == "year" and has_years(pd.Index(column)):
                return data.set_axis(pd.Index(column.to_numpy(int)))
    return data


def _run(study: Study, source: str | None) -> tuple[Level, dict[str, Part]]:
    """Build the sections. The verdict on stability comes first, since the rest allow for it."""
    parts: dict[str, Part] = {}

    def add(title: str, section: Callable[..., Part], *arguments: Any) -> dict[str, Any]:
        parts[title] = _attempt(title, lambda: section(*arguments))
        return parts[title].results

    batteries = integration.run_batteries(Level(study))
    add("Data", description.section, study, source)
    results = dict(add("Long-run stability", stability.section, study, batteries.orders))
    level = Level(study, results.get("stability"))
    if level.has_outliers:  # one can make a series that wanders pass for stationary
        batteries = integration.run_batteries(level)
    orders = batteries.orders
    add("Order of integration", integration.section, level, batteries)
    results |= add("Structural breaks (Bai-Perron)", breaks.section, level, orders)
    results |= add("ARDL-ECM and bounds tests", ardl.section, level, orders)
    linear = results.get("engle_granger")
    add("Engle-Granger, TAR and M-TAR", reversion.section, level, orders, linear)
    if study.sample.names("fixed"):
        add("Dummies", dummies.section, level, results)
    return level, parts


def _call(formula: str, cuts: dict[str, Any], options: Options, settings: Settings) -> str:
    """Write the call that reproduces the report, leaving out options at their defaults."""
    usual = asdict(Options())
    shown: dict[str, Any] = {name: value for name, value in cuts.items() if value}
    shown["breaks_on"] = options.breaks_on
    shown |= {name: value for name, value in asdict(options).items() if value != usual[name]}
    shown |= {"bootstrap": settings.bootstrap, "seed": settings.seed}
    listed = ", ".join(f"{name}={value!r}" for name, value in shown.items())
    return f"creditecon.report(data, {formula!r}, {listed})"


def report(
    data: Any,
    formula: str,
    *,
    start: Any = None,
    end: Any = None,
    breaks_on: str = "auto",
    lags: int | None = None,
    max_lags: int | None = None,
    ic: str = "aic",
    case: int | None = None,
    trim: float | None = None,
    seasonal: bool | int | None = None,
    asymmetric: str | Sequence[str] | bool | None = None,
    fill_gaps: int = 0,
    all_rows: bool = False,
    bootstrap: int = 999,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool = False,
    source: str | None = None,
    command: str | None = None,
) -> Report:
    """Say whether a level or a relation is stable, shifts or is absent, and how it adjusts.

    The report opens with an abstract, a table of answers and a chart. The findings and the
    evidence follow: `LongRunStability`, unit roots, breaks, ARDL bounds tests, TAR and M-TAR.

    Parameters
    ----------
    data : pandas.DataFrame or polars.DataFrame
        One row a date, oldest first. Empty rows at either end, and holidays in daily data, are
        left out and counted in the report.
    formula : str
        Such as ``"baa ~ aaa + tbill"``, or ``"I(baa - aaa) ~ 1"`` for one series. ``trend`` is a
        linear trend, unless a column has that name.
    start, end : str or date, optional
        The first and last period to use, such as ``"1953-05"``. Both are included.
    breaks_on : {"auto", "levels", "differences"}
        What Bai and Perron's tests run on. "auto" takes levels only if the series are stationary:
        by ADF and KPSS or, for one series, around a stable or shifting level.
    lags : int, optional
        The lagged changes in every model; the ARDL order is one more. By default each chooses.
    max_lags : int, optional
        The longest lag that the searches of `ARDLBounds`, `ThresholdCointegration` and `UnitRoot`
        try.
    ic : {"aic", "bic"}
        The criterion that chooses the lags of the ARDL and threshold models.
    case : {1, 2, 3, 4, 5}, optional
        The ARDL model's deterministic terms. By default 3, but 1 with no intercept and 5 with a
        trend.
    trim : float, optional
        The shortest regime between breaks as a share of the sample, from 0.05 to 0.25. By default
        0.15, or more if the sample is short.
    seasonal : bool or int, optional
        Seasonal dummies: True for monthly or quarterly dates, the number of seasons, or False for
        none. By default they are added if a pattern is found.
    asymmetric : str, list of str or bool, optional
        Regressors whose rises and falls may have different effects. True means all.
    fill_gaps : int
        The longest run of missing periods to fill inside the sample. The report counts them.
    all_rows : bool
        Whether to test every row of a long sample. By default, above 2,500 rows the tests use
        weekly or monthly values, and any shift is then dated on all rows.
    bootstrap : int
        Replications for the main bootstrap tests. Supporting ones get 199 in place of 999.
    seed : int
        Seeds every simulation.
    n_jobs : int, optional
        Workers, through joblib. The report is the same for any number.
    progress : bool
        Whether to show progress bars.
    source : str, optional
        Where the data came from, for the report to state.
    command : str, optional
        The line that the report gives for reproducing it; by default, this call.

    Returns
    -------
    Report
        Its ``results`` hold ``data``, ``moments``, ``integration``, ``unit_roots`` and, where they
        apply, ``stability``, ``gregory_hansen``, ``kejriwal_perron``, ``breaks``, ``ardl``,
        ``engle_granger``, ``tar``, ``mtar``, ``without_outliers``, ``impulse_responses``, ``ecm``
        and ``dummy_effects``.

    Examples
    --------
    A synthetic series whose level rises after 120 rows:

    >>> y = np.random.default_rng(0).normal(size=200) + 3 * (np.arange(200) >= 120)
    >>> found = ce.report(pd.DataFrame({"y": y}), "y ~ 1", bootstrap=99)
    >>> found.results["stability"].verdict
    'shifts'
    >>> "after observation 120" in found.abstract
    True

    References
    ----------
    Each report lists the sources of the methods that it ran. The main ones are:

    Bai, J. and Perron, P. (1998). Estimating and testing linear models with multiple structural
    changes. Econometrica 66, 47-78.

    Enders, W. and Siklos, P. L. (2001). Cointegration and threshold adjustment. Journal of
    Business & Economic Statistics 19, 166-176.

    Pesaran, M. H., Shin, Y. and Smith, R. J. (2001). Bounds testing approaches to the analysis of
    level relationships. Journal of Applied Econometrics 16, 289-326.
    """
    options = Options(
        breaks_on=breaks_on,
        lags=lags,
        max_lags=max_lags,
        ic=ic,
        case=case,
        trim=trim,
        seasonal=seasonal,
        asymmetric=asymmetric,
        all_rows=all_rows,
    ).checked()
    settings = Settings(
        bootstrap=check_int("bootstrap", bootstrap, _FEWEST_REPLICATIONS, MAX_REPLICATIONS),
        seed=check_int("seed", seed),
        n_jobs=check_n_jobs(n_jobs),
        progress=progress,
    )
    sample = prepare(_with_years(data), formula, start, end, fill_gaps=fill_gaps)
    level, parts = _run(Study.of(sample, options, settings), source)
    results = {name: value for part in parts.values() for name, value in part.results.items()}

    if command is None:
        cuts = {"start": start and str(start), "end": end and str(end), "fill_gaps": fill_gaps}
        command = _call(formula, cuts, options, settings)
    citations = [citation for part in parts.values() for citation in part.citations]
    closing = reproduction(command, {"the sample": sample.table}, settings.seed, citations)
    on_data, *tested = parts.values()
    return Report(
        title=f"Time-series tests of {sample.y.name}",
        subtitle=f"{sample.formula}; {sample.span}",
        findings=[finding for part in (*tested, on_data) for finding in part.findings],
        sections=[*(Section(title, part.blocks) for title, part in parts.items()), closing],
        results=results,
        **opening(level, results),
    )
