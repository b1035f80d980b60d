"""What a user's program can see of vaxalloc, as plain data.

`record.py` stores these observations of a release, and the tests make them again of today's code.
So this module uses public names only, and the command line's `app`.

Each release has a numbered folder: frozen.json holds the observations, and stored/ the files that
its users keep. Neither changes once the release is out.
"""

import contextlib
import csv
import dataclasses
import functools
import inspect
import io
import json
import re
import shlex
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import typer

import pipeline
from pipeline.cli.app import app

HERE = Path(__file__).parent
RELEASES = sorted(int(folder.name) for folder in HERE.glob("[0-9]*"))
REQUIRED = "<required>"
# The other classes are only ever returned.
CONSTRUCTED = ("Network", "Outcome", "Plan")
# Fields that lead into private modules: they must exist, but their insides may change.
OPAQUE = {"outbreak", "document", "solutions", "ranked", "reactions", "rules", "events"}
OPAQUE |= {"programme", "history", "disease"}

FAST = "--engine kernel --jobs 1"
SEARCH = f"--starts 1 --gradients 60 {FAST}"
WINTER = "winter/winter.toml"
FITTED = "saved/fit/fitted.toml"
UNCERTAIN_RATE = {"disease.transmission_rate": {"uniform": [0.25, 0.35]}}
# Their numbers are frozen too.
EXACT_COMMANDS = {
    "simulate": f"simulate huth -o out/course.csv {FAST}",
    "simulate sbml": f"simulate sir.xml --until 20 --points 3 -o out/course.csv {FAST}",
    "stockpile": "stockpile populations.csv --doses 8000 --reserve 0.2 --sweep 2 --out out",
    "coverage": "coverage groups.csv --contacts contacts.csv --r0 2.5 --efficacy 0.9 --out out",
    "reach": "reach --reach-ratio 0.44 --set grid.reach_step=0.05 --vary capacity=5e5 --out out",
    "simulate doses": f"simulate {WINTER} --allocation doses.csv -o out/course.csv {FAST}",
    "simulate variables": "simulate sir.xml --until 20 --points 3 --variables I,beta "
    "--engine roadrunner -o out/course.csv",
    "compare": f"compare {WINTER} --allocation doses.csv --out out {FAST}",
}
COMMANDS = EXACT_COMMANDS | {
    "simulate uncertain": f"simulate template.toml --set days=49 {FAST}",
    "simulate tau": "simulate template.toml --allocation step.csv --method tau --tau 1 --samples 2 "
    f"-o out/runs.csv {FAST}",
    "simulate sbml ssa": "simulate sir.xml --until 5 --method ssa --samples 2 -o out/runs.csv "
    f"{FAST}",
    "optimize": f"optimize huth --set days=28 --out out {SEARCH}",
    "optimize robust": "optimize template.toml --set days=49 --constraint none --channel spline "
    f"--robust mean --samples 2 --out out {SEARCH}",
    "optimize sbml": "optimize sir.xml --until 20 --vary beta=0.1:0.5 --minimize R "
    f"--subject-to 'S <= 950' --starts 1 --out out {FAST}",
    "sweep": f"sweep huth --set days=28 --vary disease.fatality=0.01,0.02 --out out {SEARCH}",
    "frontier": f"frontier huth --set days=28 --points 2 --out out {SEARCH}",
    "check": "check template.toml",
    "export": "export huth -o out/huth.xml",
    "init": "init eu27 out",
    "optimize doses": f"optimize {WINTER} --constraint even --optimizer slp --out out {SEARCH}",
    "optimize priority": f"optimize {WINTER} --channel priority --out out {FAST}",
    "compare uncertain": f"compare {FITTED} --out out {FAST}",
    "fit": f"fit {WINTER} --holdout 1 --starts 1 --samples 4 --out out {FAST}",
    "fit petab": "fit petab/problem.yaml --starts 1 --out out --jobs 1",
    "backtest": "backtest huth --set days=28 --every 14 --truths 2 --constraint none --gradients 9 "
    """--set 'uncertainty={"disease.transmission_rate"={uniform=[0.25,0.35]}}' """
    "--out out --jobs 1",
}

