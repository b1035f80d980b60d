"""A time course of a network as a SED-ML experiment (Level 1 Version 3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipeline.network import Network
from pipeline.sbml.write.markup import DECLARATION, element, list_of
from pipeline.sbml.write.mathml import MATHML
from pipeline.sbml.write.writer import SBML

_SEDML = "http://sed-ml.org/sed-ml/level1/version3"
_CVODE, _RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = "KISAO:0000019", "KISAO:0000209", "KISAO:0000211"
_TOLERANCES = {_RELATIVE_TOLERANCE: 1e-9, _ABSOLUTE_TOLERANCE: 1e-7}


@dataclass(frozen=True)
class TimeCourse:
    """A run from time 0 in equal `steps`. Every species is reported, as "trajectories".

    Each entry of `outputs` names one more report, with a plot, and lists its species or rules.
    """

    until: float
    steps: int
    outputs: Mapping[str, Sequence[str]] = field(default_factory=dict)


def to_sedml(network: Network, course: TimeCourse, source: str) -> str:
    """The experiment, for the network's SBML at the relative path `source`."""
    reports = {"trajectories": list(network.species), **course.outputs}
    shown = dict.fromkeys(id for ids in reports.values() for id in ids)
    generators = [_generator("time", f"Time ({network.time_unit})", symbol="urn:sedml:symbol:time")]
    generators += [_quantity(network, id) for id in shown]
    outputs = [_report(name, ids) for name, ids in reports.items()]
    outputs += [_plot(name, ids) for name, ids in (course.outputs or reports).items()]
    model = element("model", id="model", language="urn:sedml:language:sbml", source=source)
    task = element("task", id="task", modelReference="model", simulationReference="time_course")
    document = element(
        "sedML",
        list_of("listOfSimulations", [_simulation(course)]),
        list_of("listOfModels", [model]),
        list_of("listOfTasks", [task]),
        list_of("listOfDataGenerators", generators),
        list_of("listOfOutputs", outputs),
        xmlns=_SEDML,
        xmlns__sbml=SBML,
        level=1,
        version=3,
    )
    return f"{DECLARATION}\n{document}\n"


def _simulation(course: TimeCourse) -> str:
    settings = [
        element("algorithmParameter", kisaoID=term, value=value)
        for term, value in _TOLERANCES.items()
    ]
    return element(
        "uniformTimeCourse",
        element("algorithm", list_of("listOfAlgorithmParameters", settings), kisaoID=_CVODE),
        id="time_course",
        initialTime=0,
        outputStartTime=0,
        outputEndTime=course.until,
        numberOfPoints=course.steps,  # Despite its name, this counts intervals.
    )


def _quantity(network: Network, id: str) -> str:
    if id in network.species:
        name, path = network.species[id].name, "sbml:listOfSpecies/sbml:species"
    elif network.rules[id].compartment:
        name, path = network.rules[id].name, "sbml:listOfSpecies/sbml:species"
    else:
        name, path = network.rules[id].name, "sbml:listOfParameters/sbml:parameter"
    return _generator(f"value_{id}", name or id, target=f"/sbml:sbml/sbml:model/{path}[@id='{id}']")


def _generator(id: str, name: str, **reference: str) -> str:
    variable = element("variable", id=f"variable_{id}", **reference, taskReference="task")
    formula = f'<math xmlns="{MATHML}"><ci>variable_{id}</ci></math>'
    return element(
        "dataGenerator", list_of("listOfVariables", [variable]), formula, id=id, name=name
    )


def _report(name: str, ids: Sequence[str]) -> str:
    columns = [("time", "time"), *((id, f"value_{id}") for id in ids)]
    data = [
        element("dataSet", id=f"column_{name}_{index}", label=label, dataReference=generator)
        for index, (label, generator) in enumerate(columns)
    ]
    return element("report", list_of("listOfDataSets", data), id=name, name=name.capitalize())


def _plot(name: str, ids: Sequence[str]) -> str:
    curves = [
        element(
            "curve",
            id=f"curve_{name}_{index}",
            name=id,
            logX=False,
            logY=False,
            xDataReference="time",
            yDataReference=f"value_{id}",
        )
        for index, id in enumerate(ids)
    ]
    curve_list = list_of("listOfCurves", curves)
    return element("plot2D", curve_list, id=f"plot_{name}", name=name.capitalize())
