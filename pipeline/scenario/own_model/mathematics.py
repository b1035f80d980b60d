"""The model's own equations, read once for all the draws of a scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from pipeline.network.calculus import linear_form
from pipeline.network.expression import (
    COMPARISONS,
    STEPS,
    TIME,
    TRUTHS,
    Expr,
    evaluate,
    symbol,
    walk,
)
from pipeline.network.rewriting import needed_by, rewriter, symbols, written_out
from pipeline.runtime.errors import InputError
from pipeline.scenario.axes import at

if TYPE_CHECKING:
    from pipeline.sbml.read.system import System


class Mathematics:
    """`system` has a constant rule for each condition that cannot change during a run."""

    def __init__(self, original: System) -> None:
        self.original, self.system = original, _with_conditions_named(original)
        system = self.system
        # A formula that names a reaction has made a rule of its rate.
        self.rates = {id: system.rules.get(id, each.rate) for id, each in system.reactions.items()}
        driving = [formula for _, formula in replace(system, rules={}).formulas()]
        changing = {id: rule for id, rule in system.rules.items() if id in system.changing}
        self.rules = needed_by(changing, symbols(*driving))
        self._formulas = [*driving, *self.rules.values()]
        self.states = [id for id in system.initial if id in system.changing]
        used = symbols(*self._formulas) - system.changing
        self.constants = [id for id in system.at_start if id in used]

    def start_values(self, given: Mapping[str, np.ndarray], copies: int) -> dict[str, np.ndarray]:
        """Each quantity at time 0, by copy. `given` values replace the file's, unless NaN."""
        values: dict[str, np.ndarray] = {}
        for id, formula in self.system.at_start.items():
            values[id] = np.full(copies, evaluate(formula, values))
            if id in given:
                values[id] = np.where(np.isnan(given[id]), values[id], given[id])
        return values

    @cached_property
    def timetabled(self) -> set[str]:
        """The constants in jumps whose times must be solved for before a model is built."""

        def is_plain(step: Expr) -> bool:
            form = step.op in COMPARISONS and linear_form(step.args[0] - step.args[1], TIME)
            return bool(form and form[0].op == "number")

        return symbols(*(s for s in self._steps_in_time if not is_plain(s))) & {*self.constants}

    @cached_property
    def _steps_in_time(self) -> list[Expr]:
        nodes = (node for formula in self._formulas for node in walk(formula))
        steps = (written_out(node, self.rules) for node in nodes if node.op in STEPS)
        return [step for step in steps if TIME in walk(step)]


def mathematics_of(document: Mapping[str, Any]) -> Mathematics | None:
    """None if the document has no model that can be read; `read_own_model` says why."""
    try:
        return read_mathematics(document)
    except InputError:
        return None


def read_mathematics(document: Mapping[str, Any]) -> Mathematics:
    text = at(document, "sbml", "text")
    if not isinstance(text, str):
        raise InputError("sbml.file is missing; name an SBML file or a COMBINE archive.")
    return _read(str(at(document, "sbml", "source") or "the model"), text)


@lru_cache(maxsize=8)
def _read(label: str, text: str) -> Mathematics:
    from pipeline.sbml.read.translate import translate

    return Mathematics(translate(label, text))


def _with_conditions_named(system: System) -> System:
    """AMICI takes a condition for the sign of a difference, which must not rest at 0."""
    named: dict[Expr, str] = {}

    def name(node: Expr) -> Expr:
        if node.op not in TRUTHS or not system.is_constant(node):
            return node
        id = f"condition_{len(named) + 1}"
        while id in system.at_start or id in system.reactions:
            id += "_"
        return symbol(named.setdefault(node, id)) > 0.5

    change = rewriter(name)
    parts: dict[str, Any] = {
        "reactions": {id: replace(r, rate=change(r.rate)) for id, r in system.reactions.items()},
        "rate_rules": {id: change(rate) for id, rate in system.rate_rules.items()},
        "events": {id: event.rewritten(change) for id, event in system.events.items()},
    }
    rules = {id: change(r) if id in system.changing else r for id, r in system.rules.items()}
    rules = system.ordered({id: node for node, id in named.items()} | rules)
    return replace(system, rules=rules, **parts)
