"""Limits on the size of a scenario that its readers share."""

from pipeline.runtime.messages import Bounds

MAX_ENTRIES = {
    "region": 4_000,
    "age": 101,
    "risk": 20,
    "variant": 20,
    "vaccine": 20,
    "period": 1_000,
    "stage": 40,
}
# A matrix of travel ties every region to every other, so its model grows with their square.
MAX_MATRIX_REGIONS = 500
COUNT = Bounds(0, 1e12)
