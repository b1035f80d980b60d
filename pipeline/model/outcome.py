"""What a plan leads to."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

import numpy as np

from pipeline.model.confirmation import confirmed_run
from pipeline.model.constraints import Constraints
from pipeline.model.counts import Counts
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
from pipeline.plans.history import overlap
from pipeline.plans.ledger import given_before, ledger_of, owed
from pipeline.plans.limits import broken_limits
from pipeline.plans.logistics import Logistics
from pipeline.plans.plan import Plan, planned_doses
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import ComputationError

# A comparison is unsafe when deaths still to come exceed this part of the lives saved,
_UNSAFE_PART_OF_GAIN = 0.25
# or would put a region that seems not to lose this far above its baseline.
_UNSAFE_LOSS = 0.01
# Solvers may undershoot zero by this part of the population; more is an error.
_UNDERSHOOT = 1e-9


@dataclass(frozen=True)
class Outcome:
    """The state at the horizon. `objective` is what the scenario asks to minimise.

    Counts run from the plan's start. `still_infectious` includes the exposed, and
    `pending_deaths` are the deaths due among all who are ill. `entered` and `peak` are by stage and
    then region: entries, and the most people in the stage at the end of a day.

    The supply is `first_doses` + `second_doses` + `stored_doses` + `unused_doses`.
    `missed_doses` are those of the first two that find their person ill or dead, and
    `second_doses_due` fall after the horizon.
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

    def to_json(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(Outcome)}


def day_ends(logistics: Logistics) -> np.ndarray:
    """The end of each day over which outcomes count."""
    days = np.append(np.arange(1, np.ceil(logistics.days)), logistics.days)
    return days[days > logistics.counted_from]


def outcome_measures(spec: ModelSpec) -> tuple[list[str], list[str]]:
    """The measures that an outcome reads at the horizon, and those whose peaks it reads."""
    totals = [DEATHS, INFECTIONS, spec.objective, spec.fairness, INFECTED, PENDING_DEATHS]
    totals += [FIRST_DOSES, SECOND_DOSES, *(m for m in spec.measures if m.startswith("entered."))]
    return list(dict.fromkeys(totals)), list(filter(is_level, spec.measures))


def score(spec: ModelSpec, plan: Plan, engine: EngineName) -> Outcome:
    return outcome_in(spec, plan, run_for_outcome(spec, plan, engine))


def run_for_outcome(spec: ModelSpec, plan: Plan, engine: EngineName) -> Counts:
    totals, levels = outcome_measures(spec)
    return confirmed_run(spec, plan, engine, totals + levels, day_ends(spec.logistics))


def outcome_in(spec: ModelSpec, plan: Plan, run: Counts) -> Outcome:
    totals, levels = outcome_measures(spec)
    for measure in levels:
        without_undershoot(run[measure], spec.logistics)
    counts = {each: run[each][0, -1] for each in totals}
    return outcome_of(spec, plan, counts | {each: run[each][0].max(axis=0) for each in levels})


def outcome_of(spec: ModelSpec, plan: Plan, counts: Mapping[str, np.ndarray]) -> Outcome:
    """`counts` has each of `outcome_measures` by region."""
    logistics, counts = spec.logistics, {name: np.maximum(v, 0) for name, v in counts.items()}

    def by_region(values: np.ndarray) -> dict[str, float]:
        return dict(zip(logistics.regions, values.tolist(), strict=True))

    def by_stage(prefix: str) -> dict[str, dict[str, float]]:
        own = (name for name in spec.measures if name.startswith(prefix))
        return {name.removeprefix(prefix): by_region(counts[name]) for name in own}

    first, second, rest = doses_of(logistics, plan, counts[FIRST_DOSES], counts[SECOND_DOSES])
    return Outcome(
        deaths=by_region(counts[DEATHS]),
        total_deaths=float(counts[DEATHS].sum()),
        infections=float(counts[INFECTIONS].sum()),
        still_infectious=float(counts[INFECTED].sum()),
        pending_deaths=by_region(counts[PENDING_DEATHS]),
        objective=float(counts[spec.objective].sum()),
        entered=by_stage("entered."),
        peak=by_stage("in."),
        first_doses=by_region(first),
        second_doses=by_region(second),
        **rest,
    )


def follows_timetable(logistics: Logistics) -> bool:
    """Whether doses are counted by the plan, as the state does not show those yet to act."""
    delayed = any(vaccine.onset_days for vaccine in logistics.programme.vaccines)
    return not logistics.programme.sends_all_supply or delayed or logistics.history is not None


def doses_of(
    logistics: Logistics, plan: Plan, first_moved: np.ndarray, second_moved: np.ndarray
) -> tuple[np.ndarray, np.ndarray, dict[str, Any]]:
    """First and second doses by region, and the outcome's other counts of doses."""
    if not follows_timetable(logistics):
        unused = max(0.0, float(logistics.supply.sum() - first_moved.sum()))
        return first_moved, second_moved, {"unused_doses": unused}
    ledger, acted = ledger_of(logistics, planned_doses(logistics, plan)), 0.0
    for at, vaccine in enumerate(logistics.programme.vaccines):
        for delay in [0, vaccine.after_days] if vaccine.second else [0]:
            span = np.array([logistics.counted_from, logistics.days]) - delay - vaccine.onset_days
            acted += overlap(span, logistics.plan_edges)[0] @ ledger.first[at].sum(axis=(1, 2))
            acted += given_before(logistics, span)[at].sum()
    first, second = ledger.first, ledger.second
    if logistics.counted_from < logistics.plan_start:  # all is history
        whole = np.array([0, logistics.days])
        first, second = given_before(logistics, whole), owed(logistics, whole)
    return (
        first.sum(axis=(0, 1, 3)),
        second.sum(axis=(0, 1, 3)),
        {
            "unused_doses": float(ledger.unused.sum()),
            "stored_doses": float(ledger.stock[:, -1].sum()),
            "missed_doses": max(0.0, float(acted - first_moved.sum() - second_moved.sum())),
            "second_doses_due": float(ledger.due_later.sum()),
        },
    )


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
