"""What a plan leads to."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

import numpy as np

from pipeline.model.confirmation import confirmed_run
from pipeline.model.constraints import Constraints
from pipeline.model.dose_counts import DoseCounts, dose_counts
from pipeline.model.measures import (
    DEATHS,
    FIRST_DOSES,
    INFECTED,
    INFECTIONS,
    PENDING_DEATHS,
    SECOND_DOSES,
    is_level,
)
from pipeline.model.spec import ModelSpec
from pipeline.model.valued import GroupCounts
from pipeline.plans.economics import DALYS, NET_COST, QALYS, VALUED, YEAR_DAYS, year_edges
from pipeline.plans.limits import broken_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import ComputationError, InputError
from pipeline.runtime.messages import not_one_of

# A comparison is unsafe when deaths still to come exceed this part of the lives saved,
_UNSAFE_PART_OF_GAIN = 0.25
# or would put a region that seems not to lose this far above its baseline.
_UNSAFE_LOSS = 0.01
# Solvers may undershoot zero by this part of the population; more is an error.
_UNDERSHOOT = 1e-9
_KEY_OF_MEASURE = {QALYS: "qalys_lost", DALYS: "qalys_lost", NET_COST: "net_cost"}


@dataclass(frozen=True)
class Outcome:
    """The state at the horizon. `objective` is what the scenario asks to minimise.

    Counts run from the plan's start. `still_infectious` includes the exposed, and
    `pending_deaths` are the deaths due among all who are ill. `entered` and `peak` are by stage and
    then region: entries, and the most people in the stage at the end of a day.

    The supply is `first_doses` + `second_doses` + `stored_doses` + `unused_doses` +
    `wasted_doses` + `expired_doses`. `missed_doses` are those of the first two that find their
    person ill or dead, and `second_doses_due` fall after the horizon.

    `by_group` is by measure, region and group. `by_year` is by measure, with an entry for each
    365 days from day 0; it is None if there is only one year.

    With [economics], `qalys_lost`, `care_cost`, `vaccine_cost` and `net_cost` are discounted, and
    are measures of `by_group` and `by_year` too. With that or with prices, `order` has the doses
    to buy, by vaccine, and `spent` is their price and fees without discount. Else they are None.
    """

    deaths: dict[str, float]
    total_deaths: float
    unused_doses: float
    infections: float
    still_infectious: float
    pending_deaths: dict[str, float]
    objective: float
    _: KW_ONLY
    entered: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    peak: dict[str, dict[str, float]] = field(default_factory=dict, repr=False)
    first_doses: dict[str, float] = field(default_factory=dict, repr=False)
    second_doses: dict[str, float] = field(default_factory=dict, repr=False)
    stored_doses: float = 0.0
    missed_doses: float = 0.0
    second_doses_due: float = 0.0
    wasted_doses: float = field(default=0.0, repr=False)
    expired_doses: float = field(default=0.0, repr=False)
    by_group: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict, repr=False)
    by_year: dict[str, list[float]] | None = field(default=None, repr=False)
    qalys_lost: float | None = field(default=None, repr=False)
    care_cost: float | None = field(default=None, repr=False)
    vaccine_cost: float | None = field(default=None, repr=False)
    net_cost: float | None = field(default=None, repr=False)
    spent: float | None = field(default=None, repr=False)
    order: dict[str, float] | None = field(default=None, repr=False)

    def to_json(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(Outcome)}
        return {name: value for name, value in values.items() if value is not None}

    def by_region(self, measure: str) -> dict[str, float]:
        """The total of a measure, such as "entered.H" or "qalys", in each region."""
        groups = self.by_group.get(_KEY_OF_MEASURE.get(measure, measure))
        if groups is None and measure == DEATHS:  # An earlier release saved it.
            return self.deaths
        if groups is None:
            raise InputError(f"The measure {not_one_of(measure, list(self.by_group))}")
        return {region: sum(counts.values()) for region, counts in groups.items()}


def day_ends(logistics: Logistics) -> np.ndarray:
    """The end of each day over which outcomes count."""
    days = np.append(np.arange(1, np.ceil(logistics.days)), logistics.days)
    return days[days > logistics.counted_from]


def counted_years(logistics: Logistics) -> np.ndarray:
    """The edges of the years over which outcomes count."""
    return year_edges(logistics.counted_from, logistics.days)


def outcome_measures(spec: ModelSpec) -> tuple[list[str], list[str]]:
    """The events that an outcome reads by year and group, and the levels that it reads."""
    economics = spec.logistics.programme.economics
    events = [DEATHS, INFECTIONS, *(m for m in spec.measures if m.startswith("entered."))]
    events += [spec.objective, spec.fairness, *(economics.measures if economics else ())]
    events = [each for each in dict.fromkeys(events) if each not in VALUED]
    levels = [INFECTED, PENDING_DEATHS, *filter(is_level, spec.measures)]
    return [*events, FIRST_DOSES, SECOND_DOSES], levels


def score(spec: ModelSpec, plan: Plan, engine: EngineName) -> Outcome:
    return outcome_in(spec, plan, run_for_outcome(spec, plan, engine))


def run_for_outcome(spec: ModelSpec, plan: Plan, engine: EngineName) -> GroupCounts:
    events, levels = outcome_measures(spec)
    measures = [*events, *levels, spec.objective, spec.fairness]
    return confirmed_run(spec, plan, engine, measures, day_ends(spec.logistics))


def outcome_in(spec: ModelSpec, plan: Plan, run: GroupCounts) -> Outcome:
    events, levels = outcome_measures(spec)
    ends = run.times.searchsorted(counted_years(spec.logistics)[1:])
    by_year = {each: np.diff(run.by_group(each)[0, ends], axis=0, prepend=0) for each in events}
    people = {each: without_undershoot(run[each][0], spec.logistics) for each in levels}
    last = {name: daily[-1] for name, daily in people.items()}
    return outcome_of(spec, plan, by_year, last, {n: d.max(axis=0) for n, d in people.items()})


def outcome_of(
    spec: ModelSpec,
    plan: Plan,
    events: Mapping[str, np.ndarray],
    last: Mapping[str, np.ndarray],
    peaks: Mapping[str, np.ndarray],
) -> Outcome:
    """Of `outcome_measures`: events by year, region and age, and levels by region."""
    logistics, years = spec.logistics, counted_years(spec.logistics)
    counts = {name: np.maximum(values, 0) for name, values in events.items()}
    doses = dose_counts(logistics, plan, years, counts[FIRST_DOSES], counts[SECOND_DOSES])
    worth = _worth(logistics, years, counts, doses)
    counts |= {FIRST_DOSES: doses.first, SECOND_DOSES: doses.second} | worth
    totals = {name: values.sum(axis=(0, 2)) for name, values in counts.items()}

    def by_region(values: np.ndarray) -> dict[str, float]:
        return dict(zip(logistics.regions, np.maximum(values, 0).tolist(), strict=True))

    def by_stage(prefix: str, values: Mapping[str, np.ndarray]) -> dict[str, dict[str, float]]:
        own = (name for name in spec.measures if name.startswith(prefix))
        return {name.removeprefix(prefix): by_region(values[name]) for name in own}

    def by_group(values: np.ndarray) -> dict[str, dict[str, float]]:
        rows = zip(logistics.regions, values.sum(axis=0).tolist(), strict=True)
        return {region: dict(zip(logistics.ages, row, strict=True)) for region, row in rows}

    more: dict[str, Any] = doses.rest | {name: float(totals[name].sum()) for name in worth}
    if worth:
        more |= {"order": doses.order, "spent": float(doses.cost.sum())}
    if len(years) > 2:
        # A history may fill whole years, in which nothing counts.
        past = [0.0] * int(years[0] // YEAR_DAYS)
        more["by_year"] = {name: past + v.sum(axis=(1, 2)).tolist() for name, v in counts.items()}
    return Outcome(
        deaths=by_region(totals[DEATHS]),
        total_deaths=float(totals[DEATHS].sum()),
        infections=float(totals[INFECTIONS].sum()),
        still_infectious=float(np.maximum(last[INFECTED], 0).sum()),
        pending_deaths=by_region(last[PENDING_DEATHS]),
        objective=float(totals[_KEY_OF_MEASURE.get(spec.objective, spec.objective)].sum()),
        entered=by_stage("entered.", totals),
        peak=by_stage("in.", peaks),
        first_doses=by_region(totals[FIRST_DOSES]),
        second_doses=by_region(totals[SECOND_DOSES]),
        by_group={name: by_group(values) for name, values in counts.items()},
        **more,
    )


def _worth(
    logistics: Logistics, years: np.ndarray, events: Mapping[str, np.ndarray], doses: DoseCounts
) -> dict[str, np.ndarray]:
    """The outcome's discounted keys, by year, region and age."""
    if (economics := logistics.programme.economics) is None:
        return {"vaccine_cost": doses.cost} if logistics.programme.dose_costs.any() else {}
    discounts = economics.discounted(years)[:, None, None]
    qalys, care = (
        discounts * sum((events[name] * each for name, each in values.items()), 0 * doses.cost)
        for values in (economics.qalys, economics.cost)
    )
    vaccine = discounts * doses.cost
    net = vaccine + care + economics.per_qaly * qalys
    return {"qalys_lost": qalys, "care_cost": care, "vaccine_cost": vaccine, "net_cost": net}


