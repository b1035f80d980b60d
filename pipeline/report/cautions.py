"""How far the recommendation can be trusted, in plain sentences."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from pipeline.plots.labels import key_label, plan_label
from pipeline.plots.waterfall import SAME_OPTIMUM, reached_best
from pipeline.report.assumptions import distribution
from pipeline.report.recommendation import for_one_guess, is_fragile, recommended
from pipeline.results.advice import SLIGHT, losers
from pipeline.results.outcomes import context_of
from pipeline.runtime.wording import (
    NOBODY,
    amount,
    chance,
    change,
    count,
    joined,
    signed,
)
from pipeline.scenario.fit import fit_warnings, fitted_to

if TYPE_CHECKING:
    from pipeline.report.findings import Findings
    from pipeline.results.uncertain import UncertainOutcome


@dataclass
class Passage:
    """A section's paragraphs, and what in them a reader must know before acting."""

    paragraphs: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def warn(self, sentence: str) -> None:
        self.paragraphs.append(sentence)
        self.cautions.append(sentence)


def on_chance(findings: Findings) -> Passage:
    passage, name = Passage(), recommended(findings)
    found = findings.plans[name] if name else None
    if not (found and found.runs and found.paired is not None):
        return passage
    runs, regions = len(found.runs.deaths), findings.scenario.regions
    # By position, as a region may be called "total".
    *rows, total = found.paired.itertuples(index=False)
    start = (
        f"Infections happen by chance. Over {amount(runs, 'stochastic run')} of the plan, each "
        "paired with a run of the baseline on the same random numbers, total deaths change by "
        f"{signed(total.difference)}"
    )
    if runs == 1:
        return Passage([f"{start}. One run cannot tell a gain from luck."])
    passage.paragraphs.append(
        f"{start} on average (95% interval {signed(total.low)} to {signed(total.high)}). "
        f"The total is higher than the baseline's in {chance(total.chance_worse)} of the runs."
    )
    if total.high >= 0 and (total.low, total.high) != (0, 0):
        passage.warn("The stochastic runs do not confirm that the plan lowers total deaths.")
    worse = [pair for pair in zip(regions, rows, strict=True) if pair[1].difference >= NOBODY]
    worse.sort(key=lambda pair: -pair[1].difference)
    if sure := [
        f"{region} by {amount(row.difference, 'death')} (95% interval {count(row.low)} to "
        f"{count(row.high)}; worse off in {chance(row.chance_worse)} of runs)"
        for region, row in worse
        if row.low > 0
    ]:
        passage.warn(
            "No region loses in the model without chance, but in stochastic runs the "
            f"plan leaves {'a region' if len(sure) == 1 else f'{len(sure)} regions'} worse off on "
            f"average: {joined(sure, 3)}."
        )
    if unsure := [f"{r} ({signed(row.difference)})" for r, row in worse if row.low <= 0]:
        sentence = (
            f"With chance, mean deaths are above the baseline's in {joined(unsure)}, though "
            f"{runs:,} runs are too few to tell that from no change."
        )
        (passage.paragraphs.append if sure else passage.warn)(sentence)
    if not worse:
        passage.paragraphs.append("No region is worse off on average.")
    return passage


def on_uncertainty(findings: Findings) -> Passage:
    passage, result, name = Passage(), findings.robustness, recommended(findings)
    if result is None:
        return passage
    uncertain = result.scenario.uncertainty
    values = [
        f"{_inside(key_label(u.key))} is {distribution(u)}" for u in uncertain if u.draws is None
    ]
    if joint := len(uncertain) - len(values):
        values.append(
            f"{amount(joint, 'value varies', 'values vary')} as in the table of joint draws"
        )
    added, before = not findings.scenario.uncertainty, result.scores["baseline"]
    sentences = [f"Suppose that {joined(values)}."]
    if added:
        sentences.append(
            "This range is an illustration added by the build, not part of the scenario."
        )
    seen = "none of which a search has seen" if before.fresh else "which searches may have seen"
    passage.paragraphs.append(
        " ".join([*sentences, f"Each plan is scored on {before.sample}, {seen}."])
    )
    case = f"If {values[0]}" if len(values) == 1 else "Over the uncertain values"
    if added:
        case += " (an illustration)"
    guess, robust = for_one_guess(findings), result.scores.get(f"robust_{findings.constraint}")
    nominal, noun, sentences = (
        result.scores.get(guess or ""),
        context_of(findings.scenario).noun(),
        [],
    )
    is_recommended = guess == name
    if nominal:
        which = "recommended plan" if is_recommended else "plan made for one guess"
        sentences.append(f"{case}, the {which} {_under(nominal, before, noun)}.")
    if robust:
        sentences.append(
            f"The robust plan, made for the whole range, {_under(robust, before, noun)}."
        )
    fragile = bool(guess and is_fragile(findings, guess))
    harms = nominal and findings.constraint != "none" and _harm(nominal, before)
    if not (nominal and is_recommended and (fragile or harms)):
        passage.paragraphs.append(" ".join(sentences))
        return passage
    if fragile:
        sentences.insert(0, "The recommended plan is fragile.")
    if robust and _harm(robust, before) < _harm(nominal, before):
        fewer = robust.expected_total_deaths <= nominal.expected_total_deaths
        sentences.append(
            "Prefer it if that range is a fair picture of what is unknown."
            if fewer
            else "It is the fairer of the two, at a cost in expected deaths."
        )
    passage.warn(" ".join(sentences))
    return passage


