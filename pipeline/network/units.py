"""Units: whole powers of a count and of the network's time unit."""

from typing import NamedTuple


class Unit(NamedTuple):
    item: int = 0
    time: int = 0


DIMENSIONLESS = Unit()
COUNT = Unit(item=1)
DURATION = Unit(time=1)
PER_TIME = Unit(time=-1)
COUNT_PER_TIME = Unit(item=1, time=-1)
