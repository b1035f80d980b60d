"""Limits on the size of a scenario that its readers share."""

from pipeline.runtime.messages import Bounds

MAX_ENTRIES = {
    "region": 500,
    "age": 101,
    "risk": 20,
    "variant": 20,
    "vaccine": 20,
    "period": 1_000,
    "stage": 40,
}
COUNT = Bounds(0, 1e12)
