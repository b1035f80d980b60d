"""Plans under the scenario's uncertain values."""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.draws import Draws, draws_of
from pipeline.model.model import Model
from pipeline.model.sampling import as_changes, draw, joint_count
from pipeline.model.steps import halved, integrators, scoring_integrator, search_integrator
from pipeline.plans.economics import NET_COST, QALYS
from pipeline.plans.plan import Plan
from pipeline.plans.strategies import baseline_of
from pipeline.results.uncertain import UncertainOutcome
from pipeline.runtime.defaults import EngineName
from pipeline.runtime.errors import InputError
from pipeline.scenario.scenario import Scenario
from pipeline.search.effort import budget_for, is_large
from pipeline.search.goal import risk_weights
from pipeline.tasks.runner import Runner

MAX_SETS = 4096
# Quasi-random points are not independent, so the interval comes from separate scrambles.
_SCRAMBLES = 16
_SEARCH, _SCORING = 1, 2
_LONG_STEP_ERROR = 1e-3


def _only_joint(scenario: Scenario) -> bool:
    return all(each.draws is not None for each in scenario.uncertainty)


def draws_for(scenario: Scenario, drawn: dict[str, np.ndarray]) -> Draws:
    try:
        return draws_of(compile_scenario(scenario), as_changes(drawn))
    except InputError as error:
        raise InputError(
            f"A value drawn from [uncertainty] is not allowed; narrow its distribution. {error}"
        ) from error


def search_cases(scenario: Scenario, count: int | None, seed: int) -> Draws:
    if not scenario.uncertainty:
        raise InputError(
            f"{scenario.name} has no [uncertainty] table, which a robust plan needs. Add one, such "
            'as "disease.transmission_rate" = { uniform = [0.27, 0.33] }.'
        )
    if count is None:
        count = budget_for(scenario).sets
    if not 2 <= count <= MAX_SETS:
        raise InputError.about(f"`samples` is {count}; a robust plan takes 2 to {MAX_SETS:,}.")
    count = min(count, joint_count(scenario.uncertainty)) if _only_joint(scenario) else count
    return draws_for(scenario, draw(scenario.uncertainty, count, seed, _SEARCH))


@dataclass(frozen=True, eq=False)
class _Scramble:
    scenario: Scenario
    plans: tuple[Plan, ...]  # the baseline first
    engine: EngineName
    drawn: dict[str, np.ndarray]
    long_step: float = 0.0


def _find_long_step(task: _Scramble) -> dict[str, float]:
    """The longest that scores every plan as the model itself does, or 0."""

    spec = compile_scenario(task.scenario)

    def deaths(integrator: Integrator) -> np.ndarray:
        runs = (Model(spec, plan.channel, integrator).run(plan, ["deaths"]) for plan in task.plans)
        return np.array([run["deaths"] for run in runs])

    exact = deaths(scoring_integrator(spec, "kernel"))
    for each in integrators(spec, task.plans[0], task.engine, long_steps=True):
        if each.long_steps and np.allclose(deaths(each), exact, _LONG_STEP_ERROR, 0.01):
            return {"step": each.step or 0.0}
    return {"step": 0.0}


def _run_scramble(task: _Scramble) -> dict[str, np.ndarray]:
    scenario, draws = task.scenario, draws_for(task.scenario, task.drawn)
    spec, integrator = compile_scenario(scenario), Integrator("kernel", task.long_step, True)
    if not task.long_step:
        integrator = halved(search_integrator(spec, task.plans[0], task.engine, draws))
    economics = scenario.programme.economics
    valued = [QALYS, NET_COST] if economics and economics.qalys else []
    measures = ["deaths", scenario.objective, spec.fairness, *valued]
    runs = [Model(spec, p.channel, integrator, draws).run(p, measures) for p in task.plans]

    def totals(measure: str) -> np.ndarray:
        return np.array([run[measure].sum(axis=(1, 2)) for run in runs])

    record = {"deaths": np.array([run["deaths"][:, 0] for run in runs])}
    record["burdens"] = np.array([run[spec.fairness][:, 0] for run in runs])
    record["objectives"] = totals(scenario.objective)
    if valued:
        per_qaly = np.array([each.economics.per_qaly for each in draws.valuations])
        record |= {"qalys": totals(QALYS), "costs": totals(NET_COST) - per_qaly * totals(QALYS)}
    return record


