"""A network as SBML Level 3 Version 2 core.

The text is put together here because libSBML's writer rounds numbers to 15 digits.
"""

from collections.abc import Mapping
from pathlib import Path

from pipeline.network import Event, Network, Reaction, Species
from pipeline.network.expression import walk
from pipeline.network.units import DURATION
from pipeline.runtime.files import write_text
from pipeline.sbml.write.annotations import (
    SBO_CONTINUOUS_FRAMEWORK,
    SBO_PROCESS,
    UnitTable,
    annotation,
    notes,
)
from pipeline.sbml.write.clock import with_clock
from pipeline.sbml.write.markup import DECLARATION, element, list_of
from pipeline.sbml.write.mathml import MathWriter

SBML = "http://www.sbml.org/sbml/level3/version2/core"


def to_sbml(network: Network) -> str:
    """The network as an SBML document. The same network always gives the same text."""
    units = UnitTable(network.time_unit)
    math = MathWriter(units.id)
    compartment, id = network.unused_id("population"), network.unused_id(network.id)
    rules = [
        element("assignmentRule", math.value(rule.expression), variable=rule.id)
        for rule in network.rules.values()
    ]
    reactions = [_reaction(each, network, math) for each in network.reactions.values()]
    parts = [
        list_of("listOfCompartments", [_compartment(compartment)]),
        list_of("listOfSpecies", [_species(s, compartment) for s in network.species.values()]),
        list_of("listOfParameters", _parameters(network, units)),
        list_of("listOfRules", rules),
        list_of("listOfReactions", reactions),
        list_of("listOfEvents", [_event(event, math) for event in network.events.values()]),
    ]
    time_units = units.id(DURATION)
    model = element(
        "model",
        notes(network.notes),
        units.definitions(),
        *parts,
        id=network.unused_id(f"{id}_") if id == compartment else id,
        name=network.name,
        sboTerm=SBO_CONTINUOUS_FRAMEWORK,
        substanceUnits="item",
        timeUnits=time_units,
        extentUnits="item",
    )
    document = element("sbml", model, xmlns=SBML, xmlns__sbml=SBML, level=3, version=2)
    return f"{DECLARATION}\n{document}\n"


def to_portable_sbml(network: Network) -> str:
    """As `to_sbml`, with an event at each switching time for other simulators to stop at."""
    return to_sbml(with_clock(network))


def write_sbml(network: Network, path: str | Path) -> Path:
    """Write a network as SBML Level 3 Version 2, and return its path.

    Args:
        network: From `build_network` or `read_network`, or one of your own.
        path: The file to write.

    Example:
        pipeline.write_sbml(pipeline.build_network("huth"), "huth.xml")
    """
    return write_text(path, to_portable_sbml(network))


def _compartment(id: str) -> str:
    return element(
        "compartment", id=id, spatialDimensions=3, size=1, units="dimensionless", constant=True
    )


def _species(species: Species, compartment: str) -> str:
    metaid = f"meta_{species.id}" if species.terms else ""
    return element(
        "species",
        annotation(metaid, species.terms),
        metaid=metaid,
        id=species.id,
        name=species.name,
        compartment=compartment,
        initialAmount=species.initial,
        substanceUnits="item",
        hasOnlySubstanceUnits=True,
        boundaryCondition=bool(species.boundary),
        constant=False,
    )


def _parameters(network: Network, units: UnitTable) -> list[str]:
    changing = network.event_targets()
    given = [
        element(
            "parameter",
            id=id,
            name=parameter.name,
            value=parameter.value,
            units=units.id(parameter.unit),
            constant=id not in changing,
        )
        for id, parameter in network.parameters.items()
    ]
    ruled = [
        element("parameter", id=id, name=rule.name, units=units.id(rule.unit), constant=False)
        for id, rule in network.rules.items()
    ]
    return given + ruled


def _reaction(reaction: Reaction, network: Network, math: MathWriter) -> str:
    read = {node.id for node in walk(reaction.rate) if node.id in network.species}
    modifiers = sorted(read - reaction.reactants.keys() - reaction.products.keys())
    return element(
        "reaction",
        _side("listOfReactants", reaction.reactants),
        _side("listOfProducts", reaction.products),
        list_of(
            "listOfModifiers", [element("modifierSpeciesReference", species=id) for id in modifiers]
        ),
        element("kineticLaw", math.value(reaction.rate)),
        id=reaction.id,
        name=reaction.name,
        sboTerm=SBO_PROCESS,
        reversible=False,
    )


def _side(tag: str, counts: Mapping[str, float]) -> str:
    references = [
        element("speciesReference", species=id, stoichiometry=count, constant=True)
        for id, count in counts.items()
    ]
    return list_of(tag, references)


def _event(event: Event, math: MathWriter) -> str:
    assignments = [
        element("eventAssignment", math.value(value), variable=target)
        for target, value in event.assignments.items()
    ]
    return element(
        "event",
        element(
            "trigger",
            math.condition(event.trigger),
            initialValue=bool(event.initial_value),
            persistent=bool(event.persistent),
        ),
        "" if event.delay is None else element("delay", math.value(event.delay)),
        "" if event.priority is None else element("priority", math.value(event.priority)),
        list_of("listOfEventAssignments", assignments),
        id=event.id,
        useValuesFromTriggerTime=bool(event.use_values_from_trigger_time),
    )
