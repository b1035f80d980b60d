"""A declared model on an engine: any measures at any times, and their gradients."""

import copy
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pipeline.engines.choice import simulator_for
from pipeline.engines.simulator import Integrator, Simulator, Slopes, increasing
from pipeline.model.blocks import LAST_DOSES_COLUMN, LAST_DOSES_DAYS
from pipeline.model.counts import Counts, Gradient
from pipeline.model.draws import Draws, draws_of
from pipeline.model.plan_block import plan_block
from pipeline.model.readout import readout
from pipeline.model.sensitivity import KeySlopes, key_slopes
from pipeline.model.spec import ModelSpec
from pipeline.model.valued import DosesGiven, GroupCounts, events_behind
from pipeline.network import Network
from pipeline.plans.economics import NET_COST, VALUED, year_edges
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.strategies import follow
from pipeline.plans.timetable import doses_between, given_between
from pipeline.runtime.defaults import ChannelName
from pipeline.runtime.errors import InputError

# What a gradient may be by, besides any dotted key of one number, such as "disease.r0".
PLAN, INITIAL, CONTACT_LEVEL = "plan", "initial", "contact_level"


class Model:
    """Runs any plan of one channel, under each of the `draws` (default: the scenario's values).

    A `smoothing` above the model's own lets a group's last doses trail over that many days.

        run = model.run(plan, ["deaths", "in.H"], times=[7, 14], by=PLAN)
        run["in.H"]                              # draw, time, region
        run.pull_back({"in.H": weights}).plan    # vaccine, period, region, age
    """

    def __init__(
        self,
        spec: ModelSpec,
        channel: ChannelName,
        integrator: Integrator,
        draws: Draws | None = None,
        smoothing: float = LAST_DOSES_DAYS,
    ) -> None:
        self.spec, self.logistics = spec, spec.logistics
        if integrator.engine == "kernel" and spec.kernel_obstacles:
            integrator = Integrator("amici")
        self.channel, self.integrator, self.smoothing = channel, integrator, smoothing
        self._groups, days = spec.logistics.population.shape, np.diff(spec.logistics.plan_edges)
        self._period_days = np.where(days > 0, days, np.inf)
        self._take(draws or draws_of(spec))

    def _take(self, draws: Draws) -> None:
        """Start afresh with the network that these draws need."""
        self.draws, self.spec = draws, self.spec.with_features(draws.features)
        self._readouts: dict[tuple[tuple[str, ...], bool], sparse.csc_array] = {}
        self._simulators: dict[tuple[str, ...], tuple[Simulator, np.ndarray]] = {}
        self._keys: dict[str, KeySlopes] = {}

    def run(
        self,
        plan: Plan | Sequence[Plan],
        measures: Sequence[str],
        times: ArrayLike | None = None,
        by: str | Sequence[str] = (),
        by_age: bool = False,
        for_gradient: bool = True,
    ) -> Counts:
        """The measures at `times` (default: the horizon), ready for a gradient `by` these.

        Entries count from `logistics.counted_from`, and so are negative before it. Several
        plans run side by side, without a gradient: each has a block of the first axis.
        Without `for_gradient`, a run shares the network of runs `by` these, but keeps no history.
        """
        if any(each in VALUED for each in measures):
            return self.run_by_group(plan, measures, times, by, by_age, for_gradient)
        by, measures = ((by,) if isinstance(by, str) else tuple(by)), tuple(measures)
        self.widen_for(by)
        if (measures, by_age) not in self._readouts:
            self._readouts[measures, by_age] = readout(self.spec, measures, by_age)
        asked = np.array([self.logistics.days] if times is None else times, dtype=float)
        if asked.ndim != 1 or not increasing(asked):
            raise InputError("Output times must increase.")
        plans = [plan] if isinstance(plan, Plan) else plan
        assert len(plans) == 1 or not by
        origin = self.logistics.counted_from
        grid = np.array(sorted({origin, *asked.tolist()}), dtype=float)
        run = self.simulator(by).run(
            grid,
            np.concatenate([self.parameters(each) for each in plans]),
            np.concatenate([self.draws.initial] * len(plans)),
            self._readouts[measures, by_age],
            for_gradient and bool(by),
        )
        groups = self._groups[: 2 if by_age else 1]
        # Of a copy, as this model may be widened before the gradient is asked for.
        as_gradient = partial(Model._gradient, copy.copy(self), plans[0], by)
        return Counts(run, measures, grid, asked, origin, groups, as_gradient)

    def run_by_group(
        self,
        plan: Plan | Sequence[Plan],
        measures: Sequence[str],
        times: ArrayLike | None = None,
        by: str | Sequence[str] = (),
        by_age: bool = False,
        for_gradient: bool = True,
    ) -> GroupCounts:
        """As `run`, but each measure can also be read `by_group`."""
        logistics, valuations = self.logistics, self.draws.valuations
        asked = np.array([logistics.days] if times is None else times, dtype=float)
        if asked.ndim != 1 or not increasing(asked):
            raise InputError("Output times must increase.")
        origin = logistics.counted_from
        grid = np.union1d([origin, *asked], year_edges(min(origin, asked[0]), asked[-1]))
        events = self.run(plan, events_behind(measures, valuations), grid, by, True, for_gradient)
        plans, given = [plan] if isinstance(plan, Plan) else plan, None
        if NET_COST in measures and any(each.dose_costs.any() for each in valuations):
            days = np.diff(logistics.plan_edges)[:, None, None]
            first = np.concatenate([self.doses_a_day(each) * days for each in plans])
            per_unit = (self._per_unit(plans[0]) * days)[:, :, None, :, 0, 0]
            slopes = per_unit * given_between(logistics, grid)
            given = DosesGiven(doses_between(logistics, first, grid), slopes)
        if len(valuations) > 1:
            valuations *= len(plans)
        return GroupCounts(events, asked, origin, by_age, valuations, given)

    def widen_for(self, by: tuple[str, ...]) -> None:
        """Give the network every value that a gradient `by` these needs."""
        while missing := self._needed_for(by) - self.draws.features:
            self._take(draws_of(self.spec, self.draws.changes, self.draws.features | missing))

    def __copy__(self) -> "Model":
        """Several times quicker than the default, which counts beside a small gradient."""
        twin = object.__new__(type(self))
        twin.__dict__ = self.__dict__.copy()
        return twin

    def with_rows(self, values: np.ndarray, initial: np.ndarray) -> "Model":
        """The same network and step for other rows of `Draws`, with the first draw's logistics."""
        other, first = copy.copy(self), np.zeros(len(values), dtype=int)
        other.draws = replace(
            self.draws,
            values=values,
            initial=initial,
            affordable=self.draws.affordable[first],
            other_logistics=False,
        )
        return other

    @property
    def contact_level_columns(self) -> np.ndarray:
        """Where a row of values holds each region's and period's contact level, if any."""
        return self.spec.columns.get((CONTACT_LEVEL,), np.zeros((self._groups[0], 0), int))

    def states(self, plan: Plan, times: ArrayLike) -> np.ndarray:
        """Every species, with axes (draw, time, species)."""
        return self.simulator().run(times, self.parameters(plan), self.draws.initial).outputs

    def parameters(self, plan: Plan) -> np.ndarray:
        """The network's parameters in each draw."""
        if plan.channel != self.channel:
            raise InputError(f"A model of {self.channel} plans cannot run a {plan.channel} plan.")
        values = self.doses_a_day(plan) if plan.knots is None else plan.knots[None]
        of_plan = values.reshape(len(values), -1).repeat(len(self.draws) // len(values), axis=0)
        parameters = np.concatenate([self.draws.values, of_plan], axis=1)
        parameters[:, LAST_DOSES_COLUMN] = self.smoothing
        return parameters

    def doses_a_day(self, plan: Plan) -> np.ndarray:
        """In each draw. A strategy is followed anew; any other plan is scaled to the supply."""
        doses, rule = plan.shares if plan.doses is None else plan.doses, plan.rule
        if rule is None or not self.draws.other_logistics:
            return doses * self._per_unit(plan)
        drawn = [self.spec.changed(changes).logistics for changes in self.draws.changes]
        own, *others = (planned_doses(s, follow(s, rule)) for s in (self.logistics, *drawn))
        if not np.allclose(own, doses):  # made for another scenario, or edited since
            return doses * self._per_unit(plan)
        return np.array(others) / self._period_days[:, None, None]

    def _needed_for(self, by: tuple[str, ...]) -> frozenset[object]:
        """A gradient by a value that is switched off needs a network that has it."""
        for key in by:
            if key not in (PLAN, INITIAL, CONTACT_LEVEL, *self._keys):
                self._keys[key] = key_slopes(self.spec, self.draws, key)
        return frozenset().union(*(each.features for each in self._keys.values()))

    def _per_unit(self, plan: Plan) -> np.ndarray:
        """The doses a day in each draw that one of a step plan's doses or shares stands for."""
        per_unit = self.draws.affordable / self._period_days
        if plan.doses is None and self.logistics.programme.sends_all_supply:
            per_unit = self.draws.values[:, self.spec.columns["supply",]]
        elif plan.doses is None:
            per_unit = per_unit * self.logistics.supply
        return per_unit[..., None, None]

    def _gradient(self, plan: Plan, by: tuple[str, ...], slopes: Slopes) -> Gradient:
        """The engine's slopes by its parameters, in the scenario's terms."""
        columns = self._simulators[by][1]
        of_draws = columns.searchsorted(self.draws.values.shape[1])  # the others are the plan's
        by_values = np.zeros(self.draws.values.shape)
        by_values[:, columns[:of_draws]] = slopes.parameters[:, :of_draws]
        by_keys = {
            key: (by_values * moved.values).sum(axis=1) + (slopes.initial * moved.initial).sum(1)
            for key, moved in self._keys.items()
            if key in by
        }
        none = np.zeros(0)
        by_plan = self._by_plan(plan, slopes.parameters[:, of_draws:]) if PLAN in by else none
        by_level = by_values[:, self.contact_level_columns] if CONTACT_LEVEL in by else none
        return Gradient(by_plan, slopes.initial, by_level, by_keys, by_values)

    def _by_plan(self, plan: Plan, slopes: np.ndarray) -> np.ndarray:
        slopes = slopes.reshape(len(slopes), len(self.logistics.vaccines), -1, *self._groups)
        return (slopes * self._per_unit(plan) if plan.knots is None else slopes).sum(axis=0)

    def simulator(self, by: tuple[str, ...] = ()) -> Simulator:
        """The engine with this network, sensitive to the parameters that `by` moves."""
        if by not in self._simulators:
            plan = plan_block(self.spec, self.channel)
            wanted = np.zeros(self.draws.values.shape[1] + plan.values.size, dtype=bool)
            # AMICI compiles for each choice, so plain runs share the model that searches use.
            wanted[-plan.values.size :] = PLAN in by or not by
            if CONTACT_LEVEL in by:
                wanted[self.contact_level_columns] = True
            for slopes in (self._keys[key] for key in by if key in self._keys):
                wanted[: slopes.values.shape[1]] |= slopes.values.any(axis=0)
            columns = np.flatnonzero(wanted)

            def build() -> tuple[Network, list[str]]:
                network = self.spec.network(plan)
                return network, np.array(list(network.parameters))[columns].tolist()

            structure = self.spec.structure, self.spec.features, self.channel, columns
            simulator = simulator_for(structure, build, self.integrator, self._fastest_rate())
            self._simulators[by] = simulator, columns
        return self._simulators[by][0]

    def _fastest_rate(self) -> float:
        """A smoothed stop gets steps short enough to resolve it, and not only to be stable."""
        stop = (1 if self.smoothing == LAST_DOSES_DAYS else 2) / self.smoothing
        return self.draws.fastest_rate + (0 if self.integrator.long_steps else stop)
