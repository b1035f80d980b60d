"""How the app writes numbers and the names of rules."""

import datetime

from pipeline import Gain, Scenario
from pipeline.app.saved import PLAN_NAME

_RULES = {"none": "No vaccine", "pro-rata": "By population", "oldest-first": "Oldest first"}
_RULES |= {"by-cases": "By recent cases", "plan-in-force": "The plan in force"}
_RULES |= dict.fromkeys([PLAN_NAME, "optimized"], "This plan")


def number(value: float) -> str:
    """Whole from 100 up, and three figures below, as the command line has it."""
    return (f"{round(value):,}" if abs(value) >= 100 else f"{value + 0:.3g}").replace("-", "−")


def percent(part: float) -> str:
    return f"{round(100 * part, 1) + 0:,.1f}%".replace("-", "−")


def change(value: float, before: float) -> str:
    if not before:
        return "–"
    part = (value - before) / abs(before)
    return f"+{percent(part)}" if round(100 * part, 1) > 0 else percent(part)


def shift(factor: float) -> str:
    return f"{factor - 1:+.0%}".replace("-", "−")


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def rule(name: str, scenario: Scenario) -> str:
    words = _RULES.get(name, name)
    if name == "none" and scenario.plan_start:
        words = "No further vaccine"
    return f"{words} (today's rule)" if name == scenario.baseline else words


def gain_range(gain: Gain) -> str:
    if not gain.is_uncertain:
        return ""
    least, most = (
        f"{percent(abs(end))} {'fewer' if end >= 0 else 'more'}" for end in (gain.low, gain.high)
    )
    return f"in nine futures of ten, from {least} to {most}"


def day(scenario: Scenario, days: float) -> str:
    if scenario.start is None:
        return f"Day {days:g}"
    date = scenario.start + datetime.timedelta(int(days))
    return f"{date.day} {date:%b %Y}" if scenario.days > 365 else f"{date.day} {date:%b}"
