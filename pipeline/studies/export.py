"""A model and its plan, as a file that other simulators run."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import tomli_w

from pipeline.network import Network
from pipeline.papers.catalogue import Published, published_models
from pipeline.papers.reach.model import reach_network
from pipeline.papers.reach.scenario import ReachScenario, is_reach_scenario, load_reach_scenario
from pipeline.plans.strategies import baseline_of
from pipeline.plans.table import Allocation, as_plan, files_of, write_plan
from pipeline.runtime.defaults import Form
from pipeline.runtime.errors import InputError
from pipeline.runtime.files import refuse_overwrite, write_bytes
from pipeline.runtime.messages import suggestion
from pipeline.sbml.archive.pack import to_omex
from pipeline.sbml.archive.sedml import TimeCourse
from pipeline.sbml.read.system import finite_number
from pipeline.sbml.write.writer import write_sbml
from pipeline.scenario.axes import at
from pipeline.scenario.examples import bundled
from pipeline.scenario.linked.model_file import with_model_beside
from pipeline.scenario.load import ScenarioSource, document_toml, load_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.uncertainty import DRAWS
from pipeline.studies.network import build_network

SCENARIO_FILE, PLAN_FILE, DRAWS_FILE = "scenario.toml", "allocation.csv", "draws.csv"
_FEWEST_STEPS = 100


@dataclass(frozen=True)
class _Content:
    network: Network
    days: float
    deaths: tuple[str, ...] = ()
    attachments: Mapping[str, str] = field(default_factory=dict)
    inputs: tuple[Path, ...] = ()


def export(
    scenario: ScenarioSource | ReachScenario,
    path: str | Path,
    *,
    allocation: Allocation | None = None,
    form: Form = "aggregated",
    overrides: Mapping[str, object] | None = None,
) -> Path:
    """Write a model for other simulators. The same inputs give the same bytes.

    Args:
        scenario: A bundled name, a TOML file, a dict, a Scenario, or one of the papers' models.
        path: A .xml file gets SBML; a .omex file, an archive with the experiment and inputs too.
        allocation: The plan, as a file, a DataFrame or a Plan; by default, the baseline.
        form: How infections are written; see `build_network`.
        overrides: Values to change by dotted key, or for a paper's model by SBML id.

    Example:
        pipeline.export("huth", "huth.omex")
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".xml", ".sbml", ".omex"):
        raise InputError(f"{path} must end in .xml (SBML) or .omex (a COMBINE archive).")
    content = _content(scenario, allocation, form, overrides or {})
    refuse_overwrite(path, content.inputs)
    if suffix != ".omex":
        return write_sbml(content.network, path)
    # Every whole day is an output time, if the horizon is a whole day.
    days = math.ceil(content.days)
    outputs = {"deaths": content.deaths} if content.deaths else {}
    course = TimeCourse(content.days, days * math.ceil(_FEWEST_STEPS / days), outputs)
    return write_bytes(path, to_omex(content.network, course, content.attachments))


def _content(
    source: ScenarioSource | ReachScenario,
    allocation: Allocation | None,
    form: Form,
    overrides: Mapping[str, object],
) -> _Content:
    if isinstance(source, Scenario):
        return _epidemic(load_scenario(source, overrides), allocation, form)
    if isinstance(source, ReachScenario):
        return _reach(load_reach_scenario(source, overrides), allocation, form)
    if not isinstance(source, Mapping) and _names_no_scenario(source):
        published = published_models()
        if str(source) in published:
            _refuse_plan(str(source), allocation, form, "`overrides` changes its values by SBML id")
            return _published(published[str(source)], overrides)
        if not Path(source).suffix:
            names = [*bundled(), *published]
            raise InputError(
                f"{source} is neither a file nor a bundled model ({', '.join(names)})."
                + suggestion(str(source), names)
            )
    if is_reach_scenario(source):
        return _reach(load_reach_scenario(source, overrides), allocation, form)
    return _epidemic(load_scenario(source, overrides), allocation, form)


def _names_no_scenario(source: str | Path) -> bool:
    try:
        return str(source) not in bundled() and not Path(source).exists()
    except OSError:  # The scenario's reader says why.
        return False


def _epidemic(scenario: Scenario, allocation: Allocation | None, form: Form) -> _Content:
    inputs = scenario.inputs + files_of([allocation])
    plan = baseline_of(scenario) if allocation is None else as_plan(scenario, allocation)
    network = build_network(scenario, plan, form)
    deaths = (*(id for id in network.rules if id.startswith("deaths_")), "total_deaths")
    with tempfile.TemporaryDirectory() as folder:
        table = write_plan(scenario, plan, Path(folder, PLAN_FILE)).read_bytes().decode()
    attachments = _scenario_files(scenario) | {PLAN_FILE: table}
    return _Content(network, scenario.days, deaths, attachments, inputs)


def _scenario_files(scenario: Scenario) -> dict[str, str]:
    """The scenario as it opens anywhere: it names no file but those beside it."""
    document, tables = with_model_beside(scenario.document)
    if isinstance(at(document, "fit", "data"), str):
        document["fit"] = {key: value for key, value in document["fit"].items() if key != "data"}
    if columns := at(document, "uncertainty", DRAWS):  # too many numbers for a TOML file
        tables[DRAWS_FILE] = pd.DataFrame(columns).to_csv(index=False, lineterminator="\n")
        document["uncertainty"] = document["uncertainty"] | {DRAWS: DRAWS_FILE}
    return {SCENARIO_FILE: document_toml(document)} | tables


def _reach(scenario: ReachScenario, allocation: Allocation | None, form: Form) -> _Content:
    advice = "its plan is set by plan.high_share and plan.reach_ratio"
    _refuse_plan(scenario.name, allocation, form, advice)
    attachments = {SCENARIO_FILE: tomli_w.dumps(scenario.model_dump(exclude_none=True))}
    return _Content(reach_network(scenario), scenario.days, ("dead",), attachments, scenario.inputs)


def _published(model: Published, overrides: Mapping[str, object]) -> _Content:
    values = {id: finite_number(f"`overrides` {id}", str(value)) for id, value in overrides.items()}
    network = model.network.with_values(values)
    return _Content(network, model.days, ("dead",) if "dead" in network.species else ())


def _refuse_plan(name: str, allocation: Allocation | None, form: Form, advice: str) -> None:
    if allocation is not None:
        raise InputError.about(f"{name} takes no `allocation`; {advice}.")
    if form != "aggregated":
        raise InputError.about(f"{name} has only one form; leave out `form`.")
