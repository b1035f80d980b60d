"""A network as SBML Level 3 Version 2 core.

The text is put together here because libSBML's writer rounds numbers to 15 digits.
"""

from collections.abc import Mapping
from math import isnan
from pathlib import Path

from pipeline.network import Event, Network, Parameter, Reaction, Rule, SbmlCompartment, Species
from pipeline.network.rewriting import symbols
from pipeline.network.units import DURATION
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import write_text
from pipeline.sbml.write.annotations import (
    SBO_CONTINUOUS_FRAMEWORK,
    SBO_MATERIAL_ENTITY,
    SBO_PROCESS,
    annotated,
    with_terms,
)
from pipeline.sbml.write.clock import with_clock
from pipeline.sbml.write.markup import DECLARATION, element, list_of
from pipeline.sbml.write.mathml import MathWriter
from pipeline.sbml.write.short_formulas import with_short_formulas
from pipeline.sbml.write.units import UnitTable

SBML = "http://www.sbml.org/sbml/level3/version2/core"

_Count = tuple[str, str, str]  # a reaction, its side and a species


def to_sbml(network: Network) -> str:
    """The network as an SBML document. The same network always gives the same text."""
    units = UnitTable(network.time_unit)
    math = MathWriter(units.id)
    compartment, id = network.unused_id("population"), network.unused_id(network.id)
    rules = [
        element("assignmentRule", math.value(rule.expression), variable=rule.id)
        for rule in network.rules.values()
    ]
    count_ids = _count_ids(network)
    reactions = [_reaction(each, network, count_ids, math) for each in network.reactions.values()]
    parts = [
        list_of("listOfCompartments", _compartments(network, compartment)),
        list_of("listOfSpecies", _all_species(network, compartment)),
        list_of("listOfParameters", _parameters(network, units)),
        list_of("listOfInitialAssignments", _initial_assignments(network, count_ids, math)),
        list_of("listOfRules", rules),
        list_of("listOfReactions", reactions),
        list_of("listOfEvents", [_event(event, math) for event in network.events.values()]),
    ]
    time_units = units.id(DURATION)
    if id == compartment or id in count_ids.values():
        id = network.unused_id(f"{id}_model")
    model = annotated(
        "model",
        id,
        network.annotation,
        units.definitions(),
        *parts,
        notes=network.notes,
        name=network.name,
        sbo=SBO_CONTINUOUS_FRAMEWORK,
        substanceUnits="item",
        timeUnits=time_units,
        extentUnits="item",
    )
    document = element("sbml", model, xmlns=SBML, xmlns__sbml=SBML, level=3, version=2)
    return f"{DECLARATION}\n{document}\n"


def to_portable_sbml(network: Network) -> str:
    """As `to_sbml`, for other simulators: with short formulas, and an event at each switch."""
    return to_sbml(with_short_formulas(with_clock(network)))


def write_sbml(network: Network, path: str | Path) -> Path:
    """Write a network as SBML Level 3 Version 2, and return its path.

    Args:
        network: From `build_network` or `read_network`, or one of your own.
        path: The file to write.

    Example:
        pipeline.write_sbml(pipeline.build_network("huth"), "huth.xml")
    """
    return write_text(path, to_portable_sbml(network))


def _compartments(network: Network, common: str) -> list[str]:
    """`common` is the id of the one for all species that name none."""
    compartments, changing = list(network.compartments.values()), network.event_targets()
    if not compartments or not all(each.compartment for each in network.species.values()):
        compartments.append(SbmlCompartment(common))
    found = []
    for each in compartments:
        size = network.parameters[each.id].value if each.id in network.parameters else each.size
        found.append(
            annotated(
                "compartment",
                each.id,
                each.annotation,
                name=each.name,
                spatialDimensions="" if isnan(each.dimensions) else each.dimensions,
                size="" if each.id in network.rules else size,
                units="dimensionless",
                constant=each.id not in changing and each.id not in network.rules,
            )
        )
    return found


