import json
import re
import shlex
from pathlib import Path

import pandas as pd

from pipeline.readers.sections import Supply
from pipeline.scenario.schema import _SECTIONS

DOCS = Path(__file__).parents[2] / "docs"


def test_the_tutorial_runs_as_written(cli, tmp_path, monkeypatch):
    page = (DOCS / "tutorial.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"^`(\S+)`\n\n```\w+\n(.*?)```", page, re.M | re.S):
        Path(name).write_text(content, "utf-8")
    runs = []
    for line in re.findall(r"```sh\nvaxalloc (.*)\n```", page):
        one_core = ["--jobs", "1"] if line.startswith("optimize") else []
        runs.append(cli(*shlex.split(line), *one_core))
        assert runs[-1].status == 0, runs[-1].err
    _, checked, _, optimized, *_ = runs
    assert f"```text\n{checked.out}```" in page
    assert "still infectious" in optimized.err

    found = json.loads(Path("pareto/result.json").read_text("utf-8"))
    assert found["total_deaths"] < found["baseline"]["total_deaths"]
    assert all(
        found["deaths"][name] <= limit for name, limit in found["baseline"]["deaths"].items()
    )
    plan = pd.read_csv("limited/allocation.csv").groupby(["region", "period"])
    assert plan.doses.sum()["Harbour"].max() <= 14 * 5000 * (1 + 1e-6)
    assert plan.share.sum()["Uplands"].min() >= 0.5 * 331_505 / 2_353_255 * (1 - 1e-6)


def test_the_reference_names_every_key():
    pages = (
        DOCS / f"{name}.md"
        for name in ("scenario", "programme", "seasons", "stock", "money", "fitting")
    )
    text = "".join(page.read_text("utf-8") for page in pages if page.exists())
    keys = {key for section in (*_SECTIONS.values(), Supply) for key in section.model_fields}
    assert [key for key in keys if not re.search(rf"`(\[|[\w.]*\.)?{key}[`\].]", text)] == []
