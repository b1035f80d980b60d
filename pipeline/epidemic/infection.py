"""The force of infection, and the reactions that it drives."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from pipeline.epidemic.compartments import Compartments
from pipeline.epidemic.layout import infection
from pipeline.model.mixing import Mixing
from pipeline.model.names import Compartment, Label, label
from pipeline.network import TIME, Expr, call, number, ontology, piecewise, total
from pipeline.network.units import COUNT, COUNT_PER_TIME, PER_TIME
from pipeline.scenario.disease import YEAR_DAYS

_ByGroup = defaultdict[tuple[int | None, ...], list[Compartment]]


class Infection:
    """In the letters of docs/model.md: regions i and j, ages a and b, variant k."""

    def __init__(self, model: Compartments) -> None:
        self._model, self._names, self._values = model, model.names, model.values
        self._regions, self._ages = range(len(self._names.regions)), range(len(self._names.ages))
        self._variants = range(len(self._names.variants))
        self._first = model.disease.first
        self._flows = {stage: infection(stage, model.disease) for stage in ("S", "R")}
        self._mixing = Mixing(model, model.in_region)
        self._level = {(j, k): self._add_level(j, k) for j in self._regions for k in self._variants}
        self._open: _ByGroup = defaultdict(list)
        self._spreaders: _ByGroup = defaultdict(list)  # and by variant
        for each in model.people:
            if each.stage in ("S", "R"):
                self._open[each.region, each.age].append(each)
            if each.stage in model.layout.infectious:
                self._spreaders[each.region, each.age, each.variant].append(each)

    def add_aggregated(self) -> None:
        """One reaction for each compartment at risk and variant."""
        for k, variant in enumerate(self._names.variants):
            met = [self._add_prevalence_met(b, k) for b in self._ages]
            imported = self._add_imports(k)
            for j, a in self._model.groups:
                exposure = total(self._with_contacts(j, a, b, met[b][j]) for b in self._ages)
                force = total([self._level[j, k] * exposure, *imported[j : j + 1]])
                named = label("F", "Force of infection", *self._names.group(j, a), variant)
                force = self._model.rule(named, self._at_age(a, force), PER_TIME)
                self._infect(j, a, k, "infection", force)

    def add_pairwise(self) -> None:
        """One mass-action reaction for each pair of compartments, as in the thesis."""
        model, layout = self._model, self._model.layout
        at_risk = [each for each in model.people if each.stage in ("S", "R")]
        spreaders = [each for each in model.people if each.stage in layout.infectious]
        for source, spreader in product(at_risk, spreaders):
            j, a = source.region, source.age
            i, b, k = spreader.region, spreader.age, spreader.variant
            assert isinstance(k, int)
            if source.stage == "R" and not layout.reinfects[k]:
                continue
            rate = self._level[j, k] * self._mixing.share(i, j)
            rate = self._at_age(a, self._with_contacts(j, a, b, rate / model.in_group[j, b]))
            victim, other = self._names.species(source), self._names.species(spreader)
            model.network.add_reaction(
                f"v_infection_{victim.id}_by_{other.id}",
                [model.people[source], model.people[spreader]],
                [
                    model.people[self._infected(source, k)],
                    model.people[spreader],
                    *model.tallied(self._flows[source.stage], source),
                ],
                mass_action=self._risk(source, k, self._shed(spreader, rate)),
                name=f"Infection of ({victim.text}) by ({other.text})",
                annotation=ontology.INFECTION,
            )
        for k in self._variants:
            for (j, imported), a in product(enumerate(self._add_imports(k)), self._ages):
                self._infect(j, a, k, "import", self._at_age(a, imported))

    def _infect(self, j: int, a: int, k: int, what: str, force: Expr) -> None:
        for source in self._at_risk(j, a, k):
            kind = Label(what, what.capitalize())
            if source.variant is not None:
                after = self._names.steps["R", source.step], self._names.variants[source.variant]
                kind = label(f"re{what}", f"Re{what} of", *after)
            target = self._infected(source, k)
            flow = self._flows[source.stage]
            self._model.move(kind, flow, source, target, self._risk(source, k, force))

    def _at_risk(self, j: int, a: int, k: int) -> Iterator[Compartment]:
        again = self._model.layout.reinfects[k]
        return (each for each in self._open[j, a] if again or each.stage == "S")

    def _infected(self, source: Compartment, k: int) -> Compartment:
        return source._replace(stage=self._first, step=0, variant=k)

    def _risk(self, source: Compartment, k: int, force: Expr) -> Expr:
        if source.stage == "R":
            force = self._values["reinfection", k].item() * force
        return self._model.spared(("infection_protection",), source, k, force)

    def _shed(self, spreader: Compartment, of: Expr) -> Expr:
        if ("infectiousness", spreader.stage) in self._values:
            of = self._values["infectiousness", spreader.stage].item() * of
        return self._model.spared(("transmission_reduction",), spreader, spreader.variant, of)

    def _at_age(self, a: int, of: Expr) -> Expr:
        susceptibility = self._values.get(("susceptibility",))
        return of if susceptibility is None else susceptibility[a] * of

    def _with_contacts(self, j: int, a: int, b: int, of: Expr) -> Expr:
        return self._values["contacts",][j, a, b] * of if ("contacts",) in self._values else of

    def _add_level(self, j: int, k: int) -> Expr:
        rate = self._values["transmission_rate",][j] * self._values["transmissibility",][k]
        now = self._model.calendar.current(self._values["contact_level",][j])
        if ("season_amplitude",) in self._values:
            since_peak = TIME - self._values["season_peak_day",][j]
            swing = call("cos", number(2 * math.pi / YEAR_DAYS, PER_TIME) * since_peak)
            now = now * (1 + self._values["season_amplitude",][j] * swing)
        named = label("spread", "Transmission now", self._names.regions[j], self._names.variants[k])
        return self._model.rule(named, rate * now, PER_TIME)

    def _add_imports(self, k: int) -> list[Expr]:
        """For each region, exposures from outside a day and resident; none if none ever come."""
        if ("imports", k) not in self._values:
            return []
        daily = list(self._values["imports", k][0])
        if ("from_day", k) in self._values:
            early = call("lt", TIME, self._values["from_day", k].item())
            daily = [piecewise([(number(0, COUNT_PER_TIME), early)], each) for each in daily]
        return [
            self._model.rule(
                label("outside", "Exposure from outside", region, self._names.variants[k]),
                each / people,
                PER_TIME,
            )
            for region, each, people in zip(
                self._names.regions, daily, self._model.in_region, strict=True
            )
        ]

    def _add_prevalence_met(self, b: int, k: int) -> list[Expr]:
        """For each region, the infectious of age `b` met there, per resident of that age."""
        model, names = self._model, self._names
        variant, infectious = names.variants[k], []
        for i in self._regions:
            weighted = (self._shed(each, model.people[each]) for each in self._spreaders[i, b, k])
            named = label("P", "Infectious, weighted", *names.group(i, b), variant)
            infectious.append(model.rule(named, total(weighted), COUNT))
        of_all = label("Pall", "Infectious in all regions, weighted", names.ages[b], variant)
        return [
            model.rule(
                label("met", "Prevalence met", *names.group(j, b), variant),
                present / model.in_group[j, b],
            )
            for j, present in enumerate(self._mixing.present(infectious, of_all))
        ]
