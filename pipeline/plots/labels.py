"""What plans are called and coloured, and what else every figure is told."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

from pipeline.plots.colours import BLUE, GREEN, GREY, INK, MUTED, ORANGE, PURPLE, RED, SKY
from pipeline.runtime.wording import counted, short

# Up to this many regions get a panel or a colour each.
FEW = 8
# In the order in which plans are shown. Pareto plans are cool, unrestricted ones warm.
PLANS = {
    "none": ("No vaccine", INK),
    "baseline": ("Baseline", GREY),
    "plan": ("Plan", BLUE),
    "step_pareto": ("Pareto, step", BLUE),
    "spline_pareto": ("Pareto, spline", SKY),
    "priority_pareto": ("Pareto, priority", SKY),
    "robust_pareto": ("Pareto, robust", GREEN),
    "step_even": ("Even, step", MUTED[0]),
    "spline_even": ("Even, spline", MUTED[2]),
    "priority_even": ("Even, priority", MUTED[2]),
    "robust_even": ("Even, robust", MUTED[5]),
    "step_none": ("Unrestricted, step", RED),
    "spline_none": ("Unrestricted, spline", ORANGE),
    "priority_none": ("Unrestricted, priority", ORANGE),
    "robust_none": ("Unrestricted, robust", PURPLE),
    "optimized": ("Optimised", BLUE),
}


def in_order(plans: Iterable[str]) -> list[str]:
    present = list(plans)
    return [name for name in PLANS if name in present] + [n for n in present if n not in PLANS]


def plan_label(name: str) -> str:
    return PLANS[name][0] if name in PLANS else name


class MoneyAxes(NamedTuple):
    """The titles of axes in health and money, and the worth of a QALY as a number and in words."""

    gained: str
    cost: str
    worth: str
    per_qaly: float
    threshold: str


@dataclass(frozen=True)
class Context:
    """What a figure says besides its numbers."""

    note: str = ""  # a caveat, repeated under every figure
    baseline: str = ""  # the baseline's rule
    objective: str = "deaths"
    start: date | None = None  # the date of day 0
    days: float = 1.0  # the horizon
    plan_start: float = 0.0  # the days before it are history
    span: str = ""  # the days over which outcomes count, such as "by day 140"
    named: tuple[str, ...] = ()  # plans that users named, which get colours in this order
    nouns: Mapping[str, str] = field(default_factory=dict)  # users' labels, by measure

    def noun(self, measure: str | None = None, singular: bool = False) -> str:
        """What a measure counts, by default the objective: its label, if the scenario gives one."""
        if label := self.nouns.get(measure or self.objective):
            return label.removesuffix("s") if singular else label
        return counted(measure or self.objective, singular)

    def label(self, name: str) -> str:
        if name == "baseline" and self.baseline:
            return f"Baseline: {self.baseline}"
        return "No further vaccine" if name == "none" and self.plan_start else plan_label(name)

    def colour(self, name: str) -> str:
        if name in self.named and name not in PLANS:
            return MUTED[(self.named.index(name) + 1) % len(MUTED)]
        return PLANS[name][1] if name in PLANS else BLUE

    def line(self, name: str) -> dict[str, Any]:
        """Spline plans lie close to step plans; dashes let both be seen."""
        dashes = "--" if name.startswith("spline_") else "-"
        return {"color": self.colour(name), "linestyle": dashes, "linewidth": 1.5}

    def dot(self, name: str) -> dict[str, Any]:
        marker = {"spline": "D", "robust": "s"}.get(name.partition("_")[0], "o")
        shape = {"marker": marker, "markersize": 5.5 if marker == "o" else 3.8}
        return {"color": self.colour(name), "linestyle": "none", **shape}


def key_label(key: str) -> str:
    """A dotted scenario key in words, with its unit."""
    known = {
        "mixing.cross_border": "Cross-border mixing",
        "disease.transmission_rate": "Transmission rate (per day)",
        "disease.recovery_rate": "Recovery rate (per day)",
        "disease.latent_days": "Latent stage (days)",
        "disease.contact_level": "Contact level",
        "disease.r0": "R₀",
        "limits.budget": "Budget",
    }
    match key.split("."):
        case ["variants" | "vaccines" as table, name, value]:
            whose = f"all {table}" if name == "*" else short(name, 20)
            return f"{value.replace('_', ' ').capitalize()} of {whose}"
        case _:
            return known.get(key, short(key, 44))
