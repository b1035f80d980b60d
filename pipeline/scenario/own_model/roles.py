"""Reading which of the model's species are people, and what its reactions count as."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from pipeline.model.measures import DEATHS, INFECTIONS
from pipeline.runtime.errors import Problem
from pipeline.runtime.messages import dotted, keyed, name_complaint, not_one_of, show, suggestion
from pipeline.scenario.axes import Axes, at
from pipeline.scenario.own_model.mathematics import Mathematics

Place = tuple[str, ...]


class Named(NamedTuple):
    """An id, the key that names it, and the group that this gives it, where it does."""

    id: str
    key: str
    region: int | None
    age: int | None


def has_own_regions(document: Mapping[str, Any], axes: Axes) -> bool:
    """Whether the regions are parts of one model, rather than a copy of it each."""
    return any(at(document, "regions", r, "people") is not None for r in axes["region"] or ())


def own_measures(document: Mapping[str, Any], model: Mathematics | None) -> list[str]:
    """The measures of a document that may be malformed."""
    regions = document.get("regions")
    tables = [document.get("sbml"), *(regions.values() if isinstance(regions, dict) else ())]
    people = [id for table in tables for id in _texts(at(table, "people"))]
    found = [f"{kind}.{id}" for kind in ("entered", "in") for id in people]
    for table in (at(each, "measures") for each in tables):
        for name, ids in table.items() if isinstance(table, dict) else ():
            counts_entries = model and any(id in model.rates for id in _texts(ids))
            found.append(f"{'entered' if counts_entries else 'in'}.{name}")
    return list(dict.fromkeys(found))


def _texts(value: Any) -> list[str]:
    if isinstance(value, list | dict):
        items = value.values() if isinstance(value, dict) else value
        return [text for item in items for text in _texts(item)]
    return [value] if isinstance(value, str) else []


class RoleReader:
    """Each method returns what is sound, and adds the rest to `problems`."""

    def __init__(
        self, document: Mapping[str, Any], axes: Axes, model: Mathematics, problems: list[Problem]
    ) -> None:
        self._document, self._model, self._problems = document, model, problems
        self._regions, self._ages = axes["region"] or (), axes["age"] or ()
        self.own_regions = has_own_regions(document, axes)

    def people(self) -> dict[str, Named]:
        if not self.own_regions:
            self._require(("sbml", "people"), "list the species that are the living hosts")
        elif at(self._document, "sbml", "people") is not None:
            self._problems.append(
                keyed("sbml.people", "and the regions both name people; keep one of them.")
            )
        for region in self._regions if self.own_regions else ():
            self._require(("regions", region, "people"), "other regions name theirs")
        found, system = self._once(self._named(("people",), "species")), self._model.system
        for id, each in list(found.items()):
            if each.age is None:
                self._problems.append(
                    keyed(
                        each.key,
                        f"must be a table by age, such as {{ {show(self._ages[0])} = "
                        f"[{show(id)}], … }}, as there are ages.groups.",
                    )
                )
                return {}
            ruled = id in system.rules or id in system.rate_rules
            if ruled or id in system.boundary:
                why = "a rule defines it" if ruled else "it is constant, or a boundary species"
                self._problems.append(
                    keyed(
                        each.key,
                        f": {id} cannot be split by vaccine status, as {why}. People must "
                        "move by reactions.",
                    )
                )
        return found

    def vaccinate(self, people: Mapping[str, Named]) -> set[str]:
        """By default all people, also in a region that lists none while others do."""
        named = list(self._named(("vaccinate",), "species"))
        for each in named:
            if people and each.id not in people:
                self._problems.append(keyed(each.key, f": {each.id} is not one of the people."))
        listing = {each.region for each in named}
        others = {id for id, each in people.items() if listing.isdisjoint({None, each.region})}
        return {each.id for each in named} | others

    def counted(self, people: Collection[str]) -> dict[str, dict[str, Named]]:
        """By measure, the reactions whose firings it counts, or the species that it sums."""
        found = {
            name: self._once(self._named((name,), "reaction")) for name in (INFECTIONS, DEATHS)
        }
        if all(at(self._document, *place, INFECTIONS) is None for place, _ in self._tables()):
            self._require(("sbml", INFECTIONS), "list the reactions by which people are infected")
        for id in found[INFECTIONS].keys() & found[DEATHS].keys():
            self._problems.append(
                Problem(
                    "",
                    f"reaction {id} is named in both infections and deaths.",
                    found[DEATHS][id].key,
                )
            )
        tables = (at(self._document, *place, "measures") or {} for place, _ in self._tables())
        for name in dict.fromkeys(name for table in tables for name in table):
            taken = name in (*people, DEATHS, INFECTIONS) and "is taken; choose another."
            if complaint := name_complaint(name) or taken:
                self._problems.append(
                    keyed("sbml.measures", f": the name {show(name)} {complaint}")
                )
            named = self._once(self._named(("measures", name), "species", "reaction"))
            kinds = {"entered" if id in self._model.rates else "in" for id in named}
            if len(kinds) > 1:
                self._problems.append(
                    keyed(
                        ("sbml", "measures", name),
                        "has both species and reactions. A "
                        "measure counts either people in species, or firings of reactions.",
                    )
                )
            found[f"{min(kinds, default='in')}.{name}"] = named
        for name, named in found.items():
            for each in named.values() if name.startswith("in.") else ():
                if each.id not in self._model.states and each.id not in people:
                    self._problems.append(keyed(each.key, f": no reaction changes {each.id}."))
        return found

    def listed(self, role: str, *kinds: str) -> list[str]:
        return list(self._once(self._named((role,), *kinds)))

    def _tables(self) -> Iterator[tuple[Place, int | None]]:
        yield ("sbml",), None
        yield from ((("regions", name), number) for number, name in enumerate(self._regions))

    def _require(self, place: Place, advice: str) -> None:
        if not at(self._document, *place):
            self._problems.append(keyed(place, f"is missing or empty; {advice}."))

    def _named(self, role: Place, *kinds: str) -> Iterator[Named]:
        for table, region in self._tables():
            value, key = at(self._document, *table, *role), dotted((*table, *role))
            if value is not None and region is not None and not self.own_regions:
                self._problems.append(
                    keyed(
                        key,
                        "is for a model with regions of its own, each of which names its "
                        "people. For a copy of the model in each region, put it in [sbml].",
                    )
                )
                continue
            for age, ids in self._by_age(key, [] if value is None else value):
                yield from (Named(id, key, region, age) for id in ids if self._is(key, id, kinds))

    def _by_age(self, key: str, value: Any) -> Iterator[tuple[int | None, list[str]]]:
        ages, entries = self._ages, [(0 if len(self._ages) == 1 else None, value)]
        if isinstance(value, dict):
            for name in value.keys() - ages:
                self._problems.append(keyed(key, f": age {not_one_of(name, ages)}"))
            entries = [(age, value[name]) for age, name in enumerate(ages) if name in value]
        elif isinstance(value, list) and len(value) == len(ages) and isinstance(value[0], list):
            entries = list(enumerate(value))
        for age, ids in entries:
            ids = [ids] if isinstance(ids, str) else ids
            if isinstance(ids, list) and all(isinstance(id, str) for id in ids):
                yield age, ids
            else:
                self._problems.append(keyed(key, "must be a list of ids, or one such list by age."))

    def _is(self, key: str, id: str, kinds: tuple[str, ...]) -> bool:
        system = self._model.original
        of_kind: dict[str, Collection[str]] = {
            "species": system.species,
            "reaction": system.reactions,
            "rule": system.rules,
            "parameter": system.meanings,
        }
        if any(id in of_kind[kind] for kind in kinds):
            return True
        wanted = " or ".join(kinds)
        if real := next((kind for kind, ids in of_kind.items() if id in ids), None):
            self._problems.append(keyed(key, f": {id} is a {real}, not a {wanted}."))
        else:
            hint = suggestion(id, [each for kind in kinds for each in of_kind[kind]])
            self._problems.append(
                keyed(key, f": {system.source} has no {wanted} {show(id)}.{hint}")
            )
        return False

    def _once(self, named: Iterator[Named]) -> dict[str, Named]:
        found: dict[str, Named] = {}
        for each in named:
            if (first := found.setdefault(each.id, each)) is not each:
                where = "twice" if first.key == each.key else f"as well as in {first.key}"
                self._problems.append(keyed(each.key, f"names {each.id} {where}."))
        return found
