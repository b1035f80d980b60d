"""How processor time and memory grow with a scenario's size, as whole commands on one core.

    python benchmarks/sizes.py RELEASE [NAME ...]

RELEASE is a folder that holds the `pipeline` of the second release. T is the time of its
`optimize eu27`. All the rows take about twenty minutes. Some read scenarios from ../shared.
"""

import json
import os
import sys
import tempfile
import time
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
from measure import processor_time, verdict

import pipeline

ROOT = Path(__file__).parents[1]
BUNDLED = ROOT / "pipeline/scenario/bundled"
SHARED = ROOT.parent / "shared"
FOLDER = tempfile.TemporaryDirectory()
# Both releases load compiled Python, as installed packages do.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("PYTHONPYCACHEPREFIX", str(Path(tempfile.gettempdir(), "vaxalloc-bytecode")))


def command(*words, source=ROOT):
    """The command's JSON, with its processor seconds and peak gigabytes."""
    with tempfile.TemporaryDirectory() as folder:
        where = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(source)}}
        seconds, gigabytes, output = processor_time("pipeline", *map(str, words), "--json", **where)
    return json.loads(output) | {"seconds": seconds, "gigabytes": gigabytes}


@cache
def optimize(*words, source=ROOT):
    plan = command("optimize", *words, "--out", "plan", source=source)
    if not plan["robust"]:
        assert all(plan["deaths"][r] <= d + 1e-6 for r, d in plan["baseline"]["deaths"].items())
    return plan


@cache
def unit():
    """T. A first short search fills the caches of each release."""
    release = Path(sys.argv[1]).resolve()
    for source in (release, ROOT):
        optimize("eu27", "--starts", 1, "--gradients", 3, source=source)
    seconds = optimize("eu27", source=release)["seconds"]
    print(f"T = {seconds:.1f} s", flush=True)
    return seconds


def provinces(count, ages=4, folder=FOLDER.name):
    """`eu27` with each country cut into `count` made-up provinces, and its ages cut evenly."""
    generator, parts = np.random.default_rng(count), ages // 4
    document = tomllib.loads((BUNDLED / "eu27/eu27.toml").read_text("utf-8"))
    whole = pd.read_csv(BUNDLED / "eu27/regions.csv").set_index(["region", "age"])
    rows, groups = [], document["ages"]["groups"]
    names = groups if parts == 1 else [f"{5 * age}-{5 * age + 4}" for age in range(ages)]
    for country, people in whole.groupby("region", sort=False):
        by_age = people.droplevel(0).loc[np.repeat(groups, parts)].set_axis(names) / parts
        for number, share in enumerate(generator.dirichlet(np.full(count, 3))):
            province = (share * by_age).rename_axis("age").reset_index()
            province[["infectious_wild", "infectious_mutant"]] *= generator.lognormal(0, 0.3)
            rows.append(province.assign(region=f"{country} {number + 1}"))
    contacts = pd.read_csv(BUNDLED / "eu27/contacts.csv", index_col=0).to_numpy()
    document["ages"] = {
        "groups": names,
        "contacts": np.kron(contacts, np.full((parts, parts), 1 / parts)).tolist(),
    }
    rising = np.tile(np.geomspace(0.5, 1.7, parts) if parts > 1 else 1, 4)
    document["disease"]["fatality"] = (
        np.repeat(document["disease"]["fatality"], parts) * rising
    ).tolist()
    path = Path(folder, f"provinces_{count}_{ages}.toml")
    document["regions"] = path.with_suffix(".csv").name
    pd.concat(rows).round(2).to_csv(path.with_suffix(".csv"), index=False)
    path.write_text(tomli_w.dumps(document), "utf-8")
    return path


def daily_campaign(days, folder=FOLDER.name):
    """`campaign`, which stores doses, planned day by day under an even supply."""
    document = tomllib.loads((BUNDLED / "campaign/campaign.toml").read_text("utf-8"))
    document |= {"days": days, "period_days": 1}
    document["vaccines"]["mrna"]["doses_per_day"] = 9000
    path = Path(folder, f"daily_{days}.toml")
    path.with_name("regions.csv").write_bytes((BUNDLED / "campaign/regions.csv").read_bytes())
    path.write_text(tomli_w.dumps(document), "utf-8")
    return path


