"""vaxalloc: decide who gets scarce vaccine, and when.

The names in `__all__` are the public interface, and keep working in later releases.
Each is imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeline.build import BuildResult as BuildResult
    from pipeline.build import run_build as run_build
    from pipeline.models.baselines import baseline_plan as baseline_plan
    from pipeline.models.epidemic import build_network as build_network
    from pipeline.network import Network as Network
    from pipeline.runtime.errors import ComputationError as ComputationError
    from pipeline.runtime.errors import InputError as InputError
    from pipeline.runtime.errors import VaxallocError as VaxallocError
    from pipeline.sbml.reader import read_network as read_network
    from pipeline.sbml.writer import write_sbml as write_sbml
    from pipeline.scenario.allocation import read_allocation as read_allocation
    from pipeline.scenario.allocation import write_allocation as write_allocation
    from pipeline.scenario.examples import init as init
    from pipeline.scenario.load import load_scenario as load_scenario
    from pipeline.scenario.plan import Plan as Plan
    from pipeline.scenario.settings import Scenario as Scenario
    from pipeline.studies.check import check as check
    from pipeline.studies.coverage import CoverageResult as CoverageResult
    from pipeline.studies.coverage import coverage as coverage
    from pipeline.studies.export import export as export
    from pipeline.studies.frontier import FrontierResult as FrontierResult
    from pipeline.studies.frontier import frontier as frontier
    from pipeline.studies.optimize import OptimizeResult as OptimizeResult
    from pipeline.studies.optimize import optimize as optimize
    from pipeline.studies.outcome import Outcome as Outcome
    from pipeline.studies.reach import ReachResult as ReachResult
    from pipeline.studies.reach import reach as reach
    from pipeline.studies.reach_sensitivity import reach_sensitivity as reach_sensitivity
    from pipeline.studies.sbml_optimize import SbmlOptimum as SbmlOptimum
    from pipeline.studies.sbml_optimize import optimize_sbml as optimize_sbml
    from pipeline.studies.sbml_simulate import simulate_sbml as simulate_sbml
    from pipeline.studies.simulate import SimulateResult as SimulateResult
    from pipeline.studies.simulate import simulate as simulate
    from pipeline.studies.stockpile import StockpileResult as StockpileResult
    from pipeline.studies.stockpile import stockpile as stockpile
    from pipeline.studies.sweep import SweepResult as SweepResult
    from pipeline.studies.sweep import sweep as sweep

__version__ = "0.1.0"

_HOMES = {
    "BuildResult": "build",
    "run_build": "build",
    "baseline_plan": "models.baselines",
    "build_network": "models.epidemic",
    "Network": "network",
    "ComputationError": "runtime.errors",
    "InputError": "runtime.errors",
    "VaxallocError": "runtime.errors",
    "read_network": "sbml.reader",
    "write_sbml": "sbml.writer",
    "read_allocation": "scenario.allocation",
    "write_allocation": "scenario.allocation",
    "init": "scenario.examples",
    "load_scenario": "scenario.load",
    "Plan": "scenario.plan",
    "Scenario": "scenario.settings",
    "check": "studies.check",
    "CoverageResult": "studies.coverage",
    "coverage": "studies.coverage",
    "export": "studies.export",
    "FrontierResult": "studies.frontier",
    "frontier": "studies.frontier",
    "OptimizeResult": "studies.optimize",
    "optimize": "studies.optimize",
    "Outcome": "studies.outcome",
    "ReachResult": "studies.reach",
    "reach": "studies.reach",
    "reach_sensitivity": "studies.reach_sensitivity",
    "SbmlOptimum": "studies.sbml_optimize",
    "optimize_sbml": "studies.sbml_optimize",
    "simulate_sbml": "studies.sbml_simulate",
    "SimulateResult": "studies.simulate",
    "simulate": "studies.simulate",
    "StockpileResult": "studies.stockpile",
    "stockpile": "studies.stockpile",
    "SweepResult": "studies.sweep",
    "sweep": "studies.sweep",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'pipeline' has no attribute {name!r}")
    return getattr(import_module(f"pipeline.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
