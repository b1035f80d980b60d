"""An `[sbml]` scenario as a declared model."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from pipeline.engines.kernel.obstacles import kernel_obstacles
from pipeline.external.disease import prognosis
from pipeline.external.disease.copies import Copies
from pipeline.external.disease.events import add_events
from pipeline.external.disease.horizon import values_at
from pipeline.external.disease.layout import TALLY, Slot, own_blocks, slots_of
from pipeline.external.disease.reactions import add_equations
from pipeline.external.engines import MOST_SWITCHES, as_amici_takes_it, obstacles
from pipeline.external.equations import Equations
from pipeline.model.blocks import Block
from pipeline.model.doses import programme_structure
from pipeline.model.measures import DEATHS, INFECTED, INFECTIOUS, PENDING_DEATHS, Measure
from pipeline.model.names import ModelNames
from pipeline.model.spec import SpeciesPlaces
from pipeline.model.vaccination import add_vaccination
from pipeline.network import Network, number
from pipeline.network.calculus import ZERO
from pipeline.network.factors import directions
from pipeline.network.switches import Switches
from pipeline.runtime.defaults import Form
from pipeline.runtime.errors import InputError
from pipeline.runtime.messages import report
from pipeline.runtime.progress import log
from pipeline.scenario.measures import check_measure
from pipeline.scenario.own_model.model import OwnModel
from pipeline.scenario.spec import ScenarioSpec

# Past this, an explicit run takes so many steps that AMICI is quicker.
_MOST_RATE_TIMES_DAYS = 50_000
# With fewer people than this in a group, rounding them would make another model.
_FEWEST_WHOLE_PEOPLE = 10


class SbmlSpec(ScenarioSpec):
    @property
    def own(self) -> OwnModel:
        assert self.scenario.sbml
        return self.scenario.sbml

    @property
    def needs_second_engine(self) -> bool:
        return True

    @property
    def cross_border(self) -> float | np.ndarray:
        """Regions that are parts of one model may mix as strongly as can be."""
        return self.scenario.cross_border if self.own.copies > 1 else 1.0

    @cached_property
    def names(self) -> ModelNames:
        texts = self.own.mathematics.system.names
        stages = {id: (texts.get(id) or id, 1) for id in self.own.people}
        named = (name.partition(".")[2] for name in self.own.counted if name.startswith("entered."))
        return ModelNames(self.scenario, stages, self.scenario.variants, tuple(named))

    @cached_property
    def slots(self) -> list[Slot]:
        return slots_of(self.own, len(self.statuses.labels), self.scenario.population.shape)

    @cached_property
    def places(self) -> SpeciesPlaces:
        position = {id: at for at, id in enumerate(self.own.people)}
        rows = [
            (region, age, *((position[name], status) if status >= 0 else (-1, -1)))
            for name, status, region, age in self.slots
        ]
        return SpeciesPlaces(*np.array(rows).T)

    @cached_property
    def structure(self) -> object:
        s, own = self.scenario, self.own
        roles = own.people, own.vaccinate, own.counted, own.infectious, own.force
        timetabled = {id: own.start[id] for id in sorted(own.mathematics.timetabled)}
        numbers = own.time_unit_days, [each.changes for each in own.transitions], timetabled
        keys = [block.key for block in self.all_blocks], np.ndim(s.cross_border)
        return programme_structure(s), s.document["sbml"]["text"], roles, numbers, keys

    @cached_property
    def all_blocks(self) -> list[Block]:
        return list(own_blocks(self.scenario, self.own, self.names))

    @cached_property
    def fastest_rate(self) -> float:
        waning = max(1 / vaccine.waning_days for vaccine in self.scenario.programme.vaccines)
        return prognosis.fastest_rate(self.own, self.scenario.days) + waning

    @cached_property
    def kernel_obstacles(self) -> list[str]:
        """A model that AMICI cannot run either is refused here."""
        system, found = self.own.mathematics.original, []
        if self.fastest_rate * self.scenario.days > _MOST_RATE_TIMES_DAYS:
            found.append(f"it is stiff, with rates of up to {self.fastest_rate:.3g} a day")
        if found or system.events:
            values = system.initial | {id: number(self.own.start[id][0]) for id in system.initial}
            switches = Switches(Equations(replace(system, initial=values)).network)
            if found := found + kernel_obstacles(switches.network):
                report(system.source, [f"{each}." for each in obstacles(switches, "amici")])
        return found

    def network(self, plan: Block, form: Form = "aggregated") -> Network:
        if form != "aggregated":
            raise InputError(f"{self.scenario.name} is an SBML model, which has only one form.")
        model = Copies(self, self.own, self.slots, plan)
        for copy in model.copies:
            add_equations(model, copy)
            add_events(model, copy)
        switches = Switches(model.network, 1e-9 * self.scenario.days)
        model.network = as_amici_takes_it(
            switches.written_out(self.scenario.days, MOST_SWITCHES["kernel"]), ()
        )
        for id in switches.steps:  # these parameters stood in for what is now written out
            del model.network.parameters[id]
        add_vaccination(model)
        groups = self.scenario.population.shape
        model.add_death_totals(
            [[model.tallies[DEATHS, j, a] for a in range(groups[1])] for j in range(groups[0])]
        )
        return model.network

    def measure(self, name: str) -> Measure:
        own, (kind, _, rest) = self.own, name.partition(".")
        if name == "weighted-deaths":
            by_age = self.scenario.age_weights[self.places.age]
            return Measure(name, self.measure(DEATHS).weights * by_age)
        if name == PENDING_DEATHS:
            return Measure(name, self._chance_of_death() * self.measure(INFECTED).weights)
        if kind in (INFECTED, INFECTIOUS):
            infectious = own.people.keys() & own.infectious if kind == INFECTIOUS else set()
            summed = infectious or prognosis.ill_people(own)
        elif kind == "in":
            check_measure(name, self.scenario.document)
            summed = set(own.counted.get(name, [rest]))
        else:
            counts = [slot.status == TALLY and slot.name == name for slot in self.slots]
            if not any(counts):
                check_measure(name, self.scenario.document)
            return Measure(name, np.array(counts, dtype=float))
        chosen = [slot.status != TALLY and slot.name in summed for slot in self.slots]
        return Measure(name, np.array(chosen, dtype=float))

    def initial_state(self, of: Self) -> np.ndarray:
        own, split = of.own, self.statuses.day_zero(of.scenario)
        is_species, state = set(own.mathematics.system.species), np.zeros(self.size)
        for at, (id, status, region, age) in enumerate(self.slots):
            if status != TALLY:
                amount = own.start[id][region - own.groups[id].region]
                scale = own.people_per_unit[region] if id in is_species else 1
                state[at] = amount * scale * (split[status, region, age] if status >= 0 else 1)
        return state

    def whole_people(self) -> np.ndarray:
        """Each species is rounded by its running total over the statuses."""
        report(f"A stochastic run of {self.scenario.name}", list(self._stochastic_obstacles()))
        state, so_far = (
            self.initial_state(self),
            dict.fromkeys(((s.name, s.region) for s in self.slots), 0.0),
        )
        whole = np.zeros(self.size)
        for at, slot in enumerate(self.slots):
            before = so_far[slot.name, slot.region]
            so_far[slot.name, slot.region] += state[at]
            whole[at] = np.floor(before + state[at] + 0.5) - np.floor(before + 0.5)
        for id, region in [key for key, amount in so_far.items() if 0 < amount < 0.5][:1]:
            place = self.scenario.regions[region]
            log.warning("Stochastic runs count whole people, so %s starts with no %s.", place, id)
        return whole

    def _stochastic_obstacles(self) -> Iterator[str]:
        own, system = self.own, self.own.mathematics.system
        yield from (
            f"{id} has a rate rule, which only the ode method runs." for id in system.rate_rules
        )
        for each in own.transitions:
            if not all(count.is_integer() for count in each.changes.values()):
                yield f"reaction {each.reaction} has a fractional stoichiometry."
            both_ways = system.reactions[each.reaction].reversible and each.per_person is None
            if both_ways and directions(each.rate)[1] != ZERO:
                yield f"reaction {each.reaction} is reversible; write it as two reactions."
            regions = {own.groups[id].region for id in (each.reaction, *each.changes)}
            if len({own.people_per_unit[region] for region in regions}) > 1:
                yield f"reaction {each.reaction} joins regions whose people_per_unit differ."
        for id, event in system.events.items():
            if event.assignments.keys() & own.people.keys():
                yield f"event {id} moves people, who cannot be shared whole between statuses."
        if self.scenario.population.min() < _FEWEST_WHOLE_PEOPLE:
            yield "it counts whole people, but a group has only a few; set people_per_unit."

    @cached_property
    def _last_values(self) -> dict[str, np.ndarray]:
        return values_at(self.own, self.scenario.days / self.own.time_unit_days)

    def _chance_of_death(self) -> np.ndarray:
        own, weights, people = self.own, np.zeros(self.size), list(self.own.people)
        protections = self.scenario.programme.protections
        chances = {}
        for at, (id, status, region, _) in enumerate(self.slots):
            if status >= 0:
                if status not in chances:
                    dose = self.statuses.dose_of(status)
                    stages = {} if dose is None else protections[dose].stages
                    chances[status] = prognosis.chance_of_death(
                        own, self._last_values, {k: v[0] for k, v in stages.items()}
                    )
                weights[at] = chances[status][region - own.people[id].region, people.index(id)]
        return weights
