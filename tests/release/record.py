"""Freeze a release: run this file with that release's checkout as PYTHONPATH.

It writes frozen.json, and that release's files in stored/, in the folder with the highest number.
For a new release, make the next folder with a stored/ in it. Add its commands and calls to
interface.py, and have `store` write its new formats under new names.
"""

import contextlib
import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path

import tomli_w

import pipeline

# Only now, so that `pipeline` is the release's and `tests` is this checkout's.
sys.path.insert(0, str(Path(__file__).parents[2]))
from tests.reference import random_scenarios
from tests.release import interface
from tests.release.interface import FITTED, WINTER

RELEASE = interface.RELEASES[-1]


@contextlib.contextmanager
def among_the_inputs():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        interface.lay_out(folder)
        yield


def store():
    """Have the release write the files that users keep. winter/ and petab/ are written by hand."""
    with contextlib.chdir(interface.stored(RELEASE)):
        shutil.rmtree("saved", ignore_errors=True)
        fast = {"engine": "kernel", "jobs": 1}
        best = pipeline.optimize(WINTER, starts=1, **fast)
        best.save("saved/optimize")
        pipeline.write_allocation(WINTER, best.plan, "doses.csv")
        pipeline.export(WINTER, "doses.omex", allocation="doses.csv")
        pipeline.simulate(WINTER, "doses.csv", **fast).save("saved/simulate")
        pipeline.compare(WINTER, "doses.csv", **fast).save("saved/compare")
        pipeline.fit(WINTER, holdout=1, starts=1, samples=8, **fast).save("saved/fit")
        for figure in Path("saved").rglob("*.png"):  # large, and never read back
            figure.unlink()
        return {
            "workbook": pipeline.simulate(WINTER, "saved/optimize/plan.xlsx", **fast).to_json(),
            "fitted": pipeline.simulate(FITTED, **fast).to_json(),
        }


def build_layout():
    with tempfile.TemporaryDirectory() as folder:
        pipeline.run_build(None, folder, quick=True, jobs=1)
        return interface.files(folder)


def random_case(seed):
    features = random_scenarios.random_features(seed)
    document = random_scenarios.random_document(seed, features)
    plan = random_scenarios.allocation(document, random_scenarios.random_doses(document, seed))
    Path("random.toml").write_text(tomli_w.dumps(document), "utf-8")
    outcomes = {}
    for baseline in ("pro-rata", "oldest-first")[: 1 + ("ages" in features)]:
        scenario = pipeline.load_scenario("random.toml", {"baseline": baseline})
        outcomes[baseline] = pipeline.simulate(scenario, engine="kernel").to_json()
    outcomes["plan"] = pipeline.simulate(scenario, plan, engine="kernel").to_json()
    return {"document": document, "plan": plan.to_csv(index=False), "outcomes": outcomes}


def callables():
    for name in pipeline.__all__:
        found = getattr(pipeline, name)
        if not inspect.isclass(found) or name in interface.CONSTRUCTED:
            yield name
        if inspect.isclass(found):
            methods = inspect.getmembers(found, inspect.isfunction)
            yield from (f"{name}.{method}" for method, _ in methods if not method.startswith("_"))


def command(name):
    with among_the_inputs():
        printed = interface.leaves(json.loads(interface.printed(interface.words_of(name))))
        exact = name in interface.EXACT_COMMANDS
        return {
            "keys": sorted(printed),
            "numbers": {k: v for k, v in printed.items() if exact and isinstance(v, int | float)},
            "files": interface.files("out") if Path("out").exists() else {},
        }


def observe():
    outcomes = store()
    classes = [name for name in pipeline.__all__ if inspect.isclass(getattr(pipeline, name))]
    with among_the_inputs():
        return {
            "names": pipeline.__all__,
            "bases": {
                name: [base.__name__ for base in getattr(pipeline, name).__mro__[1:-1]]
                for name in classes
            },
            "fields": {name: interface.fields(name) for name in classes if name != "Scenario"},
            "signatures": {n: interface.parameters(interface.resolve(n)) for n in callables()},
            "results": {name: interface.members(call()) for name, call in interface.CALLS.items()},
            "flags": interface.flags(),
            "commands": {name: command(name) for name in interface.COMMANDS},
            "build": build_layout(),
            "outcomes": outcomes,
            "random": {str(seed): random_case(seed) for seed in range(10, 16)},
            "huth": interface.huth_models("."),
        }


def lines(value, depth=3):
    """JSON with one line for each list, so that a diff is readable and the file short."""
    if not (depth and isinstance(value, dict) and value):
        return json.dumps(value, ensure_ascii=False)
    entries = (f"{json.dumps(key)}: {lines(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(entries) + "\n}"


if __name__ == "__main__":
    (interface.HERE / str(RELEASE) / "frozen.json").write_text(lines(observe()) + "\n", "utf-8")
