"""Someone's SBML as a reaction network, for the kernel and the stochastic methods."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pipeline.network import Event, Expr, Network, Parameter, Species
from pipeline.network.expression import evaluate, symbol
from pipeline.network.rewriting import needed_by, substitute, symbols
from pipeline.sbml.read.load import raise_some
from pipeline.sbml.read.system import Overrides, System
from pipeline.sbml.read.translate import read_system


def read_network(path: str | Path, overrides: Overrides | None = None) -> Network:
    """Read a model as a Network; refuse whatever a network cannot hold.

    Species are amounts. One that an assignment rule defines is a rule of the same id.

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
    values = system.initial_values()
    network = Network(system.id, time_unit=system.time_unit or "day", name=system.name)
    species = set(system.species)
    used = symbols(*system.asked, *(e for _, e in system.formulas())) | system.changing
    for id in system.initial:
        value, name = values[id], system.names.get(id, "")
        if id in species:
            amount = float(round(value)) if _is_count(value) else value
            network.add(Species(id, amount, name, boundary=id in system.boundary))
        elif id in used or (id in system.parameters and not math.isnan(value)):
            network.add(Parameter(id, value, name))
    # A network has one set of ids, so the rule for a reaction's rate needs its own.
    taken, renamed = {*system.names, *system.initial, *system.rules, *system.events}, {}
    for id in system.reactions:
        if id in system.rules:
            renamed[id] = f"{id}_rate"
            while renamed[id] in taken:
                renamed[id] += "_"
            taken.add(renamed[id])

    def rename(expression: Expr) -> Expr:
        if not renamed:
            return expression
        return substitute(expression, lambda id: symbol(renamed.get(id, id)))

    def counts(side: Mapping[str, Expr]) -> dict[str, float]:
        # Reactions do not change a species that a rule defines.
        return {id: evaluate(n, values) for id, n in side.items() if id in network.species}

    for id, expression in system.rules.items():
        network.add_rule(renamed.get(id, id), rename(expression), name=system.names.get(id, ""))
    for id, reaction in system.reactions.items():
        sides = counts(reaction.reactants), counts(reaction.products)
        network.add_reaction(id, *sides, rate=rename(reaction.rate), name=system.names[id])
    for event in system.events.values():
        network.add_event(event.rewritten(rename))
    return network, list(map(rename, system.asked))
