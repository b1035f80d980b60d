"""The brief's sentences. They use no term of ours, and round to what is known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pipeline.plans.plan import planned_doses
from pipeline.plans.timetable import round_of_period
from pipeline.plots.labels import key_label
from pipeline.results.advice import ADVISED_RULE, CLEAR_GAIN, SLIGHT, losers
from pipeline.results.breakdown import has_groups
from pipeline.results.brief import money
from pipeline.results.brief.rounding import roughly
from pipeline.results.comparison import NO_VACCINE, OPTIMIZED
from pipeline.results.gain import Gain
from pipeline.results.outcomes import context_of, first_doses
from pipeline.results.underserved import MUCH_LESS
from pipeline.runtime.wording import joined, on_day, short
from pipeline.scenario.axes import at
from pipeline.scenario.fit import fitted_to

if TYPE_CHECKING:
    from pipeline.results.brief import Brief

_MOST_ROWS = 8
# Deaths still due at the end matter if they rise by this part of the lives saved.
_POSTPONED = 0.25
# An uncertain value decides the gain if their correlation is this strong.
_DECISIVE = 0.4


class GainCard(NamedTuple):
    title: str
    number: str
    unit: str
    detail: str


class DoseRow(NamedTuple):
    name: str
    doses: str
    today: str  # the doses under today's rule
    first: str  # when its doses begin
    width: float  # of its bar, and of today's, in percent
    width_today: float


class LevelRow(NamedTuple):
    name: str
    sentence: str
    is_today: bool


def _percent(part: float) -> str:
    return f"{roughly(100 * abs(part))}%"


def _shortfall(part: float) -> str:
    return f"{_percent(1 - part)} fewer" if part >= 0.005 else "none"


class BriefWords:
    def __init__(self, brief: Brief) -> None:
        self._brief, self._comparison, self._advice = brief, brief.comparison, brief.advice
        self._scenario = s = brief.scenario
        self.context = context_of(s)
        self._doses, self._today = (
            planned_doses(s, self._comparison.plans[name])
            for name in (self._advice.follow, s.baseline)
        )

    @property
    def noun(self) -> str:
        kind, _, stage = self._scenario.objective.partition(".")
        if (
            kind == "entered"
            and self._scenario.objective not in self.context.nouns
            and stage != "D"
        ):
            return f"people reaching stage {stage}"
        return self.context.noun()

    @property
    def headline(self) -> str:
        follow, gain = self._advice.follow, self._comparison.gain(self._advice.follow)
        if follow == self._scenario.baseline:
            return f"Keep to today's rule ({self.context.baseline})"
        what = f"Follow the rule “{follow}”" if self._advice.is_rule else "Follow the plan below"
        return (
            f"{what}: {'we expect ' if gain.is_uncertain else ''}{self._difference(gain.expected)}"
        )

    @property
    def what_to_do(self) -> str:
        s, sentences = self._scenario, []
        sentences.append(
            f"Give about {roughly(self._doses.sum())} {first_doses(s)} {self.context.span}."
        )
        if len(s.ages) > 1 and self._doses.any():
            by_age = self._doses.sum(axis=(0, 2))
            into_round = s.boundaries[:-1] - s.round_edges[round_of_period(s)]
            begins = (into_round @ by_age) / np.maximum(by_age.sum(axis=0), 1e-9)
            served = [
                age
                for age in np.argsort(begins, kind="stable")
                if by_age[:, age].sum() > 0.02 * by_age.sum()
            ]
            sentences.append(
                f"On the whole, serve {', then '.join(s.ages[a] for a in served[:5])}."
            )
        if self._advice.is_rule:
            sentences.append(
                "A computed plan was not clearly better, and a rule is easier to follow. "
                f"The workbook {ADVISED_RULE}.xlsx has every delivery."
            )
        else:
            sentences.append("The workbook has every delivery.")
        return " ".join(sentences)

    @property
    def what_to_order(self) -> list[str]:
        return list(money.what_to_order(self._comparison, self._advice.follow))

    @property
    def gains(self) -> list[GainCard]:
        follow, rule, over_rule = self._advice
        baseline, gain = self._scenario.baseline, self._comparison.gain
        cards = []
        if follow != baseline:
            cards.append(
                self._card(f"Against today's rule ({self.context.baseline})", gain(follow))
            )
        if over_rule and self._advice.is_rule:
            cards.append(self._card("A computed plan, against this rule", over_rule))
        elif over_rule and rule != baseline:
            cards.append(self._card(f"Against the best simple rule ({rule})", over_rule))
        if NO_VACCINE in self._comparison.plans:
            title = f"Against {self.context.label(NO_VACCINE).lower()}"
            cards.append(self._card(title, gain(follow, over=NO_VACCINE)))
        return cards

    @property
    def dose_rows(self) -> list[DoseRow]:
        """By group where that is what the plan changes, else by region. The smallest are joined."""
        s = self._scenario
        by_group = s.has_ages and len(s.regions) == 1
        if has_groups(s):
            moved = (self._doses - self._today).sum(axis=(0, 1))
            by_group |= abs(moved.sum(axis=0)).sum() > abs(moved.sum(axis=1)).sum()
        names, summed = (s.ages, (0, 2)) if by_group else (s.regions, (0, 3))
        doses, today = self._doses.sum(axis=summed), self._today.sum(axis=summed).sum(axis=0)
        # A group that loses all its doses must not vanish among the others.
        sizes = np.maximum(doses.sum(axis=0), today if has_groups(s) else 0)
        order = np.argsort(-sizes, kind="stable")
        rows = [(names[at], doses[:, at], today[at]) for at in order]
        longest = max(max(own.sum(), before) for _, own, before in rows) or 1
        if joins := len(rows) > _MOST_ROWS:
            rest = order[_MOST_ROWS - 1 :]
            rows[_MOST_ROWS - 1 :] = [
                (f"{len(rest)} others", doses[:, rest].sum(axis=1), today[rest].sum())
            ]
        shown = [
            DoseRow(
                short(name, 34),
                roughly(own.sum()),
                roughly(before),
                self._first_day(own),
                100 * own.sum() / longest,
                100 * before / longest,
            )
            for name, own, before in rows
        ]
        if joins:  # Their bars would dwarf those of the named rows.
            shown[-1] = shown[-1]._replace(width=0, width_today=0)
        return shown

    @property
    def who_gets_less(self) -> list[str]:
        s, comparison = self._scenario, self._comparison
        sentences: list[str] = []
        if self._advice.follow == s.baseline:
            return ["Nobody: nothing changes."]
        for names, summed in ((s.regions, (0, 1, 3)), (s.ages, (0, 1, 2))):
            now, before = self._doses.sum(axis=summed), self._today.sum(axis=summed)
            order = np.argsort(now - before, kind="stable")
            less = [
                f"{names[at]} ({_shortfall(now[at] / before[at])})"
                for at in order
                if now[at] < MUCH_LESS * before[at] and before[at] >= 1 and len(names) > 1
            ]
            if self._brief.underserved and names is s.ages:
                sentences += money.who_is_underserved(s, self._brief.underserved, self.noun)
            elif less:
                lead = "Regions" if names is s.regions else "Groups"
                sentences.append(f"{lead} with far fewer doses than today: {joined(less, 5)}.")
        burden = self.context.noun(s.programme.fairness)
        after, today = map(comparison.burdens_of, (self._advice.follow, s.baseline))
        rises = [
            f"{r} (by {_percent((after[r] - today[r]) / max(abs(today[r]), 1e-9))})"
            for r in losers(after, today, 5 * SLIGHT)
        ]
        if rises:
            sentences.append(f"We expect more {burden} in {joined(rises, 5)}.")
        elif len(s.regions) > 1:
            sentences.append(
                f"No region is expected to have noticeably more {burden} than under today's rule."
            )
        return sentences or ["No group gets far fewer doses than today."]

    @property
    def what_would_change(self) -> list[str]:
        return list(self._doubts())

    @property
    def levels(self) -> list[LevelRow]:
        levels = self._brief.levels
        today = next((level for level in levels if level.part == 1), None)
        if today is None or len(levels) < 2:
            return []
        expected, rows = self._comparison.objective_of(self._advice.follow), []
        for level in levels:
            saved, name = today.objective - level.objective, "As planned"
            sentence = f"About {roughly(expected - saved)} {self.noun} {self.context.span}"
            if level is not today:
                name = f"{_percent(level.part - 1)} {'more' if level.part > 1 else 'less'}"
                is_slight = abs(saved) < SLIGHT * abs(today.objective)
                more = f"{roughly(abs(saved))} {'fewer' if saved > 0 else 'more'}"
                sentence += ": hardly any change" if is_slight else f": {more} than planned"
            rows.append(LevelRow(name, f"{sentence}.", level is today))
        return rows

    def _difference(self, saved: float) -> str:
        if self._scenario.objective == "net-cost":
            return f"a net cost about {roughly(abs(saved))} {'lower' if saved >= 0 else 'higher'}"
        return f"about {roughly(abs(saved))} {'fewer' if saved >= 0 else 'more'} {self.noun}"

    def _card(self, title: str, gain: Gain) -> GainCard:
        def signed(part: float) -> str:
            return f"{_percent(part)} {'fewer' if part >= 0 else 'more'}"

        detail = f"That is {signed(gain.part)}."
        if gain.is_uncertain:
            detail += (
                f" Nine times in ten, it is between {signed(gain.low)} and {signed(gain.high)}."
            )
        unit = f"{'fewer' if gain.expected >= 0 else 'more'} {self.noun}"
        if self._scenario.objective == "net-cost":
            unit, detail = (text.replace("fewer", "less") for text in (unit, detail))
        return GainCard(title, roughly(abs(gain.expected)), unit, detail)

    def _first_day(self, by_period: np.ndarray) -> str:
        """Of the first period with more than a sliver of its doses."""
        periods = np.flatnonzero(by_period >= max(0.02 * by_period.sum(), 0.5))
        s = self._scenario
        return on_day(s.plan_edges[periods[0]], s.start) if len(periods) else "–"

    def _doubts(self) -> Iterator[str]:
        s, comparison, follow = self._scenario, self._comparison, self._advice.follow
        if comparison.uncertainty:
            yield from self._decisive_value()
        else:
            yield "Wrong guesses could shrink or reverse the gain; all values are taken as known."
        after, before = comparison.strategies[follow], comparison.strategies[s.baseline]
        postponed = sum(after.pending_deaths.values()) - sum(before.pending_deaths.values())
        if postponed > max(_POSTPONED * (before.total_deaths - after.total_deaths), 1):
            yield (
                f"A longer view: about {roughly(postponed)} deaths are only put off until after "
                f"{s.last_day}."
            )
        if fitted_to(s):
            warned = at(s.document, "fit", "result", "warnings")
            yield (
                "New reports, a new variant or a change in behaviour. Plan again every two weeks."
                + (" The fit gave warnings, which your analyst should explain." if warned else "")
            )
        yield from self._unfair_rule()
        if follow in comparison.broken_limits:
            yield f"It breaks {joined(comparison.broken_limits[follow])}."
        if not self._brief.converged:
            yield "A longer search might find a somewhat better plan."

    def _unfair_rule(self) -> Iterator[str]:
        """A rule that does better in all may have been passed over, as some region loses by it."""
        comparison, advice = self._comparison, self._advice
        allowed = [name for name in comparison.rules if name not in comparison.broken_limits]
        if allowed and (best := comparison.best_of(allowed)) not in (advice.follow, advice.rule):
            gain = comparison.gain(best, over=advice.follow)
            if gain.part >= CLEAR_GAIN:
                more = self._difference(gain.expected)
                yield f"If some regions may lose, the rule “{best}” would mean {more} again."

    def _decisive_value(self) -> Iterator[str]:
        scores, rule = self._comparison.uncertainty, self._advice.rule or self._scenario.baseline
        saved = scores[rule].objectives - scores[OPTIMIZED].objectives
        drawn = {key: values for key, values in scores[rule].drawn.items() if np.ptp(values) > 0}
        if not (drawn and np.ptp(saved) > 0):
            return
        ties = {key: float(np.corrcoef(values, saved)[0, 1]) for key, values in drawn.items()}
        key = max(ties, key=lambda each: abs(ties[each]))
        behind = float((saved < 0).mean())
        if abs(ties[key]) >= _DECISIVE:
            lower = "lower" if ties[key] > 0 else "higher"
            yield f"A computed plan gains less if {_in_words(key)} is {lower} than we think."
        if behind >= 0.05 and not self._advice.is_rule:
            yield f"The simple rule does better about {max(round(10 * behind), 1)} in 10 times."


def _in_words(key: str) -> str:
    match key.split("."):
        case ["disease", "contact_level", region, *_]:
            return f"the rate of contact in {region}"
        case ["disease", "seeds" | "past_growth", region]:
            return f"the outbreak's size in {region}"
        case ["disease", "r0" | "transmission_rate"]:
            return "the rate of transmission"
        case ["sbml", "set", *id] | ["regions", _, "set", *id]:
            return f"the model's value {'.'.join(id)}"
    label = key_label(key)
    return f"the {label[:1].lower()}{label[1:]}".replace(".", " ").replace("_", " ")
