"""Lin and Sun (2007), "Are credit spreads too low or too high? A hybrid barrier option approach".

The tables need Moody's yields, which may not be bundled. --fred downloads them, and --data takes
files of your own: monthly, weekly or both, with the series together or apart, in percent a year.

  column   or FRED's id       monthly: 1953-05 to 2003-09; weekly: 1962-01-12 to 2003-10-10
  aaa      AAA, WAAA          Moody's seasoned Aaa yield
  baa      BAA, WBAA          Moody's seasoned Baa yield
  gs10     GS10, WGS10YR      the 10-year Treasury yield
  tb3ms    TB3MS, WTB3MS      the 3-month bill rate
  aa       WAA                optional, weekly, 1982-01-08 to 1993-12-31: Moody's seasoned Aa yield,
                              which is not public and is licensed by Moody's

With both options, FRED supplies what the files lack. Later rows are used for the tests since 2003.
With neither, the script does the model's figures and the Baa less Aaa rows of Table I.
"""

import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from matplotlib.figure import Figure

import creditecon as ce
from _lin_sun_data import RATES, SAMPLES, Printed, Sample, gather, spreads
from _scorecard import Options, Replication, main
from creditecon.cointegration import ARDLBoundsResult, ThresholdResult
from creditecon.reporting import Chart, Table

PUBLIC_FILES = ("us_rates_monthly.csv", "us_rates_weekly.csv")

NAIVE = ["SP Aaa", "SP Baa", "Baa less Aaa"]
MODELS = {"tar": "TAR", "mtar": "M-TAR"}
GROUPS = {"Low risk": (0.375, 0.274), "High risk": (0.759, 0.555)}  # face value and barrier
FEWEST_ROWS = 100  # for the tests since 2003


def periods(table: pd.DataFrame, sample: Sample) -> dict[str, pd.DataFrame]:
    """Cut the whole period at the paper's break dates."""
    whole = table.loc[sample.span[0] : sample.span[1]]
    first, second = (len(whole.loc[:date]) for date in sample.breaks)
    return {"Whole": whole, "1st": whole[:first], "2nd": whole[first:second], "3rd": whole[second:]}


def table_1(paper: Replication, table: pd.DataFrame, frequency: str) -> Table:
    columns = {"mean": "Mean", "std": "Std. dev.", "skewness": "Skewness", "kurtosis": "Kurtosis"}
    columns |= {"jarque_bera": "Jarque-Bera", "jarque_bera_pvalue": "p-value"}
    ours = pd.concat(
        ce.describe(part.filter(NAIVE).add_prefix(f"{period}: "))
        for period, part in periods(table, SAMPLES[frequency]).items()
    )
    notes = "The paper's ISP is Baa less Aaa here. Sub-periods follow its printed break dates."
    return paper.compare(f"Table I, {frequency}", ours.rename(columns=columns), "Moments", notes)


def table_2(paper: Replication, table: pd.DataFrame, frequency: str) -> list[Table]:
    """Estimate Eq 5, in changes, on the printed sub-periods; then date the breaks afresh."""
    parts, rows = periods(table.diff(), SAMPLES[frequency]), {}
    parts["1st"] = parts["1st"][1:]
    for (period, part), name in itertools.product(parts.items(), NAIVE):
        model = sm.OLS(part[name], sm.add_constant(part[RATES]), missing="drop")
        fit = model.fit(cov_type="HAC", cov_kwds={"maxlags": 5, "use_correction": True})
        rows[f"{period}: {name}"] = [*fit.params, *fit.bse]
    terms = ["β0", "β1", "β2"]
    ours = pd.DataFrame(rows, index=terms + [f"s.e. {term}" for term in terms]).T
    notes = (
        "Newey-West errors with 5 lags. The whole period starts with the change into its first "
        "date, if the data have it; the first sub-period starts one date later."
    )
    whole = parts["Whole"].dropna(subset=NAIVE + RATES)
    breaks = ce.BaiPerron(whole["Baa less Aaa"], whole[RATES]).fit(n_breaks=2, bootstrap=0)
    dates = [str(date)[:10] for date in breaks.break_dates]
    found = pd.Series([*dates, breaks.selected["sequential"]], ["First", "Second", "Number"])
    how = (
        "The best two breaks of Eq 5 for Baa less Aaa, at a trim of 0.15. The number is from the "
        "sequential procedure with HAC errors and asymptotic critical values."
    )
    return [
        paper.compare(f"Table II, {frequency}", ours, "Changes in spreads on rates", notes),
        paper.compare(f"Breaks, {frequency}", found.to_frame("Value"), notes=how),
    ]


