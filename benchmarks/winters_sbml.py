"""Every reference value of `winters`, from the SBML that we write, run by libRoadRunner alone."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import roadrunner
from measure import verdict

from pipeline import Plan, Scenario, load_scenario, write_sbml
from pipeline.compiler import compile_scenario
from pipeline.model.plan_block import network_with, written_plan_block
from pipeline.plans.strategies import follow, no_vaccine
from pipeline.plans.table import read_plan

FOLDER = Path(__file__).parents[1] / "tests" / "reference" / "winters"
AGE_IDS = ["0to4", "5to17", "18to64", "65plus"]
# The scenario's [economics], by the start of the species' ids and then by age.
COSTS = {"all_entered_I_": [10] * 4, "all_entered_H_": [1400, 1300, 2000, 3200]}
QALYS = {"all_entered_I_": [0.008] * 4, "all_entered_H_": [0.018] * 4, "D_": [25, 24, 15, 6]}
PER_DOSE, DISCOUNT = np.array([24 / 0.95 + 10, 8 / 0.9 + 10]), 1.035


def values_of(runner: roadrunner.RoadRunner, scenario: Scenario, plan: Plan) -> dict[str, float]:
    runner.resetAll()  # `reset` would leave the clock parameter where the last run ended.
    block = written_plan_block(compile_scenario(scenario), plan)
    runner.setValues(block.ids(), block.values.ravel().tolist())
    ids = runner.model.getFloatingSpeciesIds()
    states = pd.DataFrame(runner.simulate(0, 728, 729, ids), columns=ids)
    discounted = states.iloc[365] + (states.iloc[-1] - states.iloc[365]) / DISCOUNT

    def summed(start: str, part: str = "", of: pd.Series = states.iloc[-1]) -> float:
        return of[[id for id in ids if id.startswith(start) and part in id]].sum()

    def valued(worth: dict[str, list[float]]) -> float:
        return sum(
            each * summed(start, f"_{age}", discounted)
            for start, by_age in worth.items()
            for age, each in zip(AGE_IDS, by_age, strict=True)
        )

    # The doses a day are parameters of the file; what they cost is arithmetic outside it.
    daily = np.repeat(
        np.reshape([runner[id] for id in block.ids()], (2, 52, -1)).sum(axis=2), 14, axis=1
    )
    found = {
        "total_deaths": summed("D_"),
        "infections": summed("all_entered_E_"),
        "qalys_lost": valued(QALYS),
        "care_cost": valued(COSTS),
        "vaccine_cost": PER_DOSE @ daily @ DISCOUNT ** -(np.arange(728) // 365.0),
        "first_doses": daily.sum(),
        "living": sum(summed(f"{stage}_") for stage in "SEAIHR"),
    }
    found["net_cost"] = found["vaccine_cost"] + found["care_cost"] + 20_000 * found["qalys_lost"]
    groups = zip(scenario.ages, compile_scenario(scenario).names.ages, strict=True)
    return found | {f"deaths {group}": summed("D_", f"_{label.id}_") for group, label in groups}


if __name__ == "__main__":
    winters, met = load_scenario("winters"), []
    plans = {name: follow(winters, name) for name in winters.programme.strategies}
    plans |= {"none": no_vaccine(winters), "plan.csv": read_plan(winters, FOLDER / "plan.csv")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "winters.xml"
        write_sbml(network_with(compile_scenario(winters), plans["none"]), path)
        runner = roadrunner.RoadRunner(str(path))
    runner.integrator.stiff = False
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-7, 1e-7
    for name, expected in pd.read_csv(FOLDER / "values.csv", index_col="plan").iterrows():
        ours = pd.Series(values_of(runner, winters, plans[name]))[expected.index]
        worst = ((ours - expected).abs() / expected.clip(lower=1e-9)).max(skipna=False)
        met.append(verdict(f"{name}, the furthest value", f"{worst:.1e}", "1e-3", worst <= 1e-3))
    sys.exit(not all(met))