def limits_broken(spec: ModelSpec, plan: Plan, outcome: Outcome) -> list[str]:
    """The limits on doses, and on the people in a stage, that a scored plan does not keep."""
    constraints = Constraints(spec.limits, spec.logistics.regions)
    peaks = {f"in.{stage}": np.array([[list(of.values())]]) for stage, of in outcome.peak.items()}
    return broken_limits(spec.logistics, plan) + constraints.broken(constraints.read(peaks), 1e-6)


def horizon_warnings(logistics: Logistics, outcome: Outcome, baseline: Outcome) -> list[str]:
    """Say when an epidemic that is still running could overturn the comparison."""
    saved = baseline.total_deaths - outcome.total_deaths
    pending = sum(outcome.pending_deaths.values())
    warnings = []
    if saved >= 1 and pending > _UNSAFE_PART_OF_GAIN * saved:
        warnings.append(
            f"{outcome.still_infectious:,.0f} people are still infectious on "
            f"{logistics.last_day}, and about {pending:,.0f} of them will die (baseline: "
            f"{sum(baseline.pending_deaths.values()):,.0f}), against {saved:,.0f} lives saved. "
            "The comparison is unsafe: the plan may only delay deaths. Try a longer horizon."
        )
    losers = [
        region
        for region, deaths in outcome.deaths.items()
        if deaths <= baseline.deaths[region]
        and deaths + outcome.pending_deaths[region]
        > (1 + _UNSAFE_LOSS) * (baseline.deaths[region] + baseline.pending_deaths[region]) + 1
    ]
    if losers:
        warnings.append(
            f"Counting the deaths due among those still infectious on {logistics.last_day}, the "
            f"plan is over {_UNSAFE_LOSS:.0%} worse than the baseline for {', '.join(losers)}."
        )
    return warnings


def without_undershoot(people: np.ndarray, logistics: Logistics) -> np.ndarray:
    if people.min() < -_UNDERSHOOT * logistics.population.sum() - 1e-6:
        raise ComputationError(f"The integration failed: a compartment fell to {people.min():.3g}.")
    return np.maximum(people, 0)
