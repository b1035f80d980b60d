"""The scenario's figures, each drawn again only if what it shows really differs.

On another processor a search stops elsewhere on the same flat optimum, which changes last digits
and so pixels. Each figure therefore carries a stamp of what it was drawn from.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from pipeline.plans.plan import planned_doses
from pipeline.plots.style import save_figure
from pipeline.report.findings import Findings
from pipeline.report.recommendation import recommended
from pipeline.runtime.draft import latest
from pipeline.runtime.files import file_stem
from pipeline.runtime.job import Job
from pipeline.runtime.progress import stop_if_cancelled
from pipeline.scenario.load import scenario_toml
from pipeline.tasks.versions import source_digest
from pipeline.workflow.models import NOISE_IN_DEATHS, NOISE_IN_DOSES, NOISE_IN_TOTAL

_KEY = "Drawn from"
_DRAWING_CODE = ("plots", "results", "report")
# Larger plans would make the stamp a large part of the file; their figures go by pixels alone.
_MOST_NUMBERS = 3_000

Stamp = tuple[str, list[float]]  # a digest of what must be equal, and numbers in units of noise


def write_figures(findings: Findings, job: Job) -> dict[str, Path]:
    stem, paths = file_stem(findings.scenario.name), {}
    for kind in findings.figures:
        path = paths[kind] = job.figures / f"{stem}_{kind}.png"
        stop_if_cancelled()
        stamp = _stamp(findings, kind, job)
        if not _bears(latest(path), stamp):
            notes = {_KEY: json.dumps(stamp)} if len(stamp[1]) <= _MOST_NUMBERS else {}
            save_figure(findings.plot(kind), path, notes)
    return paths


def _stamp(findings: Findings, kind: str, job: Job) -> Stamp:
    scenario, plans = findings.scenario, findings.plans
    shown: dict[str, Any] = {name: each.to_json() for name, each in plans.items()}
    shown["own"] = findings.to_json().get("uncertainty" if kind == "robustness" else kind)
    counts = r"deaths(/|$)|/starts/" if kind == "waterfall" else r"deaths(/|$)"
    deaths = {path: n for path, n in _numbers(shown) if re.search(counts, path)}
    totals = np.array([each.outcome.total_deaths for each in plans.values()])
    doses = np.array([planned_doses(scenario, each.plan) for each in plans.values()])
    parts = (
        totals / (NOISE_IN_TOTAL * totals.max() or 1),
        np.array(list(deaths.values())) / (NOISE_IN_DEATHS * totals.max() or 1),
        doses.ravel() / (NOISE_IN_DOSES * doses.max() or 1),
    )
    fixed = (
        source_digest(*_DRAWING_CODE),
        scenario_toml(scenario),
        repr(replace(job, out=Path())),
        recommended(findings),
        list(deaths),
    )
    digest = hashlib.sha256(json.dumps(fixed).encode()).hexdigest()
    return digest, np.concatenate(parts).round(2).tolist()


def _numbers(value: object, path: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, f"{path}/{key}")
    elif isinstance(value, float):
        yield path, value


def _bears(path: Path, stamp: Stamp) -> bool:
    """Whether the file is whole, and has this stamp to within noise."""
    with suppress(OSError, ValueError, SyntaxError, KeyError, TypeError), Image.open(path) as old:
        old.load()  # A file that was cut short fails here.
        digest, numbers = json.loads(old.info[_KEY])
        return digest == stamp[0] and np.allclose(numbers, stamp[1], rtol=0, atol=1)
    return False