def _all_species(network: Network, common: str) -> list[str]:
    ruled, found = filter(_is_species, network.rules.values()), []
    everyone: list[Species | Rule] = [*network.species.values(), *ruled]
    for each in everyone:
        if each.compartment and each.compartment not in network.compartments:
            raise InputError(
                f"{each.id} is in compartment {each.compartment}, which network {network.id} "
                "does not have."
            )
        terms = each.terms if isinstance(each, Species) else ()
        found.append(
            annotated(
                "species",
                each.id,
                with_terms(each.annotation, terms),
                name=each.name,
                sbo=SBO_MATERIAL_ENTITY if terms else None,
                compartment=each.compartment or common,
                initialAmount=each.initial if isinstance(each, Species) else "",
                substanceUnits="item",
                hasOnlySubstanceUnits=True,
                boundaryCondition=isinstance(each, Rule) or bool(each.boundary),
                constant=False,
            )
        )
    return found


def _is_species(rule: Rule | None) -> bool:
    return rule is not None and bool(rule.compartment)


def _parameters(network: Network, units: UnitTable) -> list[str]:
    changing = network.event_targets() | network.rules.keys()
    ruled = (rule for rule in network.rules.values() if not _is_species(rule))
    quantities: list[Parameter | Rule] = [*network.parameters.values(), *ruled]
    return [
        annotated(
            "parameter",
            each.id,
            each.annotation,
            name=each.name,
            value=each.value if isinstance(each, Parameter) else "",
            units=units.id(each.unit),
            constant=each.id not in changing,
        )
        for each in quantities
        if each.id not in network.compartments
    ]


def _count_ids(network: Network) -> dict[_Count, str]:
    """An id for each stoichiometry that is a formula, which an initial assignment then sets."""
    counts = [
        (id, *place) for id, each in network.reactions.items() for place in each.count_formulas
    ]
    return {count: network.unused_id(f"count_{at}") for at, count in enumerate(counts, 1)}


def _initial_assignments(
    network: Network, count_ids: Mapping[_Count, str], math: MathWriter
) -> list[str]:
    formulas = network.initial_assignments | {
        id: network.reactions[reaction].count_formulas[side, species]
        for (reaction, side, species), id in count_ids.items()
    }
    return [
        element("initialAssignment", math.value(formula), symbol=id)
        for id, formula in formulas.items()
    ]


def _reaction(
    reaction: Reaction, network: Network, count_ids: Mapping[_Count, str], math: MathWriter
) -> str:
    def references(side: str, counts: Mapping[str, float]) -> list[str]:
        return [
            element(
                "speciesReference",
                id=count_ids.get((reaction.id, side, id), ""),
                species=id,
                stoichiometry=count,
                constant=True,
            )
            for id, count in counts.items()
        ]

    read = {
        id
        for id in symbols(reaction.rate)
        if id in network.species or _is_species(network.rules.get(id))
    }
    modifiers = sorted(read - reaction.reactants.keys() - reaction.products.keys())
    return annotated(
        "reaction",
        reaction.id,
        reaction.annotation,
        list_of("listOfReactants", references("reactants", reaction.reactants)),
        list_of("listOfProducts", references("products", reaction.products)),
        list_of(
            "listOfModifiers", [element("modifierSpeciesReference", species=id) for id in modifiers]
        ),
        element("kineticLaw", math.value(reaction.rate)),
        name=reaction.name,
        sbo=SBO_PROCESS,
        reversible=False,
    )


def _event(event: Event, math: MathWriter) -> str:
    assignments = [
        element("eventAssignment", math.value(value), variable=target)
        for target, value in event.assignments.items()
    ]
    return annotated(
        "event",
        event.id,
        event.annotation,
        element(
            "trigger",
            math.condition(event.trigger),
            initialValue=bool(event.initial_value),
            persistent=bool(event.persistent),
        ),
        "" if event.delay is None else element("delay", math.value(event.delay)),
        "" if event.priority is None else element("priority", math.value(event.priority)),
        list_of("listOfEventAssignments", assignments),
        name=event.name,
        useValuesFromTriggerTime=bool(event.use_values_from_trigger_time),
    )
