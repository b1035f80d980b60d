import numpy as np

from pipeline import optimize
from pipeline.tasks import cluster
from tests.search.test_weak_regions import country
from tests.tasks.processes import PATIENCE


def test_a_large_search_stops_at_the_same_start_and_plan_on_dask(processes, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", PATIENCE)
    address = processes.scheduler(tmp_path / "scheduler")[1]
    processes.worker(tmp_path / "worker", address, threads=2)
    scenario, how = country(others=8), {"engine": "kernel", "overrides": {"days": 80}}
    here, there = optimize(scenario, jobs=1, **how), optimize(scenario, scheduler=address, **how)
    assert here.starts == there.starts and here.total_deaths < here.baseline.total_deaths
    np.testing.assert_array_equal(here.plan.shares, there.plan.shares)