def within(name, run, most, of=None, what="T", gigabytes=np.inf):
    ratio = run["seconds"] / (of["seconds"] if of else unit())
    value = f"{ratio:.2f} {what}, {run['seconds']:.1f} s, {run['gigabytes']:.2f} GB"
    target = f"{most} {what}" + (f", {gigabytes} GB" if gigabytes < np.inf else "")
    return verdict(name, value, target, ratio <= most and run["gigabytes"] < gigabytes)


def deaths(value, most):
    return verdict("  Deaths", f"{value:,.1f}", f"{most:,.1f}", value <= most)


def eu27():
    yield within("optimize eu27", optimize("eu27"), 0.5)
    yield deaths(optimize("eu27")["total_deaths"], 235_200)


def template():
    yield within("optimize template", optimize("template"), 1)
    yield within("  Against eu27", optimize("template"), 1, optimize("eu27"), "times")
    yield deaths(optimize("template")["total_deaths"], 1.0005 * 4448.1)


def robust():
    plan = optimize("template", "--robust", "mean")
    yield within("optimize template --robust mean", plan, 4)
    print(f"  {plan['uncertainty']['expected_total_deaths']:,.2f} expected deaths")


def robust_before():
    """The second release's search takes 27 T."""
    release = Path(sys.argv[1]).resolve()
    old, new = (optimize("template", "--robust", "mean", **by) for by in ({"source": release}, {}))
    expected = [each["uncertainty"]["expected_total_deaths"] for each in (new, old)]
    yield deaths(expected[0], 1.0005 * expected[1])


def build():
    command("build", "--quick")  # compiles the thesis's models
    default = command("build")
    print(f"The default build: {default['seconds']:.0f} s")
    yield within("build template", command("build", "template"), 1, default, "times")


def periods():
    few, many = (optimize(daily_campaign(days)) for days in (140, 560))
    yield within(
        f"560 daily periods, against {few['seconds']:.1f} s for 140", many, 6, few, "times"
    )


def simulate():
    few, many = (command("simulate", provinces(count, 16)) for count in (1, 10))
    name = f"simulate 270 regions in 16 ages, against {few['seconds']:.1f} s for 27"
    yield within(name, many, 12, few, "times", 2)


def regions():
    few, many = optimize(provinces(10)), optimize(provinces(100))
    name = f"optimize 2,700 regions, against {few['seconds']:.1f} s for 270"
    yield within(name, many, 13, few, "times", 6)
    print(f"  {many['total_deaths']:,.0f} deaths against {many['baseline']['total_deaths']:,.0f}")
    yield verdict("  Converged", many["converged"], True, many["converged"])


def priority():
    plan = optimize(provinces(1, 16), "--channel", "priority")
    yield within("Orders of 16 ages in 27 regions", plan, 1.5)
    print(f"  {plan['total_deaths']:,.1f} deaths: {plan['tiers']}")


def compare():
    """In this process, after one comparison, and before any uncertainty is scored."""
    for name in ("template", "campaign", SHARED / "scenarios/winters/winters.toml"):
        scenario = pipeline.load_scenario(name, {"uncertainty": {}})
        pipeline.compare(scenario, jobs=1)
        began = time.process_time()
        pipeline.compare(scenario, overrides={"mixing.cross_border": 0.04}, jobs=1)
        ratio = (time.process_time() - began) / unit()
        yield verdict(f"compare {scenario.name} again", f"{ratio:.3f} T", "0.05 T", ratio <= 0.05)


CASES = (
    eu27,
    template,
    robust,
    robust_before,
    priority,
    compare,
    simulate,
    periods,
    regions,
    build,
)

if __name__ == "__main__":
    known = {case.__name__: case for case in CASES}
    unit()
    met = [each for name in sys.argv[2:] or known for each in known[name]()]
    sys.exit(int(not all(met)))
