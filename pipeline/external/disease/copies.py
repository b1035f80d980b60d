"""The model's quantities in each copy: people by vaccine status, other species, and rules."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pipeline.external.disease.layout import NOT_PEOPLE, TALLY, Slot, copy_labels, own_label
from pipeline.model.blocks import Block
from pipeline.model.builder import NOBODY, Builder
from pipeline.model.mixing import Mixing
from pipeline.model.names import Compartment, Label, label
from pipeline.model.spec import ModelSpec
from pipeline.model.statuses import WAITING
from pipeline.network import TIME, Expr, Species, number, total
from pipeline.network.annotation import Annotation
from pipeline.network.rewriting import rewriter
from pipeline.network.units import COUNT
from pipeline.scenario.own_model.model import OwnModel

_NOTES = (
    "{name}, with each species of people copied for each vaccine status. Species are in "
    "people, at people_per_unit to one unit of that model, and time is in days."
)


class Copies(Builder):
    """The network's species are in people and days; the model's formulas keep their own units."""

    def __init__(self, spec: ModelSpec, own: OwnModel, slots: Sequence[Slot], plan: Block) -> None:
        self.own, self.system = own, own.mathematics.system
        super().__init__(spec, plan, _NOTES.format(name=self.system.name or self.system.id))
        self.network.annotation = self.system.annotation
        self.copies = range(own.copies)
        self.others: dict[tuple[str, int], Expr] = {}  # by id and copy; not people
        for slot, amount in zip(slots, spec.initial_state(spec).tolist(), strict=True):
            self._add_slot(slot, amount)
        # What each of the model's ids stands for in each copy, in the model's own units.
        self.meanings: list[dict[str, Expr]] = [self._add_meanings(copy) for copy in self.copies]
        self._met = self._add_infectious_met() if own.force else [{} for _ in self.copies]

    def is_living(self, compartment: Compartment) -> bool:
        return True

    def takes_doses(self, compartment: Compartment) -> bool:
        return compartment.stage in self.own.vaccinate

    def named(self, id: str, copy: int, *more: Label) -> Label:
        region = copy_labels(self.own, self.names)[copy]
        return label(*own_label(self.own, self.names, id), region, *more)

    def annotation_of(self, id: str) -> Annotation:
        return self.system.annotation_of(id)

    def compartments(self, id: str, copy: int) -> list[Compartment]:
        """Those of one species of people, by status."""
        region, age = self.own.people[id]
        statuses = range(len(self.statuses.labels))
        return [Compartment(status, id, 0, None, age, region + copy) for status in statuses]

    def everyone(self, id: str, copy: int) -> Expr:
        return total(self.people[each] for each in self.compartments(id, copy))

    def scale(self, id: str, copy: int) -> Expr:
        """People in one unit of a species, or in one firing of a reaction."""
        if id in self.own.states and id not in self.system.species:  # a rate rule's parameter
            return number(1)
        return self.values["people_per_unit",][self.own.groups[id].region + copy]

    def newcomers(self, id: str, copy: int) -> dict[int, Expr]:
        """By status, the shares of people who come from nowhere."""
        if ("uptake",) not in self.values:
            return {WAITING: number(1)}
        region, age = self.own.people[id]
        uptake = self.values["uptake",][region + copy, age]
        return {WAITING: uptake, self.statuses.refusing: 1 - uptake}

    def formula(self, expression: Expr, copy: int, owner: str = "") -> Expr:
        """In this copy. If its `owner` is in `force`, it meets all regions' infectious."""
        met, unit = self._met[copy] if owner in self.own.force else {}, self.own.time_unit_days

        def change(node: Expr) -> Expr:
            if node.op == "time":
                return TIME if unit == 1 else TIME / unit
            if node.op != "symbol":
                return node
            return met[node.id] if node.id in met else self.meanings[copy][node.id]

        return rewriter(change)(expression)

    def per_day(self, rate: Expr) -> Expr:
        return rate if self.own.time_unit_days == 1 else rate / self.own.time_unit_days

    def _add_parameters(self, block: Block) -> np.ndarray:
        symbols = super()._add_parameters(block)
        for each in symbols.flat if block.key[0] == "sbml" else ():
            about, own = self.annotation_of(str(block.key[1])), self.network.parameters
            own[each.id] = replace(own[each.id], annotation=about)
        return symbols

    def _add_slot(self, slot: Slot, amount: float) -> None:
        name, status, region, age = slot
        if status == TALLY:
            self.add_tally(name, region, age)
            return
        copy = region - self.own.groups[name].region
        more = [] if status == NOT_PEOPLE else [self.names.statuses[status]]
        id, text = self.named(name, copy, *more)
        species = self.network.add(Species(id, amount, text, annotation=self.annotation_of(name)))
        if status == NOT_PEOPLE:
            self.others[name, copy] = species
        else:
            self.people[Compartment(status, name, 0, None, age, region)] = species

    def _add_meanings(self, copy: int) -> dict[str, Expr]:
        found = {str(key[1]): own[copy] for key, own in self.values.items() if key[0] == "sbml"}
        for id in self.own.states:
            found[id] = self.others[id, copy] / self.scale(id, copy)
        for id in self.own.people:
            everyone = self.rule(self.named(id, copy), self.everyone(id, copy), COUNT)
            found[id] = everyone / self.scale(id, copy)
        return found

    def _add_infectious_met(self) -> list[Mapping[str, Expr]]:
        """How `force` reads each infectious species in each copy."""
        own, mixing = self.own, None
        if own.copies > 1 and ("cross_border",) in self.values:
            living = [
                self.rule(
                    label("N", "Living", region),
                    total([*(self.everyone(id, copy) for id in own.people), NOBODY]),
                    COUNT,
                )
                for copy, region in enumerate(self.names.regions)
            ]
            mixing = Mixing(self, living)
        met: list[dict[str, Expr]] = [{} for _ in self.copies]
        for id in own.infectious:
            present = [self._add_shedding(id, copy) for copy in self.copies]
            if mixing:
                of_all = label("Pall", "Infectious in all regions", own_label(own, self.names, id))
                present = mixing.present(present, of_all)
            for copy, people in enumerate(present):
                named = label("met", "Infectious met", self.named(id, copy))
                met[copy][id] = self.rule(named, people, COUNT) / self.scale(id, copy)
        return list(met)

    def _add_shedding(self, id: str, copy: int) -> Expr:
        if id not in self.own.people:
            return self.others[id, copy]
        each = self.compartments(id, copy)
        weighted = (self.spared(("transmission_reduction",), c, 0, self.people[c]) for c in each)
        named = label("P", "Infectious, weighted", self.named(id, copy))
        return self.rule(named, total(weighted), COUNT)
