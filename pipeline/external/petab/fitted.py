"""The model's own file, with other values in it."""

from collections.abc import Mapping

import libsbml

from pipeline.sbml.read.load import load_document


def with_values(label: str, text: str, values: Mapping[str, float]) -> str:
    """The model with these values, which also replace initial assignments. New ids are added."""
    document = load_document(label, text)
    model = document.getModel()
    for id, value in values.items():
        model.removeInitialAssignment(id)
        if species := model.getSpecies(id):
            sizeless = model.getCompartment(species.getCompartment()).getSpatialDimensions() == 0
            as_amount = species.getHasOnlySubstanceUnits() or (sizeless and model.getLevel() == 2)
            (species.setInitialAmount if as_amount else species.setInitialConcentration)(value)
        elif compartment := model.getCompartment(id):
            compartment.setSize(value)
        elif reference := model.getSpeciesReference(id):
            reference.setStoichiometry(value)
        else:
            parameter = model.getParameter(id)
            if parameter is None:
                parameter = model.createParameter()
                parameter.setId(id)
                parameter.setConstant(True)
            parameter.setValue(value)
    return str(libsbml.writeSBMLToString(document))
