"""From a scenario to its declared model."""

from functools import lru_cache

from pipeline.epidemic.spec import StagesSpec
from pipeline.model.spec import ModelSpec
from pipeline.scenario.scenario import Scenario


@lru_cache(maxsize=4)
def compile_scenario(scenario: Scenario) -> ModelSpec:
    """This is quick: the network is built only when something runs or writes it."""
    if scenario.sbml is None:
        return StagesSpec(scenario)
    from pipeline.external.disease.spec import SbmlSpec  # which loads libSBML

    return SbmlSpec(scenario)
