"""Small SBML models from short text, written by libSBML, and libRoadRunner's view of them."""

import re
from pathlib import Path

import libsbml
import numpy as np

EXAMPLE = Path(__file__).parents[2] / "examples" / "two_ages.xml"


def sketch(text, level=(3, 2), edit=None):
    """One statement a line:

    compartment c = 2          species S = 5 in c [concentration|boundary|constant|factor=ID]
    parameter k = 1            function f = lambda(x, 2 * x)
    initial k = EXPR           rule k = EXPR          rate k = EXPR       algebraic EXPR
    reaction r: 2 A + B -> C; EXPR [; local = 1]      (<-> if reversible)
    event e: TRIGGER; S = EXPR [; k = EXPR]
    """
    document = libsbml.SBMLDocument(*level)
    model = document.createModel()
    model.setId("sketch")
    lines = [line.strip().split(" ", 1) for line in text.strip().splitlines()]
    for kind, rest in lines:
        _STATEMENTS[kind](model, rest)
    if not model.getNumCompartments():
        _compartment(model, "c = 1")
    if edit:
        edit(model)
    return libsbml.writeSBMLToString(document)


def save(folder, text, level=(3, 2), edit=None):
    path = folder / "model.xml"
    path.write_text(sketch(text, level, edit), encoding="utf-8")
    return path


def roadrunner_amounts(path, until, points, ids, **values):
    import roadrunner

    judge = roadrunner.RoadRunner(str(path))
    judge.integrator.relative_tolerance = 1e-11
    judge.integrator.absolute_tolerance = 1e-13
    for id, value in values.items():
        judge[f"init({id})"] = value
    judge.resetAll()
    return np.array(judge.simulate(0, until, points, list(ids)))


def assert_within_range(ours, theirs, fraction=1e-6):
    spans = np.maximum(np.ptp(theirs, axis=0), 1e-6 * np.abs(theirs).max(axis=0))
    errors = np.abs(np.asarray(ours) - theirs).max(axis=0)
    assert (errors <= fraction * spans).all(), errors / spans


def formula(model, text):
    tree = libsbml.parseL3FormulaWithModel(text, model)
    assert tree is not None, libsbml.getLastParseL3Error()
    return tree


def _pair(text):
    id, _, value = text.partition("=")
    return id.strip(), value.strip()


def _quantity(element, text, setter):
    id, value = _pair(text)
    element.setId(id)
    element.setConstant(True)
    if value:
        getattr(element, setter)(float(value))


def _compartment(model, text):
    _quantity(model.createCompartment(), text, "setSize")


def _species(model, text):
    id, _, value, *words = text.split()
    species = model.createSpecies()
    concentration = "concentration" in words
    setter = "setInitialConcentration" if concentration else "setInitialAmount"
    _quantity(species, f"{id} = {value}", setter)
    species.setCompartment(words[1] if "in" in words else "c")
    species.setHasOnlySubstanceUnits(not concentration)
    species.setBoundaryCondition("boundary" in words or "constant" in words)
    species.setConstant("constant" in words)
    for word in words:
        if word.startswith("factor="):
            species.setConversionFactor(word[7:])


def _defining(create, setter, changes=False):
    def add(model, text):
        id, value = _pair(text)
        if changes and (target := model.getElementBySId(id)):
            target.setConstant(False)
        element = getattr(model, create)()
        getattr(element, setter)(id)
        element.setMath(formula(model, value))

    return add


def _reaction(model, text):
    head, rate, *local = text.split(";")
    id, left, arrow, right = re.fullmatch(r"(\w+):(.*?)(<?->)(.*)", head).groups()
    reaction = model.createReaction()
    reaction.setId(id)
    reaction.setReversible(arrow == "<->")
    reaction.setFast(False)
    for side, create in ((left, reaction.createReactant), (right, reaction.createProduct)):
        for *count, species in map(str.split, filter(str.strip, side.split("+"))):
            part = create()
            part.setSpecies(species)
            part.setConstant(True)
            if count and count[0].isidentifier():
                part.setId(count[0])
            else:
                part.setStoichiometry(float(*count or [1]))
    law = reaction.createKineticLaw()
    law.setMath(formula(model, rate))
    for each in local:
        parameter = law.createLocalParameter() if model.getLevel() == 3 else law.createParameter()
        parameter.setId(_pair(each)[0])
        parameter.setValue(float(_pair(each)[1]))


def _event(model, text):
    head, *assignments = text.split(";")
    id, condition = head.split(":")
    event = model.createEvent()
    event.setId(id)
    event.setUseValuesFromTriggerTime(True)
    trigger = event.createTrigger()
    trigger.setMath(formula(model, condition))
    trigger.setInitialValue(True)
    trigger.setPersistent(True)
    for target, value in map(_pair, assignments):
        model.getElementBySId(target).setConstant(False)
        assignment = event.createEventAssignment()
        assignment.setVariable(target)
        assignment.setMath(formula(model, value))


_STATEMENTS = {
    "compartment": _compartment,
    "species": _species,
    "parameter": lambda model, text: _quantity(model.createParameter(), text, "setValue"),
    "function": _defining("createFunctionDefinition", "setId"),
    "initial": _defining("createInitialAssignment", "setSymbol"),
    "rule": _defining("createAssignmentRule", "setVariable", changes=True),
    "rate": _defining("createRateRule", "setVariable", changes=True),
    "algebraic": lambda model, text: model.createAlgebraicRule().setMath(formula(model, text)),
    "reaction": _reaction,
    "event": _event,
}