def threshold_model(
    data: pd.DataFrame, name: str, model: str, **fixed: Any
) -> ce.ThresholdCointegration:
    """Return the TAR or M-TAR model of a spread's residual on TB3M and TERM, in levels."""
    rows = data.dropna(subset=name)
    return ce.ThresholdCointegration(rows[name], rows[RATES], model=model, **fixed)


def ardl(data: pd.DataFrame, name: str, printed: Printed) -> ARDLBoundsResult:
    rows = data.dropna(subset=name)
    return ce.ARDLBounds(rows[name], rows[printed.regressors], order=printed.order).fit()


def tables_3_and_4(
    paper: Replication, data: pd.DataFrame, frequency: str, searched: dict[Any, ThresholdResult]
) -> list[Table]:
    sample, rows = SAMPLES[frequency], {}
    for name in filter(data.__contains__, sample.spreads):
        fit = ardl(data, name, sample.spreads[name])
        rows[f"{name}: ARDL"] = {"ρ1": fit.adjustment, "s.e. ρ1": fit.adjustment_std_error}
        for model, label in MODELS.items():
            lags, threshold = getattr(sample.spreads[name], model)
            res = threshold_model(data, name, model, lags=lags, threshold=threshold).fit(0)
            ecm = res.ecm(lags, bootstrap=0)[name].tidy().loc[["ect_above", "ect_below"]]
            row = {"Φ": res.cointegration.stat, "Symmetry F": res.symmetry.stat}
            row["ρ1"], row["ρ2"] = ecm["estimate"]
            row["s.e. ρ1"], row["s.e. ρ2"] = ecm["std_error"]
            rows[f"{name}: {label}"] = row | {"τ": searched[name, model].threshold}
    notes = (
        "ρ1 (above) and ρ2 (below) are from Eq 7; Φ and F are from Enders and Siklos's regression. "
        "Both use the printed lags and thresholds, and residuals of the regression in levels on "
        "TB3M and TERM. τ is our own search at the printed lags. Monthly, the SP Baa TAR "
        "threshold is read as -0.1660."
    )
    thetas = {"Baa": ardl(data, "SP Baa", sample.spreads["SP Baa"])}
    if "SP Aa" in data:
        aa = data.dropna(subset="SP Aa")
        thetas["Aa"] = ce.ARDLBounds(aa["SP Aa"], aa[["SP Aaa", "TB3M"]]).fit()
    theta = pd.Series({k: fit.long_run.loc["SP Aaa", "estimate"] for k, fit in thetas.items()})
    how = "The long-run coefficient on SP Aaa, given TB3M. The ISP rows use the printed θ."
    return [
        paper.compare(sample.table, pd.DataFrame(rows).T, f"Adjustment, {frequency}", notes),
        paper.compare(f"Eq 6, {frequency}", theta.to_frame("θ"), notes=how),
    ]


def tests_table(title: str, fits: dict[Any, ThresholdResult], notes: str) -> Table:
    """Set each fit's bootstrap p-values beside the textbook one."""
    rows = {
        (name, MODELS[model]): [
            *(res.lags, res.threshold, *res.params.iloc[:2]),
            *(res.cointegration.stat, res.cointegration.pvalue, res.symmetry.stat),
            *(res.symmetry.pvalue, res.symmetry_textbook.pvalue),
        ]
        for (name, model), res in fits.items()
    }
    columns = ["Lags", "τ", "ρ above", "ρ below", "Φ", "Φ p", "F", "F p", "Textbook p"]
    frame = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows), columns)
    formats = dict.fromkeys(["Φ p", "F p", "Textbook p"], "p") | {"Φ": ".2f", "F": ".2f"}
    method = next(iter(fits.values())).symmetry.method
    notes += f" F tests symmetry. Φ p and F p: {method}. The textbook p is from the F table."
    return Table(title, frame.rename_axis(["Spread", "Model"]), formats | {"Lags": "d"}, notes)


