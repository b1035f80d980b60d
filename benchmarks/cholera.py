"""Plans on real cholera reports from Yemen and Haiti, scored in hindsight.

    python benchmarks/cholera.py DATA/cholera [--cuts 7 3] [--rows rows.jsonl]

Every cut is a `replay` with the defaults and no constraint. The cuts of one window share its fit to
all the reports. With --rows, each cut's scores are added to that file, and are not made again.
"""

import argparse
import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import verdict

import pipeline
from pipeline.runtime.defaults import REPLAY_DAYS, REPLAY_DRAWS
from pipeline.runtime.progress import quietly
from pipeline.search.options import SearchOptions
from pipeline.studies.replay import Past, run_replay
from pipeline.tasks.runner import Runner

CUTS = [3, 5, 7, 9, 11]
WAYS = ("planned-once", "planned", "by-cases", "hindsight")
# In percent: one plan's mean, worst and direct score, and the mean when planning again.
TARGETS = {"yemen": (-10, 0, -2.5, -11), "haiti": (-2.5, 15, -1, -3.5)}


def replay_cut(path: Path, worlds: dict[Path, pipeline.Scenario], runner: Runner) -> dict:
    began, cut = time.process_time(), pipeline.load_scenario(path)
    past = Past(cut, None, cut.plan_start)
    if path.parent not in worlds:
        worlds[path.parent] = past.fitted(runner)
    truth = pipeline.load_scenario(worlds[path.parent], {"vaccines": cut.document["vaccines"]})
    result = run_replay(past, truth, REPLAY_DAYS, SearchOptions("none"), REPLAY_DRAWS, runner)
    scores = {way: result.change.get(way, result.change["planned"]) for way in WAYS}
    row = {f"{way} {kind}": 100 * scores[way][kind] for way in WAYS for kind in ("model", "direct")}
    gain, promised = -scores["planned-once"]["model"], result.promised
    return row | {
        "promised": promised and -100 * promised.part,
        "held": bool(promised and promised.low <= gain <= promised.high),
        "failed": sum("was kept" in each for each in result.warnings),
        "seconds": time.process_time() - began,
    }


def summarise(table: pd.DataFrame) -> bool:
    met = []
    for country, rows in table.groupby(table["cut"].str[:5]):
        print(f"\n{country}: {len(rows)} cuts; {rows['failed'].sum()} fits or searches failed")
        print(rows.filter(regex="model|direct|promised").agg(["mean", "max"]).T.round(1))
        once, again, rule = (rows[f"{way} model"] for way in WAYS[:3])
        print("Cuts worse than pro rata:", *((each > 0).sum() for each in (once, again, rule)))
        values = once.mean(), once.max(), rows["planned-once direct"].mean(), again.mean()
        names = "One plan, mean", "One plan, worst", "One plan, direct", "Every two weeks"
        for name, value, most in zip(names, values, TARGETS[country], strict=True):
            met.append(verdict(name, f"{value:+.1f}%", f"at most {most:+}%", value <= most))
        ahead = (rule - again).mean()
        met.append(verdict("Ahead of by-cases", f"{ahead:.1f} points", "above 0", ahead > 0))
    held = table["held"].mean()
    met.append(verdict("\nThe 90% range holds", f"{held:.0%} of {len(table)}", "85%", held >= 0.85))
    print(f"{table['seconds'].sum() / 60:.1f} minutes of processor time")
    return all(met)


def whole_district(data: Path) -> bool:
    limit = {"limits.campaigns": {"at_once": 1, "coverage": 0.7}}
    case = data / "whole_district" / "case.toml"
    best = pipeline.optimize(case, constraint="none", engine="kernel", jobs=1, overrides=limit)
    value = f"{best.objective:,.0f} cases, {best.cost_of_campaigns:+.1%} on no restriction"
    return verdict("Whole districts", value, "at most 303,350", best.objective <= 303_350)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--cuts", type=int, nargs="*", default=CUTS, help="weeks into each window")
    parser.add_argument("--rows", type=Path)
    given = parser.parse_args()
    lines = given.rows.read_text().splitlines() if given.rows and given.rows.exists() else []
    rows = list(map(json.loads, lines))
    paths = [path for cut in given.cuts for path in sorted(given.data.glob(f"*/cut{cut:02}.toml"))]
    worlds = {}
    with quietly(), Runner(1) as runner:
        met = given.cuts != CUTS or whole_district(given.data)
        for path in paths:
            if (name := f"{path.parent.name}/{path.stem}") in {each["cut"] for each in rows}:
                continue
            rows.append({"cut": name} | replay_cut(path, worlds, runner))
            print(name, np.round([rows[-1][f"{way} model"] for way in WAYS], 1), flush=True)
            if given.rows:
                given.rows.write_text("".join(json.dumps(each) + "\n" for each in rows))
    sys.exit(0 if summarise(pd.DataFrame(rows)) and met else 1)


if __name__ == "__main__":
    main()