def _inside(label: str) -> str:
    """A label as it stands inside a sentence."""
    return f"the {label[0].lower()}{label[1:]}" if label[:2].istitle() and " " in label else label


def _harm(score: UncertainOutcome, before: UncertainOutcome) -> float:
    """Expected extra deaths in the regions that clearly lose."""
    after, baseline = score.expected_deaths, before.expected_deaths
    return sum(after[region] - baseline[region] for region in losers(after, baseline, SLIGHT))


def _under(score: UncertainOutcome, before: UncertainOutcome, noun: str) -> str:
    after, baseline = score.expected_deaths, before.expected_deaths
    text = score.gain_over(before).claim(noun)
    rises = [f"{r} ({change(after[r], baseline[r])})" for r in losers(after, baseline, SLIGHT)]
    if len(after) == 1:
        return text
    if rises:
        return f"{text} and raises expected deaths in {joined(rises)}"
    return f"{text} and leaves no region noticeably worse off on average"


def on_fitting(findings: Findings) -> Passage:
    passage = Passage()
    if reports := fitted_to(findings.scenario):
        passage.warn(
            f"This scenario was fitted to {reports}, but a good fit does not prove the model "
            "right. A model with no vaccine may fit about as well, so the fit does not confirm "
            "the lives saved, and other values that fit may favour another plan. "
            "The fit takes the disease's and the vaccines' other values as given, and cannot "
            "foresee new variants or changes in behaviour, policy or reporting. Fit and plan again "
            "as reports arrive."
        )
    for warning in fit_warnings(findings.scenario):
        passage.warn(f"The fit warned: {warning}")
    return passage


def on_convergence(findings: Findings) -> Passage:
    passage, name = Passage(), recommended(findings)
    for missing, cause in findings.failures.items():
        passage.warn(f"The search for “{plan_label(missing)}” gave no plan. {cause}")
    for reason in dict.fromkeys(findings.left_out.values()):
        names = [f"“{plan_label(n)}”" for n, why in findings.left_out.items() if why == reason]
        passage.paragraphs.append(f"The build left out {joined(names)}. {reason}")
    # The recommended plan's own warnings already say so.
    if cut_short := [
        n for n, each in findings.searches().items() if not each.converged and n != name
    ]:
        passage.warn(
            f"The search has not converged for {joined([f'“{plan_label(n)}”' for n in cut_short])},"
            " so a better plan of that kind may exist. More gradients may find it."
        )
    search = findings.plans[name].search if name else None
    if not (search and search.multistart.ranked):
        return passage
    starts, agreeing = len(search.multistart.solutions), reached_best(search.multistart)
    if agreeing > 1:
        passage.paragraphs.append(
            f"For the recommended plan, {agreeing} of {starts} starts ended within "
            f"{SAME_OPTIMUM:.2%} of the best value. Agreement is evidence, not proof, that no "
            "better plan exists."
        )
    else:
        passage.paragraphs.append(
            f"For the recommended plan, no second start confirmed the best value ({starts} ran). "
            "Its results stand, but more starts may find a better plan."
        )
    if search.stationarity is not None:
        passage.paragraphs.append(
            f"Its stationarity is {search.stationarity:.3%}: the further gain, as a part of the "
            "objective, that the slopes at this plan still predict."
        )
    return passage
