"""Someone's model with its roles and values, checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pipeline.network.rewriting import symbols
from pipeline.runtime.errors import InputError, Problem
from pipeline.runtime.messages import keyed, listing
from pipeline.scenario.axes import at
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.own_model.mathematics import Mathematics, read_mathematics
from pipeline.scenario.own_model.roles import Named, RoleReader
from pipeline.scenario.own_model.transitions import Transition, transitions_of
from pipeline.scenario.own_model.values import PEOPLE_PER_UNIT, set_values
from pipeline.scenario.schema import MAX_SPECIES

_OF_STAGES = [("disease",), ("stages",), ("variants",), ("ages", "contacts")]
_OF_STAGES += [("ages", "susceptibility"), ("risks",), ("demography",)]


class Group(NamedTuple):
    """Positions. In a model that is copied, the region is 0 and the copy's number is added."""

    region: int
    age: int


@dataclass(frozen=True, eq=False)
class OwnModel:
    mathematics: Mathematics
    copies: int  # one for each region, unless the model has regions of its own
    time_unit_days: float
    people_per_unit: np.ndarray  # region
    start: Mapping[str, np.ndarray]  # each quantity at time 0, by copy, in the model's units
    people: Mapping[str, Group]
    vaccinate: frozenset[str]
    # By measure, the reactions that it counts or the species that it sums.
    counted: Mapping[str, Mapping[str, Named]]
    infectious: tuple[str, ...]
    force: tuple[str, ...]
    transitions: tuple[Transition, ...]

    @cached_property
    def states(self) -> list[str]:
        """What reactions or rate rules change, besides people."""
        system = self.mathematics.system
        moving = {*system.species, *system.rate_rules} - self.people.keys()
        return [id for id in self.mathematics.states if id in moving]

    @cached_property
    def groups(self) -> dict[str, Group]:
        """Of every species and reaction. One that is not people follows those whom it meets."""
        found = dict(self.people)
        with_people = {each.reaction for each in self.transitions if self.person_of(each)}
        for id, _, region, age in (
            one for named in self.counted.values() for one in named.values()
        ):
            if id not in found and id not in with_people and (region is not None or age):
                found[id] = Group(region or 0, age or 0)
        for each in self.transitions:
            if person := self.person_of(each):
                for id in (each.reaction, *each.changes):
                    found.setdefault(id, self.people[person])
        for each in self.transitions:
            known = next((found[id] for id in each.changes if id in found), Group(0, 0))
            found.setdefault(each.reaction, known)
        return dict.fromkeys(self.states, Group(0, 0)) | found

    def person_of(self, transition: Transition) -> str | None:
        """The people whom it uses up, or else makes."""
        return transition.source or next(
            (id for id in transition.changes if id in self.people), None
        )

    def population(self, ages: int) -> np.ndarray:
        """By region and age, on day 0."""
        units = np.zeros((len(self.people_per_unit), ages))
        for id, (region, age) in self.people.items():
            units[region : region + self.copies, age] += self.start[id]
        return units * self.people_per_unit[:, None]


def read_own_model(read: Quantities) -> OwnModel | None:
    """None if it has a problem, which is then in `read.problems`."""
    document, regions, problems = read.document, read.axes["region"], read.problems
    for key in (key for key in _OF_STAGES if at(document, *key) is not None):
        problems.append(keyed(key, "has no place beside [sbml], whose model says that itself."))
    if not (regions and read.axes["age"]) or {"sbml", "regions"} & {*read.unsound}:
        return None
    try:
        model = read_mathematics(document)
    except InputError as error:
        if "sbml.file" not in read.excused:
            problems += [Problem("", str(each), "sbml.file") for each in error.problems or [error]]
        return None
    before, roles = len(problems), RoleReader(document, read.axes, model, problems)
    people = roles.people()
    vaccinate, counted = roles.vaccinate(people), roles.counted(people)
    infectious, force = (
        roles.listed("infectious", "species"),
        roles.listed("force", "rule", "reaction"),
    )
    given = set_values(document, model, list(regions), problems)
    if roles.own_regions:
        given = {id: _as_one(id, values, problems) for id, values in given.items()}
    sizes = [_people_per_unit(read, name) for name in regions]
    if len(problems) > before:
        return None
    copies = 1 if roles.own_regions else len(regions)
    start = model.start_values(given, copies)
    own = OwnModel(
        model,
        copies,
        at(document, "sbml", "time_unit_days") or 1.0,
        np.array(sizes),
        start,
        {id: Group(each.region or 0, each.age or 0) for id, each in people.items()},
        frozenset(vaccinate),
        counted,
        tuple(infectious),
        tuple(force),
        tuple(transitions_of(model, people, start, problems)),
    )
    problems += [*_value_faults(own), *_group_faults(own), *_force_faults(own, read)]
    statuses = 2 + 2 * len(read.axes["vaccine"] or ())
    if (size := copies * (len(people) * statuses + len(own.states))) > MAX_SPECIES:
        problems.append(
            Problem(
                "",
                f"The model would have {size:,} species; the limit is {MAX_SPECIES:,}.",
                "regions",
            )
        )
    return None if len(problems) > before else own


