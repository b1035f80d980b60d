"""Someone's SBML as a reaction network, for the kernel and the stochastic methods."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pipeline.network import Event, Expr, Network, Parameter, SbmlCompartment, Species
from pipeline.network.expression import evaluate, symbol
from pipeline.network.rewriting import Rewrite, needed_by, replaced, symbols
from pipeline.sbml.read.load import raise_some
from pipeline.sbml.read.system import Overrides, System
from pipeline.sbml.read.translate import read_system


def read_network(path: str | Path, overrides: Overrides | None = None) -> Network:
    """Read a model as a Network; refuse whatever a network cannot hold.

    Species are amounts. One that an assignment rule defines is a rule of the same id.
    Initial assignments, compartments, notes and annotations are kept, and `write_sbml` writes them.

    Args:
        path: An SBML file or a COMBINE archive.
        overrides: Values to change, by SBML id.

    Example:
        network = pipeline.read_network(pipeline.export("huth", "huth.xml"))
    """
    return to_network(read_system(path, overrides))


def network_obstacles(system: System) -> list[str]:
    """The features that a reaction network cannot hold."""
    only = ", which only the ode method runs"
    found = [f"{id} has a rate rule{only}" for id in system.rate_rules]
    found += [
        f"event {event.id} has a delay and does not depend on time alone{only}"
        for event in system.events.values()
        if event.delay is not None and not _is_on_time_alone(system, event)
    ]
    for id, reaction in system.reactions.items():
        for species, count in (*reaction.reactants.items(), *reaction.products.items()):
            if not system.is_constant(count):
                found.append(f"reaction {id} has variable stoichiometry for {species}{only}")
    return found


def _is_on_time_alone(system: System, event: Event) -> bool:
    used = symbols(*replace(event, assignments={}).formulas())
    used |= symbols(*needed_by(system.rules, used).values())
    return (used - system.rules.keys()).isdisjoint([*system.species, *system.changing])


def stochastic_obstacles(system: System) -> list[str]:
    """Why the model does not describe whole individuals and single happenings."""
    found, values = network_obstacles(system), system.initial_values()
    for id, reaction in system.reactions.items():
        if reaction.reversible:
            found.append(
                f"reaction {id} is reversible, so its rate is the net of two flows and not the "
                'chance of one happening: split it in two, or set reversible="false" if it only '
                "runs forwards"
            )
    for species, changes in system.net_changes().items():
        if not _is_count(values[species]):
            found.append(
                f"species {species} starts at {values[species]:.12g}, but stochastic methods "
                "count whole individuals, not fractional or negative amounts: set it to a whole "
                "number"
            )
        for id, count in changes:
            if not _is_count(abs(change := evaluate(count, values))):
                found.append(
                    f"reaction {id} changes {species} by {change:.12g}, a fractional "
                    "stoichiometry, but stochastic methods count whole individuals"
                )
    return found


def _is_count(value: float) -> bool:
    # Concentration times size may miss a whole number by rounding.
    return 0 <= value < math.inf and math.isclose(value, round(value), rel_tol=1e-14)


def to_network(system: System) -> Network:
    return network_and_formulas(system)[0]


def network_and_formulas(system: System) -> tuple[Network, list[Expr]]:
    """The network, and the formulas of `system.asked` in its terms."""
    raise_some(system.source, [f"{each}." for each in network_obstacles(system)])
    values, (rename, rule_ids) = system.initial_values(), _rates_renamed(system)
    network = Network(
        system.id,
        time_unit=system.time_unit or "day",
        name=system.name,
        annotation=system.annotation,
    )
    _add_quantities(network, system, values, rename)
    for id, expression in system.rules.items():
        own, name = rule_ids.get(id, id), system.names.get(id, "")
        network.add_rule(own, rename(expression), name=name)
        if id not in system.reactions:
            place = system.compartment_of.get(id, "")
            rule = network.rules[own]
            network.rules[own] = replace(
                rule, annotation=system.annotation_of(id), compartment=place
            )
    for id in system.reactions:
        _add_reaction(network, system, id, values, rename)
    for id, event in system.events.items():
        described = replace(
            event, name=system.names.get(id, ""), annotation=system.annotation_of(id)
        )
        network.add_event(described.rewritten(rename))
    network.compartments = {
        id: SbmlCompartment(id, values[id], system.names[id], dimensions, system.annotation_of(id))
        for id, dimensions in system.compartments.items()
    }
    return network, list(map(rename, system.asked))


def _rates_renamed(system: System) -> tuple[Rewrite, dict[str, str]]:
    """A network has one set of ids, so the rule for a reaction's rate needs its own."""
    taken, renamed = {*system.names, *system.initial, *system.rules, *system.events}, {}
    for id in system.reactions:
        if id in system.rules:
            renamed[id] = f"{id}_rate"
            while renamed[id] in taken:
                renamed[id] += "_"
            taken.add(renamed[id])
    new = {id: symbol(own) for id, own in renamed.items()}
    return (lambda formula: replaced(formula, new) if new else formula), renamed


def _add_quantities(
    network: Network, system: System, values: Mapping[str, float], rename: Rewrite
) -> None:
    """The species, and as parameters every other value that the model has or needs."""
    species = set(system.species)
    used = symbols(*system.asked, *(e for _, e in system.formulas())) | system.changing
    used |= species | {id for id in system.parameters if not math.isnan(values[id])}
    used |= symbols(*needed_by(system.at_start, used).values())
    for id, formula in system.initial.items():
        value, name, annotation = values[id], system.names.get(id, ""), system.annotation_of(id)
        if id in species:
            amount = float(round(value)) if _is_count(value) else value
            boundary, place = id in system.boundary, system.compartment_of[id]
            network.add(Species(id, amount, name, annotation.terms, boundary, annotation, place))
        elif id in used:
            network.add(Parameter(id, value, name, annotation=annotation))
        if id in used and formula is not None and symbols(formula):
            network.initial_assignments[id] = rename(formula)


def _add_reaction(
    network: Network, system: System, id: str, values: Mapping[str, float], rename: Rewrite
) -> None:
    process = system.reactions[id]
    # Reactions do not change a species that a rule defines.
    sides = {
        side: {species: count for species, count in counts.items() if species in network.species}
        for side, counts in (("reactants", process.reactants), ("products", process.products))
    }
    numbers = [{each: evaluate(n, values) for each, n in side.items()} for side in sides.values()]
    name, annotation = system.names[id], system.annotation_of(id)
    network.add_reaction(id, *numbers, rate=rename(process.rate), name=name, annotation=annotation)
    formulas = {
        (side, species): rename(count)
        for side, counts in sides.items()
        for species, count in counts.items()
        if symbols(count)
    }
    if formulas:
        network.reactions[id] = replace(network.reactions[id], count_formulas=formulas)
