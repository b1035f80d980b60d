"""Fit PEtab's benchmark problems, beside pyPESTO with AMICI from the same points.

    python benchmarks/petab_beside_pypesto.py FOLDER [NAME ...] [--starts 10] [--limit SECONDS]

FOLDER holds problems of Benchmarking-Initiative/Benchmark-Models-PEtab, and each NAME is the
beginning of one's name. Use it on trusted files only: pyPESTO's importer evaluates their formulas.

Each side runs in a process of its own on an empty cache. A fit's processor time counts from the
start of that process, with imports and compilers. pyPESTO has its default settings, with Fides.
Ours also pays for its intervals and for the check on libRoadRunner. A gradient's time is the
geometric mean over the first three starting points. With --limit, pyPESTO's search stops after so
many processor seconds, and its time is then a lower bound.
"""

import argparse
import json
import logging
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

GRADIENT_POINTS, REPEATS = 3, 3
SAME_LIKELIHOOD = 0.01


def processor_seconds() -> float:
    return sum(os.times()[:4])


def gradient_seconds(gradient, points, before=lambda: None) -> list[float]:
    times = []
    for x in points[:GRADIENT_POINTS]:
        before()
        gradient(x)
        began = time.process_time()
        for _ in range(REPEATS):
            gradient(x)
        times.append((time.process_time() - began) / REPEATS)
    return times


def ours(path: Path, starts: int) -> dict:
    from pipeline import fit_petab
    from pipeline.external.petab.files import read_files
    from pipeline.external.petab.posterior import Estimation
    from pipeline.optimizer.multistart import start_generators
    from pipeline.runtime.defaults import SEED
    from pipeline.studies.sbml.petab import first_point

    fit = fit_petab(path, starts=starts, jobs=1)
    seconds = processor_seconds()
    posterior = Estimation(read_files(path)[0], "auto").posterior
    generators = start_generators(SEED, max(starts, GRADIENT_POINTS))
    points = [first_point(posterior, each, not n) for n, each in enumerate(generators)]
    gradients = gradient_seconds(posterior, points, posterior.forget)
    return {
        "seconds": seconds,
        "best": fit.starts[0],
        "nominal": sum(posterior.judged(posterior.parameters.nominal_values)[1:]),
        "gradient_seconds": gradients,
        "gradient": posterior(points[1]).gradient.tolist(),
        "points": np.array(points).tolist(),
    }


def theirs(path: Path, starts: int, points: np.ndarray, limit: float) -> dict:
    from pypesto.optimize import FidesOptimizer
    from pypesto.petab import PetabImporter

    importer = PetabImporter.from_yaml(str(path), output_folder="model", model_name="model")
    problem = importer.create_problem(
        importer.create_objective_creator().create_objective(verbose=False)
    )
    values, cut = [], []

    def stop(*_: object) -> None:
        cut.append(True)
        raise RuntimeError("Out of time.")  # pyPESTO then keeps the best point so far.

    if limit < np.inf:
        signal.signal(signal.SIGPROF, stop)
        signal.setitimer(signal.ITIMER_PROF, limit)
    for x in points[:starts]:
        if not cut:
            result = FidesOptimizer(verbose=logging.CRITICAL).minimize(problem, x, id="0")
            values.append(-result.fval)
    signal.setitimer(signal.ITIMER_PROF, 0)
    seconds = processor_seconds()
    return {
        "seconds": seconds,
        "cut": bool(cut),
        "best": max(values),
        "gradient_seconds": gradient_seconds(lambda x: problem.objective(x, (0, 1)), points),
        "gradient": problem.objective.get_grad(points[1]).tolist(),
    }


def in_fresh_process(side: str, **arguments: object) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "request.json").write_text(json.dumps(arguments))
        tools = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        settings = {"VAXALLOC_CACHE": folder, "PATH": tools, "OMP_NUM_THREADS": "1"}
        line = [sys.executable, str(Path(__file__).absolute()), ".", "--side", side]
        done = subprocess.run(line, cwd=folder, env=os.environ | settings, capture_output=True)
        if done.returncode:
            sys.exit(done.stderr.decode()[-3000:])
        return json.loads(Path(folder, "answer.json").read_text())


def run_side(side: str) -> None:
    request = json.loads(Path("request.json").read_text())
    path, starts = Path(request["path"]), request["starts"]
    if side == "ours":
        answer = ours(path, starts)
    else:
        answer = theirs(path, starts, np.array(request["points"]), request["limit"])
    Path("answer.json").write_text(json.dumps(answer))


def geometric_mean(values) -> float:
    return float(np.exp(np.mean(np.log(values))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", default=[""])
    parser.add_argument("--starts", type=int, default=10)
    parser.add_argument("--limit", type=float, default=np.inf)
    parser.add_argument("--side", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.side:
        run_side(options.side)
        return
    from measure import verdict

    paths = [
        path for name in options.names for path in sorted(options.folder.glob(f"{name}*/*.yaml"))
    ]
    rows = []
    for path in paths:
        request = {"path": str(path.absolute()), "starts": options.starts}
        own = in_fresh_process("ours", **request)
        other = in_fresh_process("theirs", **request, points=own["points"], limit=options.limit)
        gradients = [1000 * geometric_mean(side["gradient_seconds"]) for side in (own, other)]
        apart = np.linalg.norm(np.subtract(own["gradient"], other["gradient"]))
        print(
            f"{path.parent.name}: a gradient {gradients[0]:.1f} ms for {gradients[1]:.1f}, "
            f"{apart / np.linalg.norm(own['gradient']):.0e} apart; "
            f"the fit {own['seconds']:.0f} s for {other['seconds']:.0f}"
            f"{' (cut short)' if other['cut'] else ''}; "
            f"best {own['best']:.3f} for {other['best']:.3f}, nominal {own['nominal']:.3f}",
            flush=True,
        )
        no_worse = own["best"] >= other["best"] - SAME_LIKELIHOOD
        speeds = gradients[1] / gradients[0], other["seconds"] / own["seconds"]
        rows.append((*speeds, no_worse, own["best"] >= own["nominal"]))
    by_gradient, by_fit, no_worse, above_nominal = zip(*rows, strict=True)
    gradient, fit, count = geometric_mean(by_gradient), geometric_mean(by_fit), len(rows)
    verdict("A gradient", f"{gradient:.1f} times as quick", "1", gradient >= 1)
    verdict(f"{options.starts} starts", f"{fit:.1f} times as quick", "2", fit >= 2)
    verdict("No worse", f"{sum(no_worse)} of {count}", "all but one", sum(no_worse) >= count - 1)
    verdict("Not below nominal", f"{sum(above_nominal)} of {count}", "all", all(above_nominal))


if __name__ == "__main__":
    main()
