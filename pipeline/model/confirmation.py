"""Runs whose numbers are reported. Those of someone else's model must hold on a second engine."""

from collections.abc import Sequence

import numpy as np

from pipeline.engines.simulator import Integrator
from pipeline.model.model import Model
from pipeline.model.spec import ModelSpec
from pipeline.model.steps import scoring_integrator
from pipeline.model.valued import GroupCounts
from pipeline.plans.plan import Plan
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.progress import log
from pipeline.runtime.wording import counted

# The engines may differ by this part of a count, and by this part of the population.
_AGREEMENT, _OF_POPULATION = 1e-4, 1e-9
# libRoadRunner's solver takes time with the cube of the species.
_MOST_SPECIES = 1_500


def confirmed_run(
    spec: ModelSpec, plan: Plan, engine: EngineName, measures: Sequence[str], times: np.ndarray
) -> GroupCounts:
    from pipeline.engines.kernel.steps import StiffError

    def run_on(integrator: Integrator, at: np.ndarray = times) -> GroupCounts:
        return Model(spec, plan.channel, integrator).run_by_group(plan, measures, at)

    integrator = scoring_integrator(spec, engine)
    if engine == "kernel" and spec.kernel_obstacles:
        _warn_once(spec, f"AMICI runs it, as the kernel cannot: {spec.kernel_obstacles[0]}.")
    if not spec.needs_second_engine or integrator.engine == "amici":
        return run_on(integrator)
    try:
        run = run_on(integrator)
    except StiffError:
        if engine == "kernel":
            raise
        return run_on(Integrator("amici"))
    if spec.size > _MOST_SPECIES:
        _warn_once(spec, "it is too large for libRoadRunner, so only a halved step checks it.")
        return run
    second, people = run_on(Integrator("roadrunner"), times[-1:]), spec.logistics.population.sum()
    for measure in measures:
        ours, theirs = run[measure][0, -1], second[measure][0, -1]
        for region in np.flatnonzero(
            ~np.isclose(ours, theirs, _AGREEMENT, _OF_POPULATION * people)
        ):
            raise ComputationError(
                f"The engines disagree on {counted(measure)} in {spec.logistics.regions[region]}: "
                f"the kernel gives {ours[region]:.6g}, and libRoadRunner {theirs[region]:.6g}. "
                "Try the engine amici."
            )
    return run


def _warn_once(spec: ModelSpec, text: str) -> None:
    if text not in (said := vars(spec).setdefault("_said", set())):
        said.add(text)
        log.warning("%s: %s", spec.logistics.name, text)
