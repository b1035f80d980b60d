"""The searches' targets on quality, processor time and memory, as whole commands on one core.

    python benchmarks/search.py [NAME ...]

All of them take about ten minutes. Some read scenarios from ../shared.
"""

import json
import sys
import tempfile
import tomllib
from functools import cache, partial
from pathlib import Path

import numpy as np
from measure import processor_time, verdict

import pipeline
from pipeline.scenario.load import scenario_toml

SHARED = Path(__file__).parents[2] / "shared"
FOLDER = tempfile.TemporaryDirectory()


@cache
def optimize(*words):
    with tempfile.TemporaryDirectory() as out:
        seconds, gigabytes, output = processor_time(
            "pipeline", "optimize", *map(str, words), "--json", "--out", out
        )
    plan = json.loads(output)
    if plan["constraint"] != "none" and not plan["robust"]:
        assert all(plan["deaths"][r] <= d + 1e-6 for r, d in plan["baseline"]["deaths"].items())
    return plan | {"seconds": seconds, "gigabytes": gigabytes}


def deaths(name, plan, most):
    state = "converged" if plan["converged"] else "not converged"
    value = f"{plan['total_deaths']:,.1f} deaths, {state}, {plan['seconds']:.1f} s"
    return verdict(name, value, f"{most:,.1f}", plan["total_deaths"] <= most)


def cost(plan, times, gigabytes=np.inf):
    ratio = plan["seconds"] / optimize("eu27")["seconds"]
    value = f"{ratio:.2f}× the time of eu27, {plan['gigabytes']:.2f} GB"
    target = f"{times}×" + f", {gigabytes} GB" * (gigabytes < np.inf)
    return verdict("  Cost", value, target, ratio <= times and plan["gigabytes"] < gigabytes)


def saved(name, scenario):
    path = Path(FOLDER.name, f"{name}.toml")
    path.write_text(scenario_toml(scenario), encoding="utf-8")
    return path


def eu27():
    yield deaths("eu27, Pareto", optimize("eu27"), 235_400)
    yield deaths("eu27, unrestricted", optimize("eu27", "--constraint", "none"), 234_070)


def starts():
    ends = np.array(optimize("eu27", "--starts", 10)["starts"])
    close = (ends <= 1.0005 * ends.min()).sum()
    yield verdict("Pareto starts within 0.05%", f"{close} of 10: {ends.round()}", "8", close >= 8)


def speed():
    """The median of five pairs of runs, as a moment's other load can double so short a time."""
    start = partial(optimize.__wrapped__, "eu27", "--starts", 1, "--optimizer")
    pairs = [(start("lbfgsb"), start("slp")) for _ in range(5)]
    ratios = np.array([old["seconds"] / ours["seconds"] for old, ours in pairs])
    old, ours = pairs[middle := ratios.argsort()[2]]
    value = f"{old['seconds']:.1f} s / {ours['seconds']:.1f} s = {ratios[middle]:.1f}×"
    yield verdict("One start, L-BFGS-B against linear programs", value, "8×", ratios[middle] >= 8)
    print(f"  From {ratios.min():.1f}× to {ratios.max():.1f}×")
    print(f"  {old['total_deaths']:,.0f} against {ours['total_deaths']:,.0f} deaths")


def eu270():
    plan = optimize(SHARED / "scenarios/eu270/eu270.toml")
    yield deaths("eu270, Pareto", plan, 231_050)
    yield cost(plan, 13, 2)


def robust():
    ranges = {"disease.r0": [2.8, 3.2], "variants.mutant.transmissibility": [1.3, 1.5]}
    uncertain = {key: {"uniform": ends} for key, ends in ranges.items()}
    path = saved("uncertain", pipeline.load_scenario("eu27", {"uncertainty": uncertain}))
    plan = optimize(path, "--robust", "mean", "--samples", 16)
    before, after = (each["uncertainty"] for each in (plan["baseline"], plan))
    expected = [each["expected_total_deaths"] for each in (after, before)]
    print("eu27, robust Pareto: {:,.0f} expected deaths against {:,.0f}".format(*expected))
    yield cost(plan, 10)


