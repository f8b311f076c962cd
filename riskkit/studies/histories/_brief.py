"""What notebook 08 tells the reader of its report."""

from riskkit.notebook import Brief, is_illustrative
from riskkit.studies.histories._analysis import Analysis

_NAMES = {
    "auc": "AUC",
    "aic": "AIC",
    "brier": "Brier score",
    "seen": "Times seen",
    "rate": "Moves a year",
    "chance": "Chance of turning poor",
}


def outlook_text(result: Analysis) -> str:
    """The outlook for the number of poor assets, in two sentences."""
    settings, poor = result.settings, result.poor_outlook
    (now, _), (kept, left) = poor.iloc[0], poor.iloc[-1]
    pace = (
        "their past rate"
        if settings.repair_factor == 1
        else f"{settings.repair_factor:g} times their past rate"
    )
    wear = f" and wear at {settings.wear_factor:g} times its own" * (settings.wear_factor != 1)
    return (
        f"In {poor.index[0]}, {now:,.0f} of {result.present.sum():,.0f} assets are poor (state "
        f"{result.poor[0]}{' or worse' * (len(result.poor) > 1)}). With repairs at "
        f"{pace}{wear}, expect {kept:,.0f} in {poor.index[-1]}; with no repairs, {left:,.0f}."
    )


def brief(result: Analysis) -> Brief:
    """The outlook, how the same forecast fared in the past, and what to beware of."""
    poor, test, origins = result.poor_outlook["with repairs"], result.backtest, result.origins
    advice, caveats = [outlook_text(result)], []
    figures = {f"Poor in {year}": f"{poor[year]:,.0f}" for year in poor.index[[0, -1]]}
    if test is None:
        advice.append("The history is too short for a back-test, so this forecast is untested.")
    else:
        ours, still = test.table.loc["markov"], test.table.loc["no change"]
        advice.append(f"Tested on the past: o{repr(test)[1:]}")
        figures["Back-test: expected"] = f"{ours['expected']:,.0f}"
        figures["Back-test: observed"] = f"{ours['observed']:,.0f}"
        if 0 < ours["observed"] < test.assets:
            figures["Back-test: AUC"] = f"{ours['auc']:.2f}"
            advice.append(
                f"It ranked an asset that turned poor above one that did not {ours['auc']:.0%} of "
                f"the time (the AUC); the present state alone did so "
                f"{test.table.at['present state', 'auc']:.0%} of the time."
            )
        if ours["brier"] >= still["brier"]:
            caveats.append("The chain did no better than assuming that nothing changes.")
        high = int((origins["expected"] > origins["observed"]).sum())
        caveats.append(
            f"From {len(origins)} starting year{'s' * (len(origins) != 1)}, the forecast was too "
            f"high in {high} and too low in {len(origins) - high}. Its 90% interval held the "
            f"outcome in {origins['covered'].sum()}"
            + (", so take it as too narrow." if origins["covered"].mean() < 0.75 else ".")
        )
        caveats += [
            f"In the back-test, {note}." for note in test.notes if note not in test.model.notes
        ]
    if result.settings.covariates:
        caveats.append("The outlook takes every asset at the mean of the covariates.")
    if own_lives := not is_illustrative(result.settings.lifetimes_file):
        age = result.families.at[result.life.family, "best_age"]
        when = "only on failure" if age == float("inf") else f"at age {age:.3g}, or on failure"
        advice.insert(0 if result.is_example else len(advice), f"{result.life!r}: replace {when}.")
    own = own_lives or not result.is_example
    return Brief(advice, figures, caveats=caveats, own_data=own, names=_NAMES)
