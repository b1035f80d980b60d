"""How numbers and names are written in tables, figures and the report."""

from collections.abc import Sequence
from datetime import date, timedelta

# Fewer people than this round to nobody.
NOBODY = 0.5


def short(text: object, most: int = 26) -> str:
    """One line, cut in the middle, as long names tend to differ at their ends."""
    line = " ".join(str(text).split())
    return line if len(line) <= most else f"{line[: most - 9]}…{line[-8:]}"


def count(value: float) -> str:
    """Whole people or doses."""
    return f"{round(value):,}".replace("-", "−")


def number(value: float) -> str:
    """At least three significant figures: 0.0123, 12.3, 12,345."""
    return count(value) if 100 <= abs(value) < 1e300 else f"{value + 0:.3g}".replace("-", "−")


def signed(value: float) -> str:
    return f"+{count(value)}" if round(value) > 0 else count(value)


def fall(before: float, after: float) -> int:
    """The difference of the two numbers as they are printed."""
    return round(before) - round(after) if abs(before - after) >= NOBODY else 0


def amount(value: float, singular: str, plural: str = "") -> str:
    return f"{count(value)} {singular if round(value) == 1 else plural or singular + 's'}"


def compact(value: float) -> str:
    """For ticks: 0.25, 250, 2.5 k, 2.5 M."""
    for size, unit in ((1e9, " bn"), (1e6, " M"), (1e3, " k")):
        if size <= abs(value) < 1e13:
            return f"{value / size:.8g}{unit}".replace("-", "−")
    return f"{value + 0:.8g}".replace("-", "−")


def relative(value: float, baseline: float) -> float:
    """The change from `baseline`, in percent; NaN if that is from nobody to somebody."""
    if baseline < NOBODY:
        return 0.0 if abs(value - baseline) < NOBODY else float("nan")
    return 100 * (value / baseline - 1)


def change(value: float, baseline: float) -> str:
    part = round(relative(value, baseline), 1)
    if part != part:
        return "from none"
    return f"{part:+,.1f}%".replace("-", "−") if part else "0.0%"


def signed_percent(part: float) -> str:
    return change(1 + part, 1)


def chance(part: float) -> str:
    """Never rounded to never or always."""
    if 0 < part < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < part < 1 else f"{part:.0%}"


def joined(items: Sequence[str], most: int = 5) -> str:
    """As in a sentence: A, B and C."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def on_day(day: float, start: date | None) -> str:
    """The day by its number, or the date in which it falls if day 0 has one."""
    if start is None:
        return f"day {day:g}"
    return "{0.day} {0:%B %Y}".format(start + timedelta(int(day + 1e-9)))


def capital(text: str) -> str:
    """Unlike str.capitalize, this leaves the names of stages and regions as they are."""
    return text[:1].upper() + text[1:]


def counted(measure: str, singular: bool = False) -> str:
    """What a measure or an objective counts, such as "deaths" or "entries into H"."""
    kind, _, stage = measure.partition(".")
    if measure in ("qalys", "dalys"):
        return f"{measure[:-1].upper()}{'' if singular else 's'} lost"
    if measure == "entered.D":
        kind = "deaths"
    if kind == "entered":
        return f"{'entry' if singular else 'entries'} into {stage}"
    if kind == "in":
        return f"{'person' if singular else 'people'} in {stage}"
    return kind.replace("-", " ").removesuffix("s" if singular else "")