_SEARCH = {"starts": 1, "gradients": 60, "engine": "kernel", "jobs": 1, "overrides": {"days": 28}}
_ROBUST = _SEARCH | {"constraint": "none", "robust": "mean", "samples": 2}
CALLS = {
    "load_scenario": lambda: pipeline.load_scenario("template.toml"),
    "baseline_plan": lambda: pipeline.baseline_plan("huth"),
    "read_network": lambda: pipeline.read_network("sir.xml"),
    "check": lambda: pipeline.check("huth"),
    "simulate": lambda: pipeline.simulate("huth", engine="kernel"),
    "optimize": lambda: pipeline.optimize("template.toml", **_ROBUST),
    "sweep": lambda: pipeline.sweep("huth", "disease.fatality", [0.01], **_SEARCH),
    "frontier": lambda: pipeline.frontier("huth", points=2, **_SEARCH),
    "optimize_sbml": lambda: pipeline.optimize_sbml(
        "sir.xml", until=20, vary={"beta": (0.1, 0.5)}, minimize="R", starts=1, engine="kernel",
        jobs=1,
    ),
    "stockpile": lambda: pipeline.stockpile("populations.csv", 8000),
    "coverage": lambda: pipeline.coverage("groups.csv", contacts="contacts.csv", r0=2.5),
    "reach": lambda: pipeline.reach(reach_ratio=0.44, overrides={"grid.reach_step": 0.05}),
    "reach_sensitivity": lambda: pipeline.reach_sensitivity(CALLS["reach"](), {"capacity": [5e5]}),
    "strategy_plan": lambda: pipeline.strategy_plan(WINTER, "young-first"),
    "compare": lambda: pipeline.compare(WINTER, engine="kernel", jobs=1),
    "fit": lambda: pipeline.fit(WINTER, holdout=1, starts=1, samples=4, jobs=1),
    "fit_petab": lambda: pipeline.fit_petab("petab/problem.yaml", starts=0, jobs=1),
    "backtest": lambda: pipeline.backtest(
        "huth", 14, truths=2, constraint="none", gradients=9, jobs=1,
        overrides={"days": 28, "uncertainty": UNCERTAIN_RATE},
    ),
}  # fmt: skip


def stored(release):
    return HERE / str(release) / "stored"


@functools.cache
def frozen(release):
    return json.loads((HERE / str(release) / "frozen.json").read_text("utf-8"))


def promised(part):
    """By name, what each release that has the name froze under `part`."""
    found = {}
    for release in RELEASES:
        for name, observed in frozen(release)[part].items():
            found.setdefault(name, []).append(observed)
    return found


def lay_out(folder):
    """Put the inputs of COMMANDS and CALLS in `folder`. No two releases store the same path."""
    for release in RELEASES:
        shutil.copytree(stored(release), folder, dirs_exist_ok=True)


def words_of(name):
    return [*shlex.split(COMMANDS[name]), "--json"]


def parameters(function):
    """The default of each parameter, and the names of those that may be given by position."""
    found = inspect.signature(function).parameters.values()
    return {
        "positional": [p.name for p in found if p.kind is p.POSITIONAL_OR_KEYWORD],
        "defaults": {
            p.name: REQUIRED if p.default is p.empty else repr(p.default)
            for p in found
            if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        },
    }


def resolve(dotted):
    found = pipeline
    for name in dotted.split("."):
        found = getattr(found, name)
    return found


def printed(words):
    """What a command that succeeds prints."""
    with contextlib.redirect_stdout(io.StringIO()) as out:
        app(words, prog_name="vaxalloc", standalone_mode=False)
    return out.getvalue()