def _people_per_unit(read: Quantities, region: str) -> float:
    place = ("regions", region, "people_per_unit")
    value = at(read.document, *place)
    return 1.0 if value is None else read.checked(value, PEOPLE_PER_UNIT, place)


def _as_one(id: str, values: np.ndarray, problems: list[Problem]) -> np.ndarray:
    if len(distinct := np.unique(values[~np.isnan(values)])) > 1:
        problems.append(
            Problem(
                "",
                f"{id} is set to {listing(f'{each:g}' for each in distinct)}, but the regions are "
                "parts of one model, which has one value of it.",
                "regions",
            )
        )
    return distinct[:1]


def _value_faults(own: OwnModel) -> Iterator[Problem]:
    model = own.mathematics
    for id in dict.fromkeys([*model.constants, *model.states, *own.people]):
        values, is_amount = own.start[id], id in model.system.species
        if np.isnan(values).any():
            yield Problem("", f"{id} has no value on day 0; give one in sbml.set.", "sbml.set")
        elif (is_amount and np.isinf(values).any()) or (id in own.people and values.min() < 0):
            yield Problem(
                "",
                f"{id} starts at {values[~(np.isfinite(values) & (values >= 0))][0]:g}.",
                "sbml.set",
            )


def _group_faults(own: OwnModel) -> Iterator[Problem]:
    for each in own.transitions:
        moved = {own.people[id].region for id in each.changes if id in own.people}
        if len({own.people_per_unit[region] for region in moved}) > 1:
            yield Problem(
                "",
                f"reaction {each.reaction} moves people to a region of other people_per_unit.",
                "regions",
            )
        person = own.person_of(each)
        for named in own.counted.values() if person and not each.backwards else ():
            if each.reaction in named:
                yield from _misplaced(own, named[each.reaction], person or "")
    for named in own.counted.values():
        for id in named.keys() & own.people.keys():
            yield from _misplaced(own, named[id], id)


def _misplaced(own: OwnModel, named: Named, person: str) -> Iterator[Problem]:
    region, age = own.people[person]
    if named.region not in (None, region) or named.age not in (None, age):
        yield keyed(named.key, f": {named.id} concerns {person}, who are of another region or age.")


def _force_faults(own: OwnModel, read: Quantities) -> Iterator[Problem]:
    model = own.mathematics
    for id in own.infectious:
        if id not in own.people and id not in own.states:
            yield keyed(
                "sbml.infectious", f": no reaction changes {id}; name the species that it sums."
            )
    for id in own.force:
        formula = model.rates[id] if id in model.rates else model.system.rules[id]
        if not symbols(formula) & {*own.infectious}:
            through = [rule for rule in model.rules if rule in symbols(formula)]
            yield (
                keyed(
                    "sbml.force",
                    f": the formula of {id} has none of sbml.infectious in it."
                    + (f" If they act through {listing(through)}, name that." if through else ""),
                )
            )
    mixing = np.nan_to_num(read.array("mixing", "cross_border"))
    if len(mixing) > 1 and mixing[~np.eye(len(mixing), dtype=bool)].any():
        if own.copies == 1:
            yield keyed(
                "mixing.cross_border", "is for copies of a model; this one mixes its own regions."
            )
        elif not own.force:
            yield keyed(
                "mixing.cross_border", "needs sbml.infectious and sbml.force, to know who infects."
            )
