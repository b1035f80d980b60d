"""Run the time courses of the SBML Test Suite's semantic cases through `simulate_sbml`.

    python benchmarks/semantic_suite.py semantic-suite.zip [CASE ...] [--engine NAME]

A case is right, refused (bad input, with the element named), failed (a computation that said so),
or wrong. Exits with status 1 if any is wrong or crashes, or if under 1,105 of 1,190 are right.
"""

import argparse
import logging
import re
import sys
import tempfile
import time
import zipfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline import ComputationError, InputError, simulate_sbml

TARGET = 1105 / 1190


def cases(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each case's model, by its number."""
    return {name[:5]: name for name in archive.namelist() if re.search(r"-sbml-\w+\.xml$", name)}


def judge(
    archive: zipfile.ZipFile, model: str, folder: Path, engine: str = "auto"
) -> tuple[str, str]:
    """The verdict by the suite's rule, and its cause."""
    stem = model.partition("-sbml-")[0]
    lines = archive.read(f"{stem}-settings.txt").decode().splitlines()
    settings = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    ids, concentrations = (
        re.findall(r"\w+", settings[key]) for key in ("variables", "concentration")
    )
    path = folder / Path(model).name
    path.write_bytes(archive.read(model))
    try:
        course = simulate_sbml(
            path,
            until=float(settings["duration"]),
            engine=engine,
            points=int(settings["steps"]) + 1,
            variables=[f"[{id}]" if id in concentrations else id for id in ids],
        )
    except (InputError, ComputationError) as error:
        cause = " ".join(str(error).replace(str(path), "").split())
        return "refused" if isinstance(error, InputError) else "failed", cause
    with archive.open(f"{stem}-results.csv") as file:
        expected = pd.read_csv(file, skipinitialspace=True).to_numpy(float)[:, 1:]
    ours = course.to_numpy()[:, 1:]
    limits = float(settings["relative"]), float(settings["absolute"])
    for row, column in np.argwhere(~np.isclose(ours, expected, *limits, equal_nan=True)):
        when = f"{ids[column]} at time {course.iat[row, 0]:g}"
        return "wrong", f"{when} is {ours[row, column]:.8g}, not {expected[row, column]:.8g}"
    return "right", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    parser.add_argument("only", nargs="*", metavar="CASE")
    parser.add_argument("--engine", default="auto", help="the target holds for the default only")
    arguments = parser.parse_args()
    logging.getLogger("vaxalloc").setLevel(logging.ERROR)
    verdicts, began = defaultdict(list), time.process_time()
    with zipfile.ZipFile(arguments.archive) as archive, tempfile.TemporaryDirectory() as folder:
        models = cases(archive)
        for case in arguments.only or models:
            try:
                verdict, cause = judge(archive, models[case], Path(folder), arguments.engine)
            except Exception as error:
                verdict, cause = "crashed", repr(error)
            verdicts[verdict].append(case)
            if cause:
                print(f"{case} {verdict}: {cause[:200]}", flush=True)
    counts = {verdict: len(found) for verdict, found in verdicts.items()}
    total = sum(counts.values())
    print(", ".join(f"{count:,} {verdict}" for verdict, count in counts.items()), end=" ")
    print(f"of {total:,}, in {time.process_time() - began:.0f} s of processor time")
    too_few = arguments.engine == "auto" and counts.get("right", 0) < TARGET * total
    sys.exit(bool({"wrong", "crashed"} & counts.keys()) or too_few)


if __name__ == "__main__":
    main()