def flags():
    """By command: each flag in its help, alone and with every choice that it takes."""
    option = re.compile(r"^  (-[\w-]+(?:, -[\w-]+)*)(?: [<\[]([\w-]+\|[\w|-]+)[>\]])?", re.M)
    return {
        name: sorted(
            f"{flag} {choice}".strip()
            for spellings, choices in option.findall(printed([name, "--help"]))
            for flag in spellings.split(", ")
            for choice in {"", *choices.split("|")}
        )
        for name in typer.main.get_command(app).commands
    }


def leaves(value, path=""):
    """JSON as a flat dict by path. A list is represented by its ends."""
    if isinstance(value, list) and value:
        value = {"first": value[0], "last": value[-1]}
    if not isinstance(value, dict):
        return {path: value}
    found = {path: None}
    for key, item in value.items():
        found |= leaves(item, f"{path}/{key}")
    return found


def files(folder):
    """By file under `folder`: its CSV columns or JSON paths."""
    found = {}
    for file in sorted(path for path in Path(folder).rglob("*") if path.is_file()):
        inside = []
        if file.suffix == ".csv":
            inside = next(csv.reader(file.read_text("utf-8-sig").splitlines()))
        elif file.suffix == ".json":
            paths = leaves(json.loads(file.read_text("utf-8")))
            inside = sorted(path for path in paths if "/first/" not in path)
        found[file.relative_to(folder).as_posix()] = inside
    return found


def members(value, path=""):
    """The attributes of a result and of the results within it, and the columns of its tables."""
    if isinstance(value, pd.DataFrame):
        return [f"{path}[{column}]" for column in value.columns]
    if isinstance(value, list | tuple) and not hasattr(value, "_fields"):
        return members(value[0], f"{path}[0]") if value else []
    if not type(value).__module__.startswith("pipeline"):
        return []
    names = {name for name in dir(value) if not name.startswith("_")}
    names -= set(dir(tuple)) if isinstance(value, tuple) else set()
    names -= {name for name in names if name.startswith("model_") or _from_pydantic(value, name)}
    found = []
    for name in sorted(names):
        found.append(f"{path}.{name}")
        if name not in OPAQUE and not (path and name == "scenario") and path.count(".") < 2:
            found += members(getattr(value, name), found[-1])
    return found


def _from_pydantic(value, name):
    return any(name in vars(base) for base in type(value).__mro__ if "pydantic" in base.__module__)


def reaches(value, path):
    """Whether a path from `members` can be followed."""
    for name in path.replace("[", ".[").split(".")[1:]:
        if name == "[0]" and not isinstance(value, pd.DataFrame):
            value = value[0]
        elif name.startswith("["):
            return path[path.rindex("[") + 1 : -1] in map(str, value.columns)
        elif hasattr(value, name):
            value = getattr(value, name)
        else:
            return False
    return True


def fields(name):
    kind = resolve(name)
    return (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )


def sbml_ids(path):
    """The ids of a model's species, parameters and reactions."""
    elements = list(ElementTree.parse(path).iter())
    return {
        kind: [element.get("id") for element in elements if element.tag.endswith("}" + kind)]
        for kind in ("species", "parameter", "reaction")
    }


def huth_models(folder):
    """`huth` as SBML, in each form and channel."""
    spline = pipeline.read_allocation("huth", stored(1) / "huth_spline.csv")
    options = {"step": {}, "pairwise": {"form": "pairwise"}, "spline": {"allocation": spline}}
    return {
        name: sbml_ids(pipeline.export("huth", Path(folder) / f"{name}.xml", **each))
        for name, each in options.items()
    }


def lost(then, now):
    """The entries of `then`, and the items of its lists, that `now` lacks."""
    missing = [
        f"{key}: {item}" for key in then if key in now for item in then[key] if item not in now[key]
    ]
    return missing + [key for key in then if key not in now]


def assert_as_then(now, then, small):
    for path, value in then.items():
        # Missed doses are the difference of two totals near 140,000, each good to a millionth.
        within = 0.14 if path.endswith("missed_doses") else small
        assert now.get(path) == pytest.approx(value, rel=1e-4, abs=within), path
