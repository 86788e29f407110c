"""The long-run coefficients by name, and tests of restrictions on them and of symmetry."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ....core.arrays import FloatArray, IntArray
from ....core.errors import InputError
from ....core.hypothesis import HypothesisTest
from ....core.options import check_choice, check_number
from ....core.results import withhold
from .._design import CASES, ARDLSample
from .._layout import SIDES, Order
from ._inference import Inference

LONG_FORMS = ("long_run", "levels")
_SHORT_FORMS = ("short_run", "impact", "each_lag")


@dataclass(frozen=True, eq=False)
class LongRun:
    """A fitted model's long run. ``terms`` names the columns of its equation."""

    sample: ARDLSample
    order: Order
    terms: pd.Index
    inference: Inference

    @cached_property
    def names(self) -> list[str]:
        """The regressors whose levels enter, then the constant and the trend."""
        slopes = [self.sample.names[i] for i in self.sample.layout.with_levels[1:]]
        return slopes + self._polynomial

    @property
    def _polynomial(self) -> list[str]:
        return [name for names in CASES[self.sample.case] for name in names]

    @cached_property
    def _columns(self) -> IntArray:
        return self.terms.get_indexer(self.sample.level_names(self.order)[1:] + self._polynomial)

    @property
    def estimate(self) -> pd.Series:
        equation = self.inference.equation
        return pd.Series(
            equation.long_run(equation.fit.coef[None], self._columns)[0][0], self.names
        )

    @cached_property
    def _spread(self) -> tuple[FloatArray, FloatArray | None]:
        """The standard errors, and the bootstrap's t ratios."""
        estimator = partial(self.inference.equation.long_run, columns=self._columns)
        draws = self.inference.t_draws(estimator) if self.inference.adjusts else None
        return self.inference.estimates(estimator)[1], draws

    @property
    def untestable(self) -> bool:
        """Whether no interval exists, because the estimated model has no long run to return to."""
        return self.inference.method != "delta" and not self.inference.adjusts

    def frame(self, alpha: float = 0.05) -> pd.DataFrame:
        """Return the coefficients in the columns of ``tidy()``."""
        frame = self.inference.frame(self.estimate, *self._spread, alpha)
        blank = self.inference.withheld[self._columns] | self.untestable
        return withhold(frame, ["withheld" if row else "usual" for row in blank])

    @property
    def notes(self) -> str:
        """Where the intervals come from, and why any is missing."""
        if self.untestable:
            return "The estimated speed closes no gap, so these have no intervals or p-values."
        notes = (
            f"Intervals and p-values are from {self.inference.description}, and are meaningful "
            "only given a level relationship."
        )
        if self.inference.withheld[self._columns].any():
            notes += (
                " A coefficient that rests on too few rows has neither, unless few_row_guard=False."
            )
        return notes

    def _weights(self, key: Any) -> list[tuple[str, FloatArray]]:
        """Return what a key of `test` restricts: each sum's label, and its weights."""
        sides = [f"{key}.{side}" for side in SIDES]
        if key not in self.names and set(sides) <= set(self.names):
            return [row for side in sides for row in self._weights(side)]
        added = list(key) if isinstance(key, tuple) else [key]
        added = [check_choice("Each long-run term", name, self.names) for name in added]
        return [(" + ".join(added), np.array([added.count(name) for name in self.names], float))]

    def test(self, restrictions: Any) -> HypothesisTest:
        """Test that coefficients, or sums of them, have given values."""
        if isinstance(restrictions, pd.Series):
            restrictions = restrictions.to_dict()
        if not isinstance(restrictions, Mapping) or not restrictions:
            raise InputError(
                "restrictions must map long-run terms to values, as in "
                f"{{'{self.names[0]}': 1}}; got {restrictions!r}."
            )
        rows, values, claims = [], [], []
        for key, value in restrictions.items():
            for label, weights in self._weights(key):
                rows.append(weights)
                values.append(check_number(f"The value for '{label}'", value))
                claims.append(f"{label} = {values[-1]:g}")
        if np.linalg.matrix_rank(np.array(rows)) < len(rows):
            raise InputError(
                f"The restrictions repeat or contradict each other: {', '.join(claims)}. Drop one."
            )
        hypothesis = f"in the long run, {' and '.join(claims)}"
        return self.inference.test_long_run(
            self._columns, np.array(rows), np.array(values), "Wald", hypothesis
        )

    def test_symmetry(self, regressor: str, form: str) -> HypothesisTest:
        """Test that a regressor's rises and falls have the same effect."""
        kinds = self.sample.asymmetric
        if not kinds:
            raise InputError("No regressor is split. Name one in the model's asymmetric option.")
        kind = kinds[check_choice("regressor", regressor, kinds)]
        forms = {"long_run": LONG_FORMS, "short_run": _SHORT_FORMS}
        form = check_choice("form", form, forms.get(kind, (*LONG_FORMS, *_SHORT_FORMS, "joint")))
        name = f"Symmetry of {regressor}, {form.replace('_', ' ')}"
        claim = f"rises and falls in {regressor} have the same "

        def contrast(pattern: str, names: Any) -> FloatArray:
            rises, falls = (pd.Index(names) == pattern.replace("±", side) for side in SIDES)
            return rises.astype(float) - falls

        in_long_run = contrast(f"{regressor}.±", self.names)
        if form == "long_run":
            return self.inference.test_long_run(
                self._columns, in_long_run[None], np.zeros(1), name, claim + "long-run effect"
            )
        levels = np.zeros(len(self.terms))
        levels[self._columns] = in_long_run
        lags = np.array(
            [contrast(f"D.{regressor}.±.L{j}", self.terms) for j in range(max(self.order))]
        )
        # At order 0 the current level enters, and its coefficient is also that of the change.
        lags[0] += contrast(f"{regressor}.±.L0", self.terms)
        rows, effect = {
            "levels": ([levels], "long-run effect"),
            "short_run": ([lags.sum(axis=0)], "short-run coefficients in sum"),
            "impact": ([lags[0]], "immediate effect"),
            "each_lag": ([row for row in lags if row.any()], "short-run coefficient at each lag"),
            "joint": ([levels, lags.sum(axis=0)], "long-run effect and short-run sum"),
        }[form]
        distinct = np.unique(rows, axis=0)
        return self.inference.test_coefficients(distinct, name, claim + effect)
