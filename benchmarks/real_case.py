"""The EU's spring of 2021, planned on 1 February and judged on the model fitted to all of it.

python benchmarks/real_case.py
"""

import logging

import numpy as np

import pipeline
from pipeline.compiler import compile_scenario
from pipeline.engines.simulator import Integrator
from pipeline.model.measures import PENDING_DEATHS
from pipeline.model.model import Model
from pipeline.plans.strategies import no_vaccine
from pipeline.studies.uncertainty import draws_for

CUT, DAY = "2021-02-01", 28


def deaths(scenario: pipeline.Scenario, plans: list[pipeline.Plan]) -> np.ndarray:
    """From the cut to the horizon, and due after it; axes (plan, that, draw, region)."""
    draws = draws_for(scenario, {each.key: each.draws for each in scenario.uncertainty})
    model = Model(
        compile_scenario(scenario), "step", Integrator("kernel", 1.0, long_steps=True), draws
    )
    runs = (model.run(plan, ["deaths", PENDING_DEATHS], [DAY, scenario.days]) for plan in plans)
    return np.array(
        [[np.diff(run["deaths"], axis=1)[:, 0], run[PENDING_DEATHS][:, 1]] for run in runs]
    )


def interval(values: np.ndarray, form: str) -> str:
    low, high = np.quantile(values, [0.05, 0.95])
    return f"{values.mean():{form}} ({low:{form}} to {high:{form}})"


def main() -> None:
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    walk = pipeline.load_scenario("eu27-2021", {"fit.response": False, "fit.drift": 0.25})
    early, late = pipeline.fit(walk, until=CUT).scenario, pipeline.fit(walk).scenario
    hindsight = pipeline.load_scenario(late, {"history.until": DAY})
    searches = {
        "Planned on 1 February": pipeline.optimize(early, robust="mean"),
        "With hindsight, unrestricted": pipeline.optimize(
            pipeline.load_scenario(hindsight, {"uncertainty": {}}), constraint="none"
        ),
    }
    plans = {"No first dose after 1 February": no_vaccine(hindsight)}
    plans["Oldest first, by population"] = pipeline.baseline_plan(hindsight)
    plans |= {name: each.plan for name, each in searches.items()}
    real = deaths(late, [no_vaccine(late)])[0]  # all of it is history
    print(f"The real roll-out: {interval(real[0].sum(axis=1), ',.0f')} deaths")
    print(f"  first doses: {late.history.between(np.array([DAY, late.days])).sum():,.0f}")
    for name, own in zip(plans, deaths(hindsight, list(plans.values())), strict=True):
        totals, worse = own[0].sum(axis=1), own[0].mean(axis=0) > real[0].mean(axis=0)
        change = totals - real[0].sum(axis=1)
        with_due = own.sum(axis=(0, 2)) / real.sum(axis=(0, 2)) - 1
        print(f"{name}: {interval(totals, ',.0f')} deaths")
        print(f"  against the real roll-out: {interval(change, '+,.0f')}")
        print(f"  as a part: {interval(change / real[0].sum(axis=1), '+.1%')}")
        print(f"  with the deaths still due: {interval(with_due, '+.1%')}")
        print(f"  first doses: {plans[name].doses.sum():,.0f}")
        print(f"  worse off: {worse.sum()}, {', '.join(np.array(late.regions)[worse])}")
    for name, each in searches.items():
        print(f"{name}: converged {each.converged}. {' '.join(each.warnings)}")
        if each.uncertainty:
            expected = each.baseline_uncertainty, each.uncertainty
            print("  expected then:", [round(u.expected_total_deaths) for u in expected])


if __name__ == "__main__":
    main()
