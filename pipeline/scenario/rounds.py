"""Reading `programme.rounds`."""

import math

from pipeline.runtime.messages import show
from pipeline.scenario.axes import at, count_periods
from pipeline.scenario.broadcast import Quantities
from pipeline.scenario.schema import DELAY


def read_rounds(read: Quantities) -> tuple[tuple[float, ...], bool]:
    """The days on which rounds begin, from 0, and whether day 0 makes the vaccinated due again.

    A round at or past the horizon is left out, so that a scenario can be cut short.
    """
    given = at(read.document, "programme", "rounds")
    if not isinstance(given, list) or "programme" in read.unsound:
        return ((0.0,), True) if "demography" in read.document else ((), False)
    if not count_periods(read.document):
        return (0.0,), True
    length, days = read.document["period_days"], list[float]()
    for index, each in enumerate(given):
        place = ("programme", "rounds", index)
        if math.isnan(day := read.day(each, DELAY, place)) or day >= read.document["days"]:
            continue
        stated, periods = f"is {_in_words(each, day)}", day / length
        if abs(periods - round(periods)) > 1e-9:
            before = math.floor(periods) * length
            read.complain(
                place,
                f"{stated}, inside period {math.floor(periods) + 1}. A round must begin with a "
                f"period: {_either(read, before, before + length)}.",
            )
        elif days and day <= days[-1]:
            read.complain(place, f"{stated}; each round must begin after the one before.")
        else:
            days.append(round(periods) * float(length))
    return tuple(sorted({0.0, *days})), 0 in days


def _in_words(given: object, day: float) -> str:
    return f"day {day:g}" if isinstance(given, int | float) else f"{show(given)}, day {day:g}"


def _either(read: Quantities, *days: float) -> str:
    dates = [read.date_of(day) for day in days]
    return " or ".join(
        f"day {day:g} ({date})" if date else f"day {day:g}"
        for day, date in zip(days, dates, strict=True)
    )