def asymmetry_finding(when: str, fits: dict[Any, ThresholdResult]) -> str:
    """Say what the M-TAR tests find, reading symmetry only where Φ rejects."""
    parts = []
    for (name, model), res in fits.items():
        if model == "tar":
            continue
        tests = f"{res.symmetry}; textbook {str(res.symmetry_textbook).partition(', ')[2]}"
        if not res.cointegration.rejects():
            parts.append(f"reversion is not established for {name} ({res.cointegration})")
        elif res.symmetry.rejects():
            side = "below" if res.params["rho_below"] < res.params["rho_above"] else "above"
            parts.append(f"{name} reverts faster {side} the threshold ({tests})")
        else:
            parts.append(f"symmetry is not rejected for {name} ({tests})")
    return f"Ours, M-TAR with bootstrap p-values at 5%, {when}: {'; '.join(parts)}."


def evidence(paper: Replication, yields: pd.DataFrame, frequency: str, options: Options) -> None:
    """Add the tables of one frequency, then the same tests with valid p-values."""
    sample, (table, carried) = SAMPLES[frequency], spreads(yields, frequency)
    data = periods(table, sample)["Whole"]
    names = [name for name in sample.spreads if name in data]
    inference: dict[str, Any] = {"seed": options.seed, "n_jobs": options.n_jobs}
    inference["bootstrap"] = 99 if options.quick else 1999
    lags = {(n, m): getattr(sample.spreads[n], m)[0] for n, m in itertools.product(names, MODELS)}
    fits = {case: threshold_model(data, *case, lags=lags[case]).fit(**inference) for case in lags}
    filled = f" Yields carried forward over a missing week: {carried}." if carried else ""
    paper.section(
        f"The {frequency} tables",
        f"{len(data):,} rows, {' to '.join(sample.span)}, in percentage points.{filled}",
        table_1(paper, table, frequency),
        *table_2(paper, table, frequency),
        *tables_3_and_4(paper, data, frequency, fits),
    )
    if frequency == "monthly":
        caption = f"Figure 3. TAR adjustment at our thresholds; from the top, {', '.join(names)}."
        paper.section("Figure 3", Chart.draw(caption, *(fits[n, "tar"].plot for n in names)))

    errors = {name: ardl(data, name, sample.spreads[name]).equilibrium_error for name in names}
    on_ardl = {
        (name, model): ce.ThresholdCointegration(errors[name], model=model, lags=res.lags).fit(
            **inference
        )
        for (name, model), res in fits.items()
    }
    notes = (
        "The paper prints no figures for these. The residual is the gap from the ARDL model's "
        "long-run relation. The bootstrap takes that relation as known, so Φ p is too small."
    )
    title = f"Section IV: threshold tests on ARDL residuals, {frequency}"
    paper.section(title, tests_table(title, on_ardl, notes))

    notes = "The printed lags, with thresholds estimated."
    blocks: list[str | Table] = [tests_table(f"Ours: tests to 2003, {frequency}", fits, notes)]
    paper.findings.append(asymmetry_finding(f"on the paper's {frequency} sample", fits))
    later = table.loc[sample.span[1] :, ["SP Aaa", "SP Baa", "ISP Baa", *RATES]][1:]
    later = later[later.notna().all(axis=1).cummin()]
    if len(later) >= FEWEST_ROWS:
        when = f"{frequency}, {str(later.index[0])[:10]} to {str(later.index[-1])[:10]}"
        fits = {c: threshold_model(later, *c).fit(**inference) for c in lags if c[0] in later}
        notes = f"{len(later):,} rows. Lags by AIC, with thresholds estimated."
        blocks.append(tests_table(f"Ours: tests since 2003, {when}", fits, notes))
        paper.findings.append(asymmetry_finding(when, fits))
    else:
        blocks.append(
            f"The tests since 2003 are left out: they need {FEWEST_ROWS} unbroken rows after the "
            f"paper's sample, and these data have {len(later)}. --fred on its own supplies them."
        )
    paper.section(f"Ours: asymmetry with valid p-values, {frequency}", *blocks)


