"""The people of a `[stages]` model as species, and their head counts."""

from collections import defaultdict
from itertools import product

from pipeline.epidemic.layout import Layout
from pipeline.model.blocks import Block
from pipeline.model.builder import NOBODY, Builder
from pipeline.model.names import Compartment, label
from pipeline.model.spec import ModelSpec
from pipeline.model.statuses import WAITING
from pipeline.network import Expr, Species, ontology, total
from pipeline.network.units import COUNT
from pipeline.scenario.disease import reached

_NOTES = (
    "Vaccine allocation between regions, after Huth (2021), A structural epidemiological model "
    "for the optimal allocation of vaccines across countries, master's thesis, University of "
    "Bonn. Species are people and time is in days."
)
_TERMS = {"S": ontology.SUSCEPTIBLE, "R": ontology.RECOVERED, "D": ontology.DEAD}


class Compartments(Builder):
    def __init__(self, spec: ModelSpec, layout: Layout, plan: Block) -> None:
        super().__init__(spec, plan, _NOTES)
        self.layout, self.disease = layout, layout.disease
        self._after_infection = reached(self.disease.stages, [self.disease.first, *_TERMS])
        amounts = zip(layout.compartments(), spec.initial_state(spec).tolist(), strict=False)
        self.people = {each: self._add_species(each, amount) for each, amount in amounts}
        _, ages, regions = layout.shape
        for name, a, j in product(layout.counting.tallies, range(ages), range(regions)):
            self.add_tally(name, j, a)
        self._add_head_counts()

    def is_living(self, compartment: Compartment) -> bool:
        return compartment.stage != "D"

    def takes_doses(self, compartment: Compartment) -> bool:
        stage = compartment.stage
        return stage == "S" or (stage != "D" and self.disease.stages[stage].vaccinate)

    def pool(self, statuses: tuple[int, ...], j: int, a: int, members: list[Expr]) -> Expr:
        in_any_stage = all(stage.vaccinate for stage in self.disease.stages.values())
        if statuses == (WAITING,) and in_any_stage:
            return self._unvaccinated[j, a]
        return super().pool(statuses, j, a, members)

    def _add_species(self, compartment: Compartment, amount: float) -> Expr:
        id, text = self.names.species(compartment)
        stage = compartment.stage
        # A stage that only the newborn enter is none of these.
        terms = [_TERMS.get(stage, ontology.INFECTED)] if stage in self._after_infection else []
        if self.statuses.is_protected(compartment.status):
            terms.append(ontology.VACCINATED)
        return self.network.add(Species(id, amount, text, tuple(terms)))

    def _add_head_counts(self) -> None:
        living = defaultdict(list)
        for each, people in self.people.items():
            if each.stage != "D":
                living[each.region, each.age, bool(each.status)].append(people)
        self._unvaccinated, self.in_group = {}, {}
        for j, a in self.groups:
            group = self.names.group(j, a)
            named = label("U", f"Living and {self.names.statuses[WAITING].text}", *group)
            self._unvaccinated[j, a] = self.rule(named, total(living[j, a, False]), COUNT)
            everyone = total([self._unvaccinated[j, a], *living[j, a, True], NOBODY])
            self.in_group[j, a] = self.rule(label("N", "Living", *group), everyone, COUNT)
        self.in_region = []
        for j, region in enumerate(self.names.regions):
            everyone = total(self.in_group[j, a] for a in range(len(self.names.ages)))
            named = label("N", "Living", region)
            self.in_region.append(
                self.rule(named, everyone, COUNT) if self.logistics.has_ages else everyone
            )
