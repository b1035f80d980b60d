"""The timetable of doses as expressions of time, and the reactions that give them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pipeline.model.builder import Builder, Calendar
from pipeline.model.doses import Dose, dosed_ages
from pipeline.model.flows import Flow
from pipeline.model.names import Label, label
from pipeline.model.spline import add_spline_basis, spline_now
from pipeline.network import Expr, Transfer, call, number, piecewise, total
from pipeline.network.units import COUNT, COUNT_PER_TIME, PER_TIME, Unit

Group = tuple[int, int]
_NONE = number(0, COUNT_PER_TIME)


class Pool(NamedTuple):
    """The people of one status in one group, among whom doses are shared."""

    status: int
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
            offers[Pool(int(dose.works.source["status"]), *group)].append((dose, daily))
    _add_reactions(model, offers)
    for vaccine, flow in model.statuses.waning.items():
        _add_waning(model, flow, model.values["waning_rate", vaccine].item())


def _add_waning(model: Builder, flow: Flow, rate: Expr) -> None:
    for each in model.people:
        if each.status == flow.source["status"] and model.is_living(each):
            kind = Label(f"waning_{model.names.steps[each.stage, each.step].id}", "Waning")
            model.move(kind, flow, each, each._replace(status=_reached(flow)), rate, of=each)


def _reached(flow: Flow) -> int:
    return int(flow.target["status"])


def _add_reactions(model: Builder, offers: dict[Pool, list[tuple[Dose, Expr]]]) -> None:
    names = model.names
    pool_of = {
        each: Pool(each.status, each.region, each.age)
        for each in model.people
        if model.takes_doses(each)
    }
    members = defaultdict(list)
    for each, pool in pool_of.items():
        members[pool].append(model.people[each])
    doses, shared = {}, {}
    for pool, offered in offers.items():
        people, flow = model.pool(*pool, members[pool]), total(daily for _, daily in offered)
        # A smooth max(people, ...): dose rates stay bounded, and fade when nobody is left.
        last = model.values["last_doses_days",].item() * flow
        smooth = call("sqrt", people**2 + last**2 + number(1, Unit(item=2)))
        status = [names.statuses[pool.status]] if pool.status else []
        named = label("pool", "People sharing doses", *names.group(pool.region, pool.age), *status)
        size = model.rule(named, smooth, COUNT)
        shared[pool] = size.id, people, flow
        doses[pool] = [
            r for dose, daily in offered for r in _results(model, pool, dose, daily / size)
        ]
    moves = defaultdict(list)
    for each, pool in pool_of.items():
        for dose, result, rate in doses.get(pool, ()):
            stage = names.steps[each.stage, each.step]
            what = "vaccination" if result is dose.works else "failure"
            kind = Label(f"{what}_{stage.id}", f"{what.capitalize()} of {stage.id}")
            target, named_as = (each._replace(status=_reached(f)) for f in (result, dose.works))
            moves[pool].append(model.move(kind, result, each, target, rate, of=named_as))
    model.network.transfers = tuple(
        Transfer(*parts, tuple(moves[pool])) for pool, parts in shared.items()
    )


def _results(
    model: Builder, pool: Pool, dose: Dose, per_person: Expr
) -> list[tuple[Dose, Flow, Expr]]:
    """Where a dose leads the people of a pool, each with its rate a person."""
    parts = *model.names.group(pool.region, pool.age), model.names.statuses[_reached(dose.works)]
    rate = model.rule(label("phi", "Vaccination rate", *parts), per_person, PER_TIME)
    if dose.fails is None:
        return [(dose, dose.works, rate)]
    take = model.values["take", dose.vaccine][0, pool.age]
    return [(dose, dose.works, take * rate), (dose, dose.fails, (1 - take) * rate)]


def _add_timetable(model: Builder, given: Dose, delays: Sequence[Expr]) -> dict[Group, Expr]:
    """Rules for the doses a day that take effect now, `delays` after the first dose."""
    logistics, names, vaccine = model.logistics, model.names, given.vaccine

    def groups_of(ages: np.ndarray) -> list[Group]:
        return [(j, a) for a in np.flatnonzero(ages).tolist() for j in range(len(names.regions))]

    dose = names.statuses[_reached(given.works)]
    calendar = Calendar(logistics.boundaries, delays) if delays else model.calendar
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
    model: Builder, vaccine: int, dose: Label, calendar: Calendar, groups: list[Group]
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
