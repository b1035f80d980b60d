"""The timetable of doses as expressions of time, and the reactions that give them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.model.builder import Builder, PeriodPicker
from pipeline.model.doses import dosed_ages
from pipeline.model.flows import Flow
from pipeline.model.names import Compartment, Label, label
from pipeline.model.rounds import add_rounds
from pipeline.model.spline import add_spline_basis, spline_now
from pipeline.model.statuses import Dose
from pipeline.network import Expr, Transfer, call, number, piecewise, total
from pipeline.network.units import COUNT, COUNT_PER_TIME, PER_TIME, Unit

Group = tuple[int, int]
_NONE = number(0, COUNT_PER_TIME)


class Pool(NamedTuple):
    """The people of some statuses in one group, among whom doses are shared."""

    statuses: tuple[int, ...]
    region: int
    age: int


def add_vaccination(model: Builder) -> None:
    """Doses go to people whatever their history, so a delay only shifts the timetable."""
    offers: defaultdict[Pool, list[tuple[Dose, Expr]]] = defaultdict(list)  # with doses a day
    for dose in model.statuses.doses:
        keys = ["after_days", "onset_days"] if dose.follows else ["onset_days"]
        known = (model.values.get((key, dose.vaccine)) for key in keys)
        delays = [each.item() for each in known if each is not None]
        for group, daily in _add_timetable(model, dose, delays).items():
            offers[Pool(tuple(dose.results), *group)].append((dose, daily))
    _add_reactions(model, offers)
    for vaccine, flow in model.statuses.waning:
        _add_waning(model, flow, model.values["waning_rate", vaccine].item())
    add_rounds(model)


def _add_waning(model: Builder, flow: Flow, rate: Expr) -> None:
    for each in model.people:
        if each.status == flow.source["status"] and model.is_living(each):
            kind = Label(f"waning_{model.names.steps[each.stage, each.step].id}", "Waning")
            model.move(kind, flow, each, each._replace(status=_reached(flow)), rate, of=each)


def _reached(flow: Flow) -> int:
    return int(flow.target["status"])


def _add_reactions(model: Builder, offers: dict[Pool, list[tuple[Dose, Expr]]]) -> None:
    pools_of = defaultdict(list)  # by status, region and age
    for pool in offers:
        for status in pool.statuses:
            pools_of[status, pool.region, pool.age].append(pool)
    pairs = [
        (each, pool)
        for each in filter(model.takes_doses, model.people)
        for pool in pools_of[each.status, each.region, each.age]
    ]
    members = defaultdict(list)
    for each, pool in pairs:
        members[pool].append(model.people[each])
    rates, shared = {}, {}
    for pool, offered in offers.items():
        # In a round, the waiting are in two pools if one vaccine has a second dose and another
        # has none. Both then stop by the sum of their doses, so that they cannot overdraw.
        rivals = pools_of[pool.statuses[0], pool.region, pool.age]
        flow = total(daily for rival in rivals for _, daily in offers[rival])
        people, named = model.pool(*pool, members[pool]), model.names.pool(*pool)
        # A smooth max(people, ...): dose rates stay bounded, and fade when nobody is left.
        last = model.values["last_doses_days",].item() * flow
        smooth = call("sqrt", people**2 + last**2 + number(1, Unit(item=2)))
        size = model.rule(named, smooth, COUNT)
        shared[pool] = size.id, people, flow
        rates[pool] = [
            (dose, _add_rate(model, pool, dose, daily / size)) for dose, daily in offered
        ]
    moves: defaultdict[Pool, list[str]] = defaultdict(list)
    for each, pool in pairs:
        for dose, rate in rates[pool]:
            moves[pool] += _add_dose(model, each, dose, rate)
    model.network.transfers = tuple(
        Transfer(*parts, tuple(moves[pool])) for pool, parts in shared.items()
    )


def _add_rate(model: Builder, pool: Pool, dose: Dose, per_person: Expr) -> Expr:
    parts = *model.names.group(pool.region, pool.age), model.names.statuses[dose.gives]
    return model.rule(label("phi", "Vaccination rate", *parts), per_person, PER_TIME)


def _add_dose(model: Builder, who: Compartment, dose: Dose, rate: Expr) -> list[str]:
    """The reactions by which a dose moves one compartment, at `rate` a person in all."""
    works, fails = dose.results[who.status]
    results = [("vaccination", works, rate)]
    if fails and fails.target != works.target:
        take = model.values["take", dose.vaccine][0, who.age]
        results = [("vaccination", works, take * rate), ("failure", fails, (1 - take) * rate)]
    stage, ids = model.names.steps[who.stage, who.step], []
    for what, flow, own_rate in results:
        kind = Label(f"{what}_{stage.id}", f"{what.capitalize()} of {stage.id}")
        if who.status in model.statuses.earlier.values():
            had = model.names.statuses[who.status]
            kind = Label(f"re{kind.id}_{had.id}", f"{kind.text} after ({had.text})")
        target, named_as = who._replace(status=_reached(flow)), who._replace(status=dose.gives)
        ids.append(model.move(kind, flow, who, target, own_rate, of=named_as))
    return ids


def _add_timetable(model: Builder, given: Dose, delays: Sequence[Expr]) -> dict[Group, Expr]:
    """Rules for the doses a day that take effect now, `delays` after the first dose."""
    logistics, names, vaccine = model.logistics, model.names, given.vaccine

    def groups_of(ages: np.ndarray) -> list[Group]:
        return [(j, a) for a in np.flatnonzero(ages).tolist() for j in range(len(names.regions))]

    dose = names.statuses[given.gives]
    calendar = PeriodPicker(logistics.boundaries, delays) if delays else model.calendar
    planned = _planned(model, vaccine, dose, calendar, groups_of(logistics.eligible[vaccine]))
    start = [(_NONE, calendar.before(0))] if delays else []
    past_ends = logistics.history.past_edges[1:] if logistics.history else ()
    past = [calendar.before(day) for day in past_ends]
    doses = {}
    for j, a in groups_of(dosed_ages(logistics)[vaccine]):
        history = zip(model.values["given",][vaccine, :, j, a], past, strict=True) if past else ()
        daily = piecewise([*start, *history], planned.get((j, a), _NONE))
        named = label("doses", "Doses a day", dose, *names.group(j, a))
        doses[j, a] = model.rule(named, daily, COUNT_PER_TIME)
    return doses


def _planned(
    model: Builder, vaccine: int, dose: Label, calendar: PeriodPicker, groups: list[Group]
) -> dict[Group, Expr]:
    values = model.values
    if ("first_doses",) in values:
        over = int((np.diff(model.logistics.plan_edges) == 0).sum())
        first = min(over, model.logistics.periods - 1)
        return {
            (j, a): calendar.current(values["first_doses",][vaccine, :, j, a], first)
            for j, a in groups
        }
    now = calendar.current(values["supply",][vaccine])
    supply = model.rule(label("available", "Doses a day in all", dose), now, COUNT_PER_TIME)
    if ("share",) in values:
        return {
            (j, a): supply * calendar.current(values["share",][vaccine, :, j, a]) for j, a in groups
        }
    basis, odds = add_spline_basis(model, calendar, dose), {}
    for j, a in groups:
        named = label("odds", "Odds of a dose", dose, *model.names.group(j, a))
        logit = spline_now(calendar, basis, values["knot",][vaccine, :, j, a])
        odds[j, a] = model.rule(named, call("exp", logit))
    supply = supply / model.rule(label("allodds", "Sum of the odds", dose), total(odds.values()))
    return {group: supply * each for group, each in odds.items()}