def hybrid(group: str, liquidation: float = 0.25) -> ce.HybridBarrier:
    face, barrier = GROUPS[group]
    return ce.HybridBarrier(liquidation, barrier / face)


def grid(rows: int, columns: int, **shared: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(6.6, 2.4 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, **shared)
    for ax in axes.flat:
        ax.spines[["top", "right"]].set_visible(False)
    return figure, axes


def figure_1() -> Chart:
    figure, axes = grid(2, 3, sharex=True, sharey="row")
    value = np.linspace(0.05, 1.5, 200)
    for row, (group, (face, barrier)), vol in zip(axes, GROUPS.items(), (0.3, 0.45), strict=True):
        for ax, maturity in zip(row, (3, 7, 15), strict=True):
            firm, model = (value, face, vol, maturity, 0.05), hybrid(group)
            ax.plot(value, model.debt(*firm), "k-", label="Debt, hybrid")
            ax.plot(value, hybrid(group, 0).debt(*firm), "k--", label="Debt, classical")
            ax.plot(value, model.put(*firm), "C0-.", label="Put")
            ax.plot(value, model.down_and_in_call(*firm), "C1:", label="Down-and-in call")
            ax.axvline(barrier, color="0.7", linewidth=0.7)
            ax.set_title(f"{group}, {maturity} years", size="medium")
    figure.supxlabel("Firm value, as a share of its value at issue", size="medium")
    figure.legend(handles=axes[0, 0].lines[:4], loc="outside upper center", ncols=4, frameon=False)
    caption = "Figure 1. Claims on the firm at δ = 0.25 and r = 5%; σ is 0.3 above and 0.45 below."
    return Chart(f"{caption} The grey line is the barrier.", figure)


def figure_2(seed: int) -> Chart:
    figure, axes = grid(2, 2, sharex=True)
    for row, group, starts in zip(axes, GROUPS, ((0.3, 0.5, 0.7), (0.6, 0.8, 1.0)), strict=True):
        for ax, vol in zip(row, (0.3, 0.45), strict=True):
            for start, style in zip(starts, ("k-", "C1--", "C0:"), strict=True):
                path = hybrid(group).simulate_spreads(
                    GROUPS[group][0] / start, vol, 10, 0.05, seed=seed
                )
                ax.plot(1e4 * path, style, label=f"From {start}")
            ax.set_title(f"{group}, σ = {vol}", size="medium")
        row[0].set_ylabel("Spread, basis points")
        row[0].legend(fontsize="small", frameon=False)
    figure.supxlabel("Month", size="medium")
    caption = "Figure 2. Synthetic 10-year spreads by starting firm value, on one set of shocks."
    return Chart(caption, figure)


def quoted_spreads(paper: Replication) -> Table:
    halved = {delta: hybrid("Low risk", delta).spread(0.75, 0.3, 7, 0.056) for delta in (1, 0.25)}
    rows = {f"7 years, firm value halved, δ = {delta}": value for delta, value in halved.items()}
    for (group, (face, _)), delta in itertools.product(GROUPS.items(), (0.25, 0.75)):
        start, end = hybrid(group, delta).spread([face, 1.0], 0.3, 10, 0.05)
        moves = {"at issue": start, "at face value": end, "change": end - start}
        rows |= {f"{group}, δ = {delta}, {what}": spread for what, spread in moves.items()}
    notes = (
        "Eqs 1 to 3 at σ = 0.3, less the risk-free rate, which Eq 3 omits. The last rows are for "
        "10 years and r = 5%, as firm value falls from its value at issue to the face value."
    )
    ours = 1e4 * pd.Series(rows).to_frame("Basis points")
    return paper.compare("Section II", ours, "Spreads quoted in the text", notes)


def simulated_asymmetry(paper: Replication, options: Options) -> None:
    """Run the paper's M-TAR test on its own model, with and without the barrier option."""
    paths, rows = 4 if options.quick else 250, {}
    for group, months, delta in itertools.product(GROUPS, (60, 605), (0.25, 0.0)):
        seed = len(GROUPS) * options.seed + list(GROUPS).index(group)
        market = hybrid(group, delta).simulate_spreads(
            GROUPS[group][0], 0.3, 10, 0.05, periods=months - 1, paths=paths, seed=seed
        )
        outcomes = []
        for path, spread in market.items():
            res = ce.ThresholdCointegration(spread, model="mtar").fit(99, seed=options.seed + path)
            reverts = res.cointegration.rejects() and res.params["rho_below"] < 0
            as_found = reverts and res.params["rho_below"] < res.params["rho_above"]
            tests = (res.symmetry, res.symmetry_textbook)
            outcomes.append([reverts, *(as_found and test.rejects() for test in tests)])
        rows[group, months, "Hybrid" if delta else "Classical"] = np.mean(outcomes, axis=0)
    shares = pd.DataFrame(rows, ["Reverts", "Faster below", "Faster below, textbook"]).T
    shares = shares.rename_axis(["Group", "Months", "Model"])
    notes = (
        f"Shares of {paths} paths, whose standard errors are at most {0.5 / paths**0.5:.1%}. "
        "Firm value starts at 1 and follows a geometric walk with σ = 0.3 and a drift of 5%; the "
        "spread is for 10 years. Classical is δ = 0, on the same shocks. Reverts: Φ rejects at 5% "
        "and the speed below the threshold is negative. Faster below: symmetry is also rejected, "
        "in the direction that the paper finds."
    )
    paper.section(
        "Ours: does the model produce the asymmetry?",
        "The paper takes fast reversion below the threshold as evidence for its barrier option, "
        "which the classical model could not produce. In both models the spread is a function of "
        "firm value, a random walk, so neither has an equilibrium to revert to.",
        Table("Ours: M-TAR tests on the model (synthetic data)", shares, {"*": ".1%"}, notes),
    )
    found = shares["Faster below"].xs(605, level="Months").groupby("Model").mean()
    paper.findings.append(
        f"Ours, on synthetic spreads of 605 months: the paper's asymmetry appears in "
        f"{found['Hybrid']:.0%} of {2 * paths} paths from its hybrid model, and in "
        f"{found['Classical']:.0%} from the classical model, which has no barrier option."
    )


def replicate(options: Options) -> Replication:
    paper = Replication("lin_sun", "Lin and Sun (2007): are credit spreads too low or too high?")
    yields = gather(options)
    paper.section("The hybrid model", figure_1(), figure_2(options.seed), quoted_spreads(paper))
    if "monthly" not in yields:
        bundled = ce.datasets.load_yields()
        naive = (bundled["baa"] - bundled["aaa"]).to_frame("Baa less Aaa")
        paper.section("Baa less Aaa, from arch's data", table_1(paper, naive, "monthly"))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*do not imply convergence", ce.CrediteconWarning)
        for frequency, table in yields.items():
            evidence(paper, table, frequency, options)
        simulated_asymmetry(paper, options)
    gaps = paper.scores().query("Status == 'differs'")
    close = gaps["Difference"].abs() <= 0.01 * pd.to_numeric(gaps["Printed"], errors="coerce").abs()
    paper.findings.insert(
        0,
        f"A match is to the last printed digit. Of the {len(gaps)} figures that differ, "
        f"{close.sum()} are within 1% of the print.",
    )
    for frequency, sample in SAMPLES.items():
        if frequency not in yields:
            extra = ", Figure 3" if frequency == "monthly" else ""
            paper.findings.append(
                f"Left out for want of {frequency} yields: Table II, {sample.table}{extra}, the "
                "tests on ARDL residuals, our tests of asymmetry, and what is not shown of Table "
                f"I. Run with --fred, or with --data and a file of {', '.join(sample.fred)}."
            )
    if "aa" not in yields.get("weekly", ()):
        paper.findings.append(
            "Table IV's Aa rows need Moody's weekly Aa yield, which is not public. Pass it to "
            "--data as the column 'aa'."
        )
    return paper


if __name__ == "__main__":
    main(replicate)