def score_under_uncertainty(
    scenario: Scenario,
    plans: list[Plan],
    engine: EngineName,
    seed: int,
    runner: Runner,
    quick: bool = False,
) -> list[UncertainOutcome]:
    """The baseline's score and then each plan's, all on the same sample."""
    draws = _scoring_sample(scenario, budget_for(scenario, quick).scoring_sets, seed)
    compared = (baseline_of(scenario), *plans)
    step = 0.0
    if (
        joint_count(scenario.uncertainty) and is_large(scenario) and engine != "amici"
    ):  # a fit's, say
        probe = _Scramble(scenario, compared, engine, {})
        step = runner.map(_find_long_step, [probe], label="step")[0]["step"]
    tasks = [_Scramble(scenario, compared, engine, drawn, step) for drawn in draws]
    records = runner.map(_run_scramble, tasks, label="parameter sets")
    found = {key: np.concatenate([each[key] for each in records], axis=1) for key in records[0]}
    by_plan = zip(found["deaths"], found["objectives"], found["burdens"], strict=True)
    drawn = {key: np.concatenate([each[key] for each in draws]) for key in draws[0]}
    scores = [_summarise(scenario, *own, found["burdens"][0], drawn) for own in by_plan]
    if "costs" not in found:
        return scores
    valued = zip(scores, found["qalys"], found["costs"], strict=True)
    return [replace(score, qalys_lost=qalys, costs=costs) for score, qalys, costs in valued]


def _scoring_sample(scenario: Scenario, size: int, seed: int) -> list[dict[str, np.ndarray]]:
    """Fresh scrambles. Joint draws are finite: each is used once, if they are not too many."""
    if not _only_joint(scenario):
        return [
            draw(scenario.uncertainty, size, seed, _SCORING, number) for number in range(_SCRAMBLES)
        ]
    rows = np.arange(joint_count(scenario.uncertainty))
    if len(rows) > size * _SCRAMBLES:  # from the other end of the order that a search takes
        rows = np.random.default_rng([seed, _SEARCH]).permutation(rows)[-size * _SCRAMBLES :]
    parts = (rows[first : first + size] for first in range(0, len(rows), size))
    return [
        {each.key: each.draws[part] for each in scenario.uncertainty if each.draws is not None}
        for part in parts
    ]


def _summarise(
    scenario: Scenario,
    deaths: np.ndarray,
    objectives: np.ndarray,
    burdens: np.ndarray,
    baseline: np.ndarray,
    drawn: dict[str, np.ndarray],
) -> UncertainOutcome:
    """`burdens` are the measure of fairness by set and region, and `baseline` the baseline's."""
    from scipy.special import stdtrit

    totals = deaths.sum(axis=1)
    independent = len(totals) if _only_joint(scenario) else _SCRAMBLES
    mean, error = float(totals.mean()), totals.reshape(independent, -1).mean(axis=1).std(ddof=1)
    reach = float(stdtrit(independent - 1, 0.975) * error / np.sqrt(independent))
    low, high = np.quantile(totals, [0.05, 0.95]).tolist()
    worse = (burdens > baseline + 1e-6 * (np.abs(baseline) + 1)).mean(axis=0)
    return UncertainOutcome(
        expected_total_deaths=mean,
        interval=(mean - reach, mean + reach),
        spread=(low, high),
        cvar_total_deaths=float(risk_weights(totals, "cvar") @ totals),
        expected_deaths=dict(zip(scenario.regions, deaths.mean(axis=0).tolist(), strict=True)),
        chance_worse_off=dict(zip(scenario.regions, worse.tolist(), strict=True)),
        expected_burdens=dict(zip(scenario.regions, burdens.mean(axis=0).tolist(), strict=True)),
        sets=len(totals),
        drawn=drawn,
        total_deaths=totals,
        objectives=objectives,
        fresh=not _only_joint(scenario),
    )
