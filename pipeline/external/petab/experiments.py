"""A PEtab problem's experiments: the model under each condition, from a steady state if asked."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pipeline.external.petab.conditions import Beginning, Conditions, Row, carried, in_table
from pipeline.external.petab.courses import Course, StartingValues
from pipeline.external.petab.dynamics import Dynamics
from pipeline.external.petab.steady import FOR_EVER, SteadyStates
from pipeline.external.petab.tangents import define, slope_of, with_slopes
from pipeline.network.expression import evaluate
from pipeline.network.rewriting import needed_by, symbols


@dataclass(frozen=True, eq=False)
class Experiment:
    condition: str
    before: str  # the condition whose steady state it starts from, if any
    times: np.ndarray  # Only the last may be infinite.
    beginning: Beginning


class Experiments:
    """Gives the `wanted` ids at every *moment*: each experiment's times, one after another.

    The measurements come as (condition, condition before it, time). `moments` has that of each.
    """

    def __init__(
        self,
        conditions: Conditions,
        measurements: Sequence[tuple[str, str, float]],
        wanted: Collection[str],
        engine: str,
    ) -> None:
        system, rows = conditions.system, conditions.rows
        self.conditions, self._free = conditions, list(map(in_table, conditions.parameters.free))
        equations = conditions.equations(rows[measurements[0][0]])
        self._states = list(equations.states.values())
        changing = {id: rule for id, rule in system.rules.items() if id in system.changing}
        self._rules = needed_by(changing, wanted)
        read = {*wanted, *symbols(*self._rules.values())}
        self._read_states = [(at, id) for at, id in enumerate(self._states) if id in read]
        self._constants = sorted(read - system.changing - {*self._free})
        self.moving = [*self._free, *self._states, *self._constants]
        self._rules_with_slopes = with_slopes(self._rules, self.moving)
        self.moving += [id for id in self._rules if slope_of(id) in self._rules_with_slopes]

        self._carry = needed_by(changing, symbols(*conditions.kept.values()))
        self._carry |= {carried(id): meaning for id, meaning in conditions.kept.items()}
        for_carry = symbols(*self._carry.values()) - system.changing
        self._carry_with_slopes = with_slopes(self._carry, [*self._states, *for_carry])
        self._for_carry = for_carry

        alike: dict[tuple[Row, Row | None], list[int]] = {}
        for index, (condition, before, _) in enumerate(measurements):
            alike.setdefault((rows[condition], rows[before] if before else None), []).append(index)
        self.each: list[Experiment] = []
        self._befores: dict[str, Beginning] = {}
        self.moments, count = np.zeros(len(measurements), int), 0
        for own in alike.values():
            condition, before, _ = measurements[own[0]]
            times, at = np.unique([measurements[index][2] for index in own], return_inverse=True)
            self.moments[own], count = count + at, count + len(times)
            beginning = Beginning(conditions, condition, bool(before), equations, self._constants)
            self.each.append(Experiment(condition, before, times, beginning))
            if before and before not in self._befores:
                self._befores[before] = Beginning(conditions, before, False, equations, for_carry)
        self.times = np.concatenate([each.times for each in self.each]).clip(max=FOR_EVER)
        self._owners = np.repeat(range(len(self.each)), [len(each.times) for each in self.each])

        beginnings = [*(each.beginning for each in self.each), *self._befores.values()]
        moved_by, varying = _differences_between(beginnings, equations.network.parameter_values())
        until = np.inf if self._befores else max(each.times[-1] for each in self.each)
        self.dynamics = Dynamics(system.source, equations.network, moved_by, varying, until, engine)
        self._steady = SteadyStates(self.dynamics)

    def run(self, values: np.ndarray, seeds: np.ndarray, judge: bool = False) -> dict[str, Any]:
        """The wanted ids for these estimated values, whose slopes are the columns of `seeds`.

        A value is one number or has an entry for each moment; a slope has axes (direction,
        moment), or one column for all. With `judge`, the model runs on libRoadRunner.
        """
        directions = len(seeds)
        given = dict(zip(self._free, values.tolist(), strict=True))
        given |= dict(zip(map(slope_of, self._free), seeds.T, strict=True))
        after = {name: self._after(name, given, directions, judge) for name in self._befores}
        starts, courses = [], []
        for each in self.each:
            start, setup = each.beginning(after.get(each.before, given), directions)
            starts.append(start)
            courses += self._courses(each, setup, judge)
        known = given | {slope_of(id): given[slope_of(id)][:, None] for id in self._free}
        amounts = np.vstack([course.amounts for course in courses])
        slopes = np.concatenate([course.slopes for course in courses], axis=1)
        for column, id in self._read_states:
            known[id], known[slope_of(id)] = amounts[:, column], slopes[..., column]
        still = np.zeros(directions)
        for id in self._constants:
            known[id] = np.array([start[id] for start in starts])[self._owners]
            own = [still + start.get(slope_of(id), 0) for start in starts] if directions else []
            known[slope_of(id)] = np.reshape(own, (len(starts), directions)).T[:, self._owners]
        define(known, self._rules_with_slopes if directions else self._rules, self.times)
        return known

    def first_start(self, values: np.ndarray) -> dict[str, float]:
        """All of the model that the tables set at time 0 of the first experiment."""
        first, conditions = self.each[0], self.conditions
        known: dict[str, Any] = dict(zip(self._free, values.tolist(), strict=True))
        if first.before:
            known = self._after(first.before, known, 0, judge=True)
        situation = conditions.rows[first.condition], bool(first.before)
        define(known, conditions.definitions(*situation))
        given = conditions.given(*situation).items()
        return {id: evaluate(e, known) for id, e in given if id in conditions.system.meanings}

    def _courses(self, experiment: Experiment, setup: StartingValues, judge: bool) -> list[Course]:
        name, times = (experiment.condition, experiment.before), experiment.times
        finite = times[times < np.inf]
        courses = [self.dynamics.run(name, setup, finite, judge)] if len(finite) else []
        if times[-1] == np.inf:
            courses.append(self._steady.find(name, setup, judge))
        return courses

    def _after(
        self, before: str, given: Mapping[str, Any], directions: int, judge: bool
    ) -> dict[str, Any]:
        """`given`, and what is carried over from the steady state of the condition `before`."""
        known, setup = self._befores[before](given, directions)
        amounts, slopes = self._steady.find((before, ""), setup, judge)
        for id in self._for_carry:
            known.setdefault(slope_of(id), np.zeros(directions))
        for column, id in enumerate(self._states):
            known[id], known[slope_of(id)] = amounts[0, column], slopes[:, 0, column]
        define(known, self._carry_with_slopes if directions else self._carry, FOR_EVER)
        names = [carried(id) for id in self.conditions.kept]
        names += map(slope_of, names.copy()) if directions else []
        return {**given, **{name: known[name] for name in names}}


def _differences_between(
    beginnings: Sequence[Beginning], own_values: np.ndarray
) -> tuple[dict[str, list[int]], set[str]]:
    """The directions that move each parameter of the network, and all that ever leave its own."""
    moved_by: dict[str, set[int]] = {}
    for beginning in beginnings:
        for id, directions in beginning.depends_on.items():
            moved_by.setdefault(id, set()).update(directions)
    own = dict(zip(beginnings[0].inputs, own_values.tolist(), strict=True))
    changed = {id for each in beginnings for id, x in each.fixed_inputs.items() if x != own[id]}
    return {id: sorted(moved_by[id]) for id in own if moved_by.get(id)}, changed | moved_by.keys()
