"""The keys of a scenario whose disease is an SBML model."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from pipeline.readers.sections import Section
from pipeline.scenario.schema import Label, ScenarioFile


class Roles(Section):
    """Each role is a list of ids, or with ages, a table or list of such lists."""

    people: Any = None
    vaccinate: Any = None
    infections: Any = None
    deaths: Any = None
    measures: dict[str, Any] = Field({}, max_length=40)
    set: dict[str, Any] = Field({})


class SbmlSection(Roles):
    """Loading puts the `text` of the file, and its name as `source`, in the place of `file`."""

    file: str | None = None
    text: str | None = None
    source: str = ""
    time_unit_days: Annotated[float, Field(ge=1e-6, le=1e4)] = 1.0
    infectious: list[str] = Field([])
    force: list[str] = Field([])
    labels: dict[str, Label] = Field({})  # what measures are called, by name


class SbmlRegion(Roles):
    people_per_unit: Any = None


class SbmlScenarioFile(ScenarioFile):
    sbml: SbmlSection
    regions: Annotated[dict[str, SbmlRegion], Field(min_length=1)]  # type: ignore[assignment]
    # The model takes their place, which `read_own_model` explains to a file that has them.
    disease: Any = None
    variants: Any = None
    stages: Any = None


def schema_of(document: Mapping[str, Any]) -> type[ScenarioFile]:
    return SbmlScenarioFile if "sbml" in document else ScenarioFile
