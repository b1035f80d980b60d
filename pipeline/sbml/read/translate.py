"""From an SBML document to a System. What no engine can honour is refused here."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.network.calculus import ONE
from pipeline.network.expression import Expr, number, symbol
from pipeline.network.rewriting import needed_by, symbols
from pipeline.runtime.progress import log
from pipeline.sbml.read.algebraic import solve_rules
from pipeline.sbml.read.annotations import read_annotations
from pipeline.sbml.read.events import read_events
from pipeline.sbml.read.formulas import FormulaError
from pipeline.sbml.read.load import has_submodels, load_document
from pipeline.sbml.read.scope import Scope
from pipeline.sbml.read.source import read_source
from pipeline.sbml.read.system import Overrides, Process, System
from pipeline.sbml.write.clock import without_clock

_SECONDS = {1: "second", 60: "minute", 3600: "hour", 86400: "day", 604800: "week"}


def read_system(path: str | Path, overrides: Overrides | None = None) -> System:
    """Read an SBML file of Level 2 or 3, or a COMBINE archive."""
    return translate(*read_source(path)).with_values(overrides)


def translate(label: str, text: str, asked: Sequence[str] = ()) -> System:
    """`asked` are a user's formulas about the model, in SBML's infix syntax."""
    document = load_document(label, text)
    system = _Translation(label, document.getModel()).finish(asked)
    if has_submodels(text):  # Merging them gave their elements other ids.
        text = document.toSBML()
    system.annotation, by_id = read_annotations(text)
    system.annotations = {system.local_ids.get(id, id): each for id, each in by_id.items()}
    return without_clock(system)


def _time_unit(model: Any) -> str:
    id = model.getTimeUnits() if model.getLevel() == 3 else "time"
    definition = model.getUnitDefinition(id)
    if definition is None:
        return "second" if id in ("second", "time") else ""
    if definition.getNumUnits() == 1 and (unit := definition.getUnit(0)).isSecond():
        return _SECONDS.get(unit.getMultiplier() * float(f"1e{unit.getScale()}"), "")
    return ""


class _Translation:
    def __init__(self, label: str, model: Any) -> None:
        level = model.getLevel(), model.getVersion()
        self.model = model
        self.system = System(
            label, model.getId() or "model", model.getName(), level, _time_unit(model)
        )
        self.scope = Scope(self.system, model)
        self.problem = self.scope.problems.append
        self.constant: set[str] = set()
        self.sizeless: list[str] = []
        self.event_targets = {
            assignment.getVariable()
            for event in model.getListOfEvents()
            for assignment in event.getListOfEventAssignments()
        }
        # Species whose concentration is the state, and the id of that state.
        self.concentrations: dict[str, str] = {}

    def finish(self, asked: Sequence[str]) -> System:
        system = self.system
        self._declare()
        self.scope.raise_problems()
        self._initial_assignments()
        for reaction in self.model.getListOfReactions():
            self._reaction(reaction)
        self._rules()
        read_events(self.model, self.scope, self.constant, self.concentrations)
        for index, constraint in enumerate(self.model.getListOfConstraints(), 1):
            id = constraint.getId() or constraint.getMetaId() or index
            if constraint.isSetMath():
                self.problem(f"constraint {id} is not supported: no engine here enforces it.")
        self.scope.raise_problems()
        system.asked = [self.scope.parse(formula, self.model) for formula in asked]
        self.scope.define_rates()
        self.scope.raise_problems()
        used = symbols(
            *system.asked,
            *(e for _, e in system.formulas()),
            *(e for e in system.initial.values() if e is not None),
        )
        self._name_reaction_rates(used)
        system.rules = system.ordered(system.rules)
        for id in self.sizeless:
            if id in system.initial and system.initial[id] is None:
                system.initial[id] = ONE
                if id in used:
                    log.warning("%s: compartment %s has no size; taking 1.", system.source, id)
        return system

    def _quantity(self, element: Any, value: Expr | None) -> str:
        id = self.scope.declare(element)
        self.system.initial[id], self.system.meanings[id] = value, symbol(id)
        if element.getConstant():
            self.constant.add(id)
        return id

    def _declare(self) -> None:
        model, system = self.model, self.system
        dimensions = system.compartments
        for compartment in model.getListOfCompartments():
            size = number(compartment.getSize()) if compartment.isSetSize() else None
            id = self._quantity(compartment, size)
            dimensions[id] = compartment.getSpatialDimensionsAsDouble()
            self.sizeless += [id] if size is None else []
        for species in model.getListOfSpecies():
            volume, amount = species.getCompartment(), None
            if volume not in dimensions:
                self.problem(f"species {species.getId()} is in {volume}: not a compartment.")
            if species.isSetInitialAmount():
                amount = number(species.getInitialAmount())
            elif species.isSetInitialConcentration():
                amount = species.getInitialConcentration() * symbol(volume)
            id = self._quantity(species, amount)
            system.species.append(id)
            system.compartment_of[id] = volume
            if species.getBoundaryCondition() or species.getConstant():
                system.boundary.add(id)
            if not species.getHasOnlySubstanceUnits() and dimensions.get(volume) != 0:
                self.scope.volumes[id] = volume
                system.meanings[id] = symbol(id) / symbol(volume)
        for parameter in model.getListOfParameters():
            system.parameters.add(self._quantity(parameter, _value(parameter)))
        self.factors = {
            species.getId(): species.getConversionFactor() or model.getConversionFactor()
            for species in model.getListOfSpecies()
        }
        for factor in sorted(set(self.factors.values()) - {"", *system.initial}):
            self.problem(f"conversion factor {factor} is not a parameter.")
        for reaction in model.getListOfReactions():
            id = self.scope.declare(reaction)
            system.meanings[id] = symbol(id)
            for part in (*reaction.getListOfReactants(), *reaction.getListOfProducts()):
                if model.getLevel() == 3 and part.isSetId():
                    count = number(part.getStoichiometry()) if part.isSetStoichiometry() else None
                    self._quantity(part, count)
        for event in model.getListOfEvents():
            if event.isSetId():
                self.scope.declare(event)

    def _initial_assignments(self) -> None:
        self.assigned: set[str] = set()
        for assignment in self.model.getListOfInitialAssignments():
            id = assignment.getSymbol()
            if id in self.assigned:
                self.problem(f"{id} has two initial assignments.")
            if assignment.isSetMath():
                self.assigned.add(id)
                place = f"the initial assignment to {id}"
                self.system.initial[id] = self.scope.assigned(place, id, assignment)

    def _reaction(self, reaction: Any) -> None:
        id, law, local = reaction.getId(), reaction.getKineticLaw(), {}
        if reaction.isSetFast() and reaction.getFast():
            self.problem(f"reaction {id} is a fast reaction, which is not supported.")
        for parameter in [] if law is None else law.getListOfParameters():
            name = local[parameter.getId()] = self.scope.fresh(f"{id}_{parameter.getId()}")
            self.system.initial[name] = _value(parameter)
            self.system.local_ids[f"{id}.{parameter.getId()}"] = name
        self.system.reactions[id] = Process(
            self._side(id, reaction.getListOfReactants()),
            self._side(id, reaction.getListOfProducts()),
            self.scope.read(f"the kinetic law of reaction {id}", law, local),
            reaction.getReversible(),
        )

    def _side(self, reaction: str, parts: Any) -> dict[str, Expr]:
        counts: dict[str, Expr] = {}
        for part in parts:
            id = part.getSpecies()
            if id not in self.factors:
                self.problem(f"reaction {reaction} lists {id}, which is not a species.")
            if part.isSetStoichiometryMath():
                place = f"the stoichiometry of {id} in reaction {reaction}"
                count = self.scope.read(place, part.getStoichiometryMath())
            elif part.getLevel() == 3 and part.isSetId():
                count = symbol(part.getId())
            elif part.getLevel() == 2 or part.isSetStoichiometry():
                count = number(part.getStoichiometry() / part.getDenominator())
            else:
                self.problem(f"reaction {reaction} gives no stoichiometry for {id}.")
                continue
            if factor := self.factors.get(id):
                count = count * symbol(factor)
            counts[id] = counts[id] + count if id in counts else count
        return counts

    def _rules(self) -> None:
        system, reacting, rates = self.system, self.system.net_changes(), {}
        zeros: dict[str, Expr] = {}
        for index, rule in enumerate(self.model.getListOfRules(), 1):
            id = rule.getVariable()
            if not rule.isSetMath():
                continue  # Level 3 Version 2 gives a rule without a formula no effect.
            if rule.isAlgebraic():
                name = rule.getIdAttribute() or rule.getMetaId() or index
                zeros[str(name)] = self.scope.read(f"algebraic rule {name}", rule)
                continue
            place = f"the {'rate' if rule.isRate() else 'assignment'} rule for {id}"
            if id in system.rules or id in rates:
                self.problem(f"{id} has two rules.")
            elif id in reacting:
                self.problem(f"{place} conflicts with reaction {reacting[id][0][0]}.")
            elif id in self.constant:
                self.problem(f"{place} changes a constant.")
            elif rule.isAssignment() and id in self.assigned:
                self.problem(f"{place} conflicts with an initial assignment.")
            elif rule.isRate():
                rates[id] = self.scope.assigned(place, id, rule)
            else:
                system.rules[id] = self.scope.assigned(place, id, rule)
                system.initial.pop(id, None)
        if zeros and not self.scope.problems:
            self._solve(zeros, {*self.constant, *reacting, *rates, *self.event_targets})
        for id, rate in rates.items():
            self._rate_rule(id, rate, rates)

    def _definitions(self) -> dict[str, Expr]:
        system = self.system
        found = system.rules | {id: reaction.rate for id, reaction in system.reactions.items()}
        return system.ordered(found)

    def _solve(self, zeros: dict[str, Expr], determined: set[str]) -> None:
        system = self.system
        free = system.initial.keys() - determined - set(system.local_ids.values())
        try:
            solved = solve_rules(zeros, free, system.compartment_of.values(), self._definitions())
        except FormulaError as error:
            self.problem(f"{error}.")
            return
        system.rules |= solved
        system.initial = {id: value for id, value in system.initial.items() if id not in solved}

    def _is_set_by_events(self, id: str) -> bool:
        used = symbols(*needed_by(self._definitions(), [id]).values())
        return bool(self.event_targets & {id, *used})

    def _rate_rule(self, id: str, rate: Expr, rates: dict[str, Expr]) -> None:
        system, volume = self.system, self.scope.volumes.get(id, "")
        if volume in rates or (volume in system.rules and self._is_set_by_events(volume)):
            # An event that changes the size keeps the amount, so the amount is the state.
            rate = rate + system.meanings[id] * self.scope.rate_of(volume)
        elif volume in system.rules:
            # The size may jump with time, while the concentration goes on by its rule.
            state = self.concentrations[id] = self.scope.fresh(f"{id}_concentration")
            amount = system.initial.pop(id)
            system.initial[state] = None if amount is None else amount / symbol(volume)
            system.rules[id] = symbol(state) * symbol(volume)
            id, rate = state, rate / symbol(volume)
        system.rate_rules[id] = rate

    def _name_reaction_rates(self, used: set[str]) -> None:
        """A reaction's id in a formula is its rate: that id goes to a rule."""
        reactions = {}
        for id, reaction in self.system.reactions.items():
            if id in used:
                self.system.rules[id] = reaction.rate
                reaction = replace(reaction, rate=symbol(id))
            reactions[id] = reaction
        self.system.reactions = reactions


def _value(parameter: Any) -> Expr | None:
    return number(parameter.getValue()) if parameter.isSetValue() else None
