"""The arithmetic of cost-effectiveness. It knows only each option's cost and health."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from pipeline.results.gain import TIE

Status = Literal["efficient", "dominated", "extendedly dominated", "same"]


class Standing(NamedTuple):
    """An option's place. `against` names the options that decide it.

    For an efficient option that is the next cheaper efficient one, and `cost_per_qaly` is the
    incremental ratio between the two; the cheapest has neither. A dominated option costs no less
    and gains no more than the one named. An extendedly dominated one is beaten by a mix of the two
    named. An option that is the `same` has the cost and health of an earlier one.
    """

    status: Status
    against: tuple[str, ...] = ()
    cost_per_qaly: float | None = None


def standings(costs: Mapping[str, float], lost: Mapping[str, float]) -> dict[str, Standing]:
    """Each option's standing, the cheapest first. `lost` has the QALYs that it loses."""
    cost, health = _with_ties(costs), {name: -value for name, value in _with_ties(lost).items()}
    ordered = sorted(costs, key=lambda name: (cost[name], -health[name]))

    def ratio(cheaper: str, dearer: str) -> float:
        return (cost[dearer] - cost[cheaper]) / (health[dearer] - health[cheaper])

    found: dict[str, Standing] = {}
    undominated: list[str] = []
    for name in ordered:
        if not undominated or health[name] > health[best := undominated[-1]]:
            undominated.append(name)
        else:
            is_same = (cost[name], health[name]) == (cost[best], health[best])
            found[name] = Standing("same" if is_same else "dominated", (best,))
    efficient: list[str] = []
    for name in undominated:
        # Along the frontier, each QALY must cost at least as much as those before it.
        while efficient[1:] and ratio(*efficient[-2:]) > (1 + TIE) * ratio(efficient[-1], name):
            efficient.pop()
        efficient.append(name)
    found[efficient[0]] = Standing("efficient")
    for cheaper, dearer in pairwise(efficient):
        found[dearer] = Standing("efficient", (cheaper,), ratio(cheaper, dearer))
        for name in undominated[undominated.index(cheaper) + 1 : undominated.index(dearer)]:
            found[name] = Standing("extendedly dominated", (cheaper, dearer))
    return {name: found[name] for name in ordered}


def _with_ties(values: Mapping[str, float]) -> dict[str, float]:
    """Values that differ only by a solver's noise become equal."""
    noise, tied, last = TIE * max(map(abs, values.values())), {}, -np.inf
    for name in sorted(values, key=values.__getitem__):
        last = tied[name] = last if values[name] - last <= noise else values[name]
    return tied


def chance_least(values: np.ndarray) -> np.ndarray:
    """How often each row has the least value of a column. A tie is shared."""
    least = values.min(axis=0)
    best = values <= least + TIE * np.abs(least)
    return (best / best.sum(axis=0)).mean(axis=1)


def value_of_information(net_costs: np.ndarray) -> float:
    """What is saved on average by choosing an option (a row) once the set (a column) is known."""
    return max(float(net_costs.mean(axis=1).min() - net_costs.min(axis=0).mean()), 0.0)