def even():
    plan = optimize("huth", "--constraint", "even")
    gains = [1 - plan["deaths"][r] / d for r, d in plan["baseline"]["deaths"].items()]
    value = " and ".join(f"{gain:.3%}" for gain in gains)
    yield verdict("huth, even", value, "6.36%", min(gains) >= 0.06355)


def campaign():
    beds = {"North": 1300, "Coast": 900, "Hills": 300}
    limits = [word for r, n in beds.items() for word in ("--set", f"limits.occupancy.H.{r}={n}")]
    for name, words, best in (
        ("unrestricted", ["--constraint", "none"], 3540.4),
        ("Pareto", [], 3542.1),
        ("within its beds", ["--constraint", "none", *limits], 3576.6),
    ):
        plan = optimize("campaign", *words)
        yield deaths(f"campaign, {name}", plan, 1.003 * best)
        yield cost(plan, 1)
    peaks = plan["peak"]["H"]
    value = ", ".join(f"{peaks[region]:,.2f}" for region in beds)
    yield verdict(
        "  Peaks", value, str(list(beds.values())), all(peaks[r] <= beds[r] for r in beds)
    )


def every_feature():
    """The campaign's disease, vaccines and kinds of limit, in the countries and ages of eu27."""
    europe, bundled = pipeline.load_scenario("eu27"), Path(pipeline.__file__).parent / "scenario"
    document = tomllib.loads(next(bundled.glob("**/campaign.toml")).read_text(encoding="utf-8"))
    young, adult, older, old = ages = list(europe.ages)
    people, mrna, single = europe.population, *document["vaccines"].values()
    scale = people.sum() / pipeline.load_scenario("campaign").population.sum()
    document["regions"] = europe.document["regions"]
    document["ages"] = {**europe.document["ages"], "susceptibility": [0.5, 1, 1, 1]}
    document["disease"]["contact_level"] = 0.6
    stages = document["stages"]
    stages["E"]["next"]["I"] = [0.4, 0.6, 0.7, 0.8]
    stages["I"]["next"]["H"] = [0.002, 0.015, 0.05, 0.2]
    stages["H"]["next"]["D"] = [0.01, 0.05, 0.12, 0.3]
    late = {"transmissibility": 1.3, "reinfection": 0.2, "imports": 4, "from_day": 60}
    document["variants"] = {"wild": {}, "mutant": late}
    mrna["infection_protection"] = {"wild": 0.55, "mutant": 0.35}
    mrna["second_dose"]["infection_protection"] = {"wild": 0.9, "mutant": [0.75, 0.7, 0.7, 0.6]}
    mrna["vaccinated"] = [0, 0.01, 0.02, 0.05]
    single |= {"take": [0.9, 0.9, 0.85, 0.75], "eligible_ages": ages[1:]}
    for vaccine in (mrna, single):
        vaccine["doses_per_day"] = (scale * np.array(vaccine["doses_per_day"])).tolist()
    document["programme"]["uptake"] = [0.4, 0.65, 0.8, 0.9]
    document["strategies"] = {"old-then-adults": [[old], [older], [adult], [young]]}
    peaks = pipeline.simulate(pipeline.load_scenario(document)).peak["H"]
    document["limits"] = {
        "floor": 0.5,
        "change": 1.5,
        "capacity": dict(zip(europe.regions, (0.015 * people.sum(axis=1)).tolist(), strict=True)),
        "occupancy": {"H": {region: 1.02 * peak for region, peak in peaks.items()}},
    }
    return pipeline.load_scenario(document)


def features():
    plan = optimize(saved("features", every_feature()))
    yield deaths("27 countries, every feature", plan, plan["baseline"]["total_deaths"])
    yield cost(plan, 15, 3)


def bubar():
    yield deaths("Bubar, r0 1.15", optimize(SHARED / "data/bubar/bubar_USA.toml"), 216_500)


CASES = (eu27, starts, speed, eu270, robust, even, campaign, features, bubar)

if __name__ == "__main__":
    known = {case.__name__: case for case in CASES}
    met = [each for name in sys.argv[1:] or known for each in known[name]()]
    sys.exit(int(not all(met)))
