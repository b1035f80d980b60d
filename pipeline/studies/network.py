"""A scenario's reaction network."""

from pipeline.compiler import compile_scenario
from pipeline.model.plan_block import network_with, written_plan_block
from pipeline.network import Network
from pipeline.plans.plan import Plan, check_plan
from pipeline.plans.strategies import baseline_of, no_vaccine, pro_rata_spline
from pipeline.runtime.defaults import ChannelName, Form
from pipeline.runtime.errors import InputError
from pipeline.scenario.about import model_annotation
from pipeline.scenario.load import ScenarioSource, load_scenario
from pipeline.scenario.scenario import Scenario


def build_network(
    scenario: ScenarioSource, plan: Plan | None = None, form: Form = "aggregated"
) -> Network:
    """The scenario's reaction network, with a plan in it.

    Args:
        scenario: A bundled name, a TOML file, a dict or a Scenario.
        plan: By default, the baseline.
        form: "pairwise" has one mass-action infection for each pair of compartments, as in the
            thesis; "aggregated" has one for each susceptible compartment and variant, and is the
            form to run. Both have the same ODE and the same stochastic process.

    Example:
        pipeline.write_sbml(pipeline.build_network("huth", form="pairwise"), "huth.xml")
    """
    scenario = load_scenario(scenario)
    if form not in ("pairwise", "aggregated"):
        raise InputError.about(f"`form` is {form!r}; it must be pairwise or aggregated.")
    plan = plan or baseline_of(scenario)
    check_plan(scenario, plan)
    network = network_with(compile_scenario(scenario), plan, form)
    network.annotation = model_annotation(scenario.document, network.annotation)
    return network


def plan_parameter_ids(scenario: Scenario, channel: ChannelName) -> list[str]:
    """The parameters of `build_network`'s network that hold the plan."""
    plan = pro_rata_spline(scenario) if channel == "spline" else no_vaccine(scenario)
    return written_plan_block(compile_scenario(scenario), plan).ids()
