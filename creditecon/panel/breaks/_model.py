"""Common breaks in a panel's slopes: the specification and its checks."""

import math
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.data.formula import formula_columns, split_fixed
from ...core.data.inputs import as_frame, as_series, as_table, check_varies
from ...core.errors import InputError, warn
from ...core.options import check_choice, check_int, check_number
from ...core.parallel import MAX_REPLICATIONS, check_n_jobs
from ...core.words import counted
from .._groups import as_names
from .._sample import PanelRows, read_panel
from ._assemble import Labels, assemble
from ._inference import Settings
from ._regression import BreakPanel
from ._results import PanelBreaksResult

_MOST_STEPS = 6000  # dates times breaking terms; the search holds the square of this many numbers
_MOST_BREAKS = 9
_FEWEST_MOVING_DATES = 5


def _right_side(terms: Any, table: pd.DataFrame) -> str:
    """Join column names and pieces of formula into the right side of one."""
    pieces = [f"`{term}`" if term in table.columns else str(term) for term in as_names(terms)]
    return " + ".join(pieces) or "1"


class PanelBreaks:
    """A panel regression whose slopes change at unknown dates, the same for all entities.

    The dates are the least-squares ones of Ditzen, Karavias and Westerlund. The tests are this
    package's own, and allow for shocks that entities share and for serial correlation.

    Parameters
    ----------
    y : array-like
        The dependent variable, a value a row.
    x : array-like
        The regressors whose slopes break, without a constant.
    entity, time : array-like
        Each row's entity and date. Entities may enter, leave and skip dates.
    fixed : array-like, optional
        Regressors whose slopes do not break.
    breaking_effects : bool
        Whether each entity has a new effect in each regime, as when xtbreak dates breaks. A shift
        in levels can then choose the date. By default each entity has one effect throughout.
    time_effects : bool
        Whether each date has an effect too. It absorbs any shift that all entities share.
    averages : bool, str or list of str
        Regressors whose cross-section averages stand in for common factors, with loadings for each
        entity and regime. True takes every breaking regressor that varies within dates.
    trim : float
        The shortest regime as a share of the dates, from 0.05 to 0.25.
    max_breaks : int, optional
        The most breaks to consider: by default 5, or as many as the trim allows if that is fewer.

    Examples
    --------
    A synthetic panel whose slope rises from 1 to 2 after its 24th month:

    >>> rng = np.random.default_rng(0)
    >>> bond, month = np.indices((30, 60)).reshape(2, -1)
    >>> x, noise = rng.standard_normal((2, 1800))
    >>> data = pd.DataFrame({"bond": bond, "month": month + 1, "x": x})
    >>> data["y"] = np.where(month < 24, 1, 2) * x + noise
    >>> model = ce.PanelBreaks.from_formula("y ~ x", data, entity="bond", time="month")
    >>> res = model.fit(bootstrap=199)
    >>> res.break_dates.tolist(), res.regime_params["x"].round().tolist()
    ([24], [1.0, 2.0])

    References
    ----------
    Ditzen, J., Karavias, Y. and Westerlund, J. (2024). Multiple structural breaks in interactive
    effects panel data models. Journal of Applied Econometrics, doi:10.1002/jae.3097.
    """

    def __init__(
        self,
        y: Any,
        x: Any,
        *,
        entity: Any,
        time: Any,
        fixed: Any = None,
        breaking_effects: bool = False,
        time_effects: bool = False,
        averages: Any = False,
        trim: float = 0.15,
        max_breaks: int | None = None,
    ) -> None:
        series, slopes = as_series(y, "y", missing=True), as_frame(x, "x", missing=True)
        others = slopes.iloc[:, :0] if fixed is None else as_frame(fixed, "fixed", missing=True)
        if np.ndim(entity) != 1 or np.ndim(time) != 1:
            raise InputError(
                "entity and time must hold a label for each row. To name columns, use "
                "PanelBreaks.from_formula."
            )
        keys = [pd.Series(entity, name="entity"), pd.Series(time, name="time")]
        parts = [series, slopes, others, *keys]
        if len({len(part) for part in parts}) > 1:
            raise InputError("y, x, fixed, entity and time differ in length. Give the same rows.")
        given = (y, x, fixed, entity, time)
        indexes = [part.index for part in given if isinstance(part, pd.Series | pd.DataFrame)]
        if not all(index.equals(indexes[0]) for index in indexes):
            raise InputError("y, x, fixed, entity and time have different indexes. Align them.")
        table = pd.concat([part.reset_index(drop=True) for part in parts], axis=1)
        if table.columns.has_duplicates:
            name = table.columns[table.columns.duplicated()][0]
            raise InputError(f"More than one column is named '{name}'. Rename one of them.")
        self._specify(
            f"`{series.name}` ~ {_right_side(slopes.columns, table)}",
            table.set_axis(indexes[0]) if indexes else table,
            ("entity", "time"),
            (others.columns, averages),
            (breaking_effects, time_effects),
            (trim, max_breaks),
        )

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Any,
        time: Any,
        fixed: Any = None,
        breaking_effects: bool = False,
        time_effects: bool = False,
        averages: Any = False,
        trim: float = 0.15,
        max_breaks: int | None = None,
    ) -> Self:
        """Specify the regression by a formula.

        Parameters
        ----------
        formula : str
            The dependent variable and the regressors that break, such as ``"spread ~ amihud"``.
            ``lag()`` and ``diff()`` work within entity.
        data : DataFrame
            A long table with at most one row for each entity and date, in any order. Rows with a
            missing value are left out, with a warning.
        entity, time : str
            The columns or index levels that identify a row.
        fixed : str or list of str, optional
            The regressors that do not break, as column names or terms of a formula. They may
            instead follow a bar: ``"spread ~ amihud | age"``.
        breaking_effects, time_effects, averages, trim, max_breaks
            As for the class. ``averages`` may name any column or term.
        """
        table = as_table(data)
        formula, fixed = split_fixed(formula, table, fixed)
        model = cls.__new__(cls)
        model._specify(
            formula,
            table,
            (entity, time),
            (fixed, averages),
            (breaking_effects, time_effects),
            (trim, max_breaks),
        )
        return model

    def _specify(
        self,
        formula: str,
        table: pd.DataFrame,
        keys: tuple[Any, Any],
        further_terms: tuple[Any, Any],
        effects: tuple[bool, bool],
        limits: tuple[float, int | None],
    ) -> None:
        formula_columns(formula, table)
        self.breaking_effects = check_choice("breaking_effects", effects[0], (False, True))
        self.time_effects = check_choice("time_effects", effects[1], (False, True))
        self.trim = check_number("trim", limits[0], 0.05, 0.25)
        fixed, averages = further_terms
        listed = None if isinstance(averages, bool) else averages
        left = formula.partition("~")[0]
        further = [f"{left}~ {_right_side(terms, table)}" for terms in (fixed, listed)]
        rows = read_panel([formula, *further], table, *keys, ordered=True)
        x, fixed, averaged = rows.terms
        if averages is True:
            averaged = x.loc[:, x.groupby(rows.periods).std().max() > 1e-12 * x.abs().max()]
        self._check_size(rows, averaged.shape[1])
        means = averaged.groupby(rows.periods).mean()
        self._labels = Labels(rows, (list(x), list(fixed)), tuple(averaged))
        self._panel = BreakPanel(
            y=rows.y.to_numpy(float, copy=True),
            x=x.to_numpy(float, copy=True),
            fixed=fixed.to_numpy(float, copy=True),
            entities=rows.entities,
            periods=rows.periods,
            averages=means.to_numpy(float).reshape(len(rows.dates), -1),
            breaking_effects=self.breaking_effects,
            time_effects=self.time_effects,
            shortest=int(self.trim * len(rows.dates) + 1e-9),
        )
        self.max_breaks = self._check_max_breaks(limits[1])
        self._check_regressors()

    def _check_size(self, rows: PanelRows, averages: int) -> None:
        dates, terms = len(rows.dates), rows.terms[0].shape[1]
        if not terms:
            raise InputError(
                "Nothing can break: the formula needs a regressor. For shifts in the level of one "
                "series, such as the panel's mean, use BaiPerron."
            )
        if len(rows.entity_labels) < 2:
            raise InputError("There is only one entity. For a single series, use BaiPerron.")
        needed = 2 + averages
        if int(self.trim * dates + 1e-9) < needed:
            trim = math.ceil(1000 * needed / dates - 1e-9) / 1000
            wider = f"trim={trim:g} or more, or " if trim <= 0.25 else ""
            raise InputError(
                f"Too few dates: with {dates} and trim={self.trim:g} a regime could have fewer "
                f"than {needed}. Use {wider}at least {math.ceil(needed / self.trim - 1e-9)} dates."
            )
        if dates * terms > _MOST_STEPS:
            raise InputError(
                f"{dates:,} dates times {counted(terms, 'breaking term')} is past the limit of "
                f"{_MOST_STEPS:,}. Average to a lower frequency, or pass some terms as fixed."
            )

    def _check_max_breaks(self, max_breaks: int | None) -> int:
        panel = self._panel
        allowed = min(panel.n_periods // panel.shortest - 1, _MOST_BREAKS)
        if max_breaks is None:
            return min(5, allowed)
        if check_int("max_breaks", max_breaks, 1) > allowed:
            raise InputError(
                f"max_breaks={max_breaks} is too many: {panel.n_periods} dates with "
                f"trim={self.trim:g} allow at most {allowed}. Ask for fewer."
            )
        return int(max_breaks)

    def _check_regressors(self) -> None:
        panel, (breaking, fixed) = self._panel, self._labels.terms
        check_varies(self._labels.rows.y)
        fit = panel.unbroken
        if not fit.kept.all():
            name = [*breaking, *fixed][int(np.argmin(fit.kept))]
            absorbers = ["the entities' effects", "the other terms"]
            absorbers += ["the time effects"] if panel.time_effects else []
            absorbers += ["the averages"] if panel.averages.size else []
            raise InputError(
                f"'{name}' cannot be told from {' and '.join(absorbers)}, which absorb it. Drop it."
            )
        if panel.fits_exactly(fit):
            raise InputError(
                f"The regressors and effects explain '{self._labels.rows.y.name}' exactly, so "
                "there is no break to find. Check that it is not on both sides."
            )
        for name, column in zip(breaking, panel.x.T, strict=True):
            if (count := self._moving_dates(column)) < _FEWEST_MOVING_DATES:
                raise InputError(
                    f"'{name}' departs from its usual value on only {counted(count, 'date')}, too "
                    "few to test for a change in its slope. Pass it as fixed."
                )

    def _moving_dates(self, column: FloatArray) -> int:
        return int(np.count_nonzero(np.bincount(self._panel.periods, column != np.median(column))))

    def fit(
        self,
        n_breaks: str | int = "sequential",
        *,
        bootstrap: int = 999,
        alpha: float = 0.05,
        few_row_guard: bool = True,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool = False,
    ) -> PanelBreaksResult:
        """Date the breaks, test for them, and estimate the regimes.

        Parameters
        ----------
        n_breaks : "sequential" or int
            The number of breaks, or "sequential" to count them: UDmax says whether there are any,
            and then one is added for as long as supF(l+1|l) rejects.
        bootstrap : int
            The replications behind every p-value. With 0 nothing is tested or counted, and the
            result shows the best single break unless ``n_breaks`` is a number.
        alpha : float
            The size of each test in the count, from 0.01 to 0.25.
        few_row_guard : bool
            Withhold the p-value of a slope that rests on about three dates or fewer. False gives
            it all the same, with a caution.
        seed : int
            Seeds the bootstrap.
        n_jobs : int, optional
            Workers for the bootstrap. The result does not depend on it.
        progress : bool
            Whether to show progress bars.

        Returns
        -------
        PanelBreaksResult
        """
        if isinstance(n_breaks, str):
            check_choice("n_breaks", n_breaks, ("sequential",))
        else:
            n_breaks = check_int("n_breaks", n_breaks, 0, self.max_breaks)
        replications = check_int("bootstrap", bootstrap, 0, MAX_REPLICATIONS)
        alpha = check_number("alpha", alpha, 0.01, 0.25)
        check_choice("few_row_guard", few_row_guard, (False, True))
        settings = Settings(replications, check_int("seed", seed), check_n_jobs(n_jobs), progress)
        if n_breaks == "sequential" and not replications:
            n_breaks = 1
            warn(
                "With bootstrap=0 the breaks cannot be counted. The result shows the best single "
                "break, which may be chance. Give n_breaks, or some replications."
            )
        if n_breaks == "sequential" and replications < 1 / alpha - 1 - 1e-9:
            raise InputError(
                f"With bootstrap={replications} no test can reject at {alpha:g}. Use at least "
                f"{math.ceil(1 / alpha - 1 - 1e-9)} replications."
            )
        return assemble(
            self._panel, self._labels, self.max_breaks, n_breaks, alpha, settings, few_row_guard
        )
