"""The best whole-district campaigns: which regions, in which periods, and with how many doses.

Each possible campaign is simulated with the others held as they are. A mixed-integer program
chooses among them as if their gains added up, and the table is then made again around its choice.
Gradients would not do, as a campaign is far too large a change for them.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from pipeline.plans.campaigns import campaign_sizes
from pipeline.plans.ledger import still_willing
from pipeline.plans.limits import dose_limits
from pipeline.plans.plan import Plan, planned_doses
from pipeline.plans.regional_rules import by_ranking
from pipeline.plans.strategies import between_regions, within_regions
from pipeline.plans.supply import most_doses
from pipeline.plans.timetable import open_to_doses, round_of_period
from pipeline.runtime.errors import ComputationError
from pipeline.runtime.wording import joined
from pipeline.search.goal import EVEN_TIE_BREAK, measures_to_judge
from pipeline.search.passes import on_long_steps
from pipeline.search.search import Search
from pipeline.search.verify import VerifiedPlan, Verifier

_TABLES = 4  # the most that are made, unless the choice repeats itself
_NEARBY_PERIODS = 2  # a table reaches this far beyond the periods that are in use
_SIZE_STEP = 0.35  # the widest gap between two sizes that are simulated, as a part of the willing
_RUNS_AT_ONCE = 128
_MARGIN = 1e-4  # by which a limit is tightened each time that a choice breaks it
# The program stops within this part of its best gain, or after so many nodes. Neither is a time,
# so that the plan is the same on every machine.
_GAP, _NODES = 1e-4, 2_000


class _Option(NamedTuple):
    """A campaign. One of a size between two options of the same `place` is a mix of them."""

    place: tuple[int, int, int]  # vaccine, period, region
    doses: np.ndarray  # age


def best_campaigns(verifier: Verifier, guesses: Sequence[Plan] = ()) -> VerifiedPlan:
    """The best plan found that keeps every limit on the model itself; it may be a guess."""
    search, logistics = verifier.search, verifier.search.logistics
    burdens = verifier.baseline.metrics.burdens / logistics.population.sum(axis=1)
    worst_first = by_ranking(logistics, np.argsort(-burdens, kind="stable").tolist(), False)
    plans = [between_regions(logistics, worst_first), *guesses]
    verdicts = [verifier.check(plan) for plan in plans] + [verifier.baseline]
    table, held, margins = _Table(search), verdicts[0], np.zeros(len(verifier.goal.constraints))
    for _ in range(_TABLES):
        doses = planned_doses(logistics, held.plan)
        chosen = table.choose(doses, verifier.goal.excess(held.metrics) + margins)
        if chosen is None:
            break
        verdicts.append(held := verifier.check(Plan.in_doses(chosen)))
        margins += _MARGIN * (verifier.goal.excess(held.metrics) > 0)
        same_places = np.array_equal(chosen.any(axis=3), doses.any(axis=3))
        if same_places and not held.broken:
            break
    if kept := [each for each in verdicts if not each.broken]:
        return min(kept, key=lambda each: each.value)
    text = (
        f"No campaigns were found that keep every limit; the closest break {joined(held.broken)}."
    )
    if search.options.constraint != "none":
        text += (
            " A region with no campaign does worse than under a baseline that gives it some "
            "doses. Set `constraint` to none, or make the baseline a strategy that ranks regions."
        )
    raise ComputationError.about(text)


class _Table:
    def __init__(self, search: Search) -> None:
        self._logistics = search.logistics
        self._problem, self._limits = (
            on_long_steps(search.recipe).problem(),
            dose_limits(search.logistics),
        )
        self._rounds = round_of_period(search.logistics)

    def choose(self, held: np.ndarray, excess: np.ndarray) -> np.ndarray | None:
        """Better doses than those `held`, whose constraints have this `excess` on the model."""
        if not (options := self._options(held)):
            return None
        # What each region's campaign does in each round is measured from having none there.
        slots = [(self._rounds[period], region) for (_, period, region), _ in options]
        without = {slot: self._without(held, *slot) for slot in slots}
        now, *scores = self._scores([held, *without.values()])
        none = dict(zip(without, scores, strict=True))
        effects, size = [], max(_RUNS_AT_ONCE // len(self._problem.recipe.draws), 1)
        for first in range(0, len(options), size):
            own = slice(first, first + size)
            plans = [without[slot].copy() for slot in slots[own]]
            for doses, option in zip(plans, options[own], strict=True):
                doses[option.place] = option.doses
            effects += list(self._scores(plans) - [none[slot] for slot in slots[own]])
        at_rest = excess + np.sum(np.subtract(scores, now), axis=0)[1:]
        return self._solve(options, slots, np.transpose(effects), at_rest)

    def _options(self, held: np.ndarray) -> list[_Option]:
        s, options = self._logistics, []
        (least, most), waiting, stock = campaign_sizes(s), still_willing(s), most_doses(s)
        assert s.programme.campaigns
        steps = np.linspace(
            0, 1, 1 + int(np.ceil((1 - s.programme.campaigns.coverage) / _SIZE_STEP))
        )
        is_open = open_to_doses(s).any(axis=(2, 3)) & self._nearby(held.sum(axis=(0, 2, 3)) > 0)
        for vaccine, period in np.argwhere(is_open).tolist():
            at = self._rounds[period]
            people = waiting[at] * s.eligible[vaccine]
            largest = np.minimum(people.sum(axis=1), stock[vaccine])
            possible = (most[at] > 0) & (largest >= least[at] * (1 - 1e-9))
            for step in steps:
                doses = within_regions(s, least[at] + step * (largest - least[at]), people)
                regions = np.flatnonzero(possible).tolist()
                options += [_Option((vaccine, period, at), doses[at]) for at in regions]
        return options

    def _nearby(self, used: np.ndarray) -> np.ndarray:
        """In each round, the periods close to those that are `used`; all if there are none."""
        periods, near = np.arange(len(used)), np.ones(len(used), dtype=bool)
        for at in np.unique(self._rounds[used]):
            own = periods[used & (self._rounds == at)]
            within = (own[0] - _NEARBY_PERIODS <= periods) & (periods <= own[-1] + _NEARBY_PERIODS)
            near &= within | (self._rounds != at)
        return near

    def _without(self, doses: np.ndarray, at_round: int, region: int) -> np.ndarray:
        doses = doses.copy()
        doses[:, self._rounds == at_round, region] = 0
        return doses

    def _scores(self, plans: Sequence[np.ndarray]) -> np.ndarray:
        """A row for each plan: its objective as the goal weighs it, then each excess."""
        goal, run = self._problem.goal, self._problem.run([Plan.in_doses(each) for each in plans])
        measures = measures_to_judge(self._problem.recipe.spec)
        by_plan = zip(*(np.split(run[each], len(plans)) for each in measures), strict=True)
        metrics = (goal.metrics(dict(zip(measures, own, strict=True))) for own in by_plan)
        return np.array([[goal.objective_weight * m.objective, *goal.excess(m)] for m in metrics])

    def _solve(
        self,
        options: Sequence[_Option],
        slots: Sequence[tuple[int, int]],
        effects: np.ndarray,
        at_rest: np.ndarray,
    ) -> np.ndarray | None:
        """The unknowns: each option's weight, whether each place has a campaign, the least gain."""
        s, limits, goal = self._logistics, self._limits, self._problem.goal
        assert s.programme.campaigns
        shape, ages = limits.open.shape, len(s.ages)
        firsts = np.ravel_multi_index(np.transpose([each.place for each in options]), shape[:3])
        cells = (firsts[:, None] * ages + np.arange(ages)).ravel()
        entries = np.ravel([each.doses for each in options]), (cells, np.arange(len(cells)) // ages)
        doses = sparse.csr_array(entries, (limits.open.size, len(options)))
        of_place = _members([each.place for each in options])
        places, units = of_place.shape[0], max(doses.max(), 1)
        by_slot, by_period = _members(slots), _members([each.place[1] for each in options])
        blocks: list[tuple[Any, ...]] = [
            ([of_place, -sparse.eye_array(places), None], 0, 0),
            ([by_slot, None, None], 0, 1),
            ([by_period, None, None], 0, s.programme.campaigns.at_once),
            (
                [limits.matrix @ doses / units, None, None],
                limits.lower / units,
                limits.upper / units,
            ),
            ([effects[1:], None, goal.excess_by_gain[:, None]], -np.inf, -at_rest),
        ]
        matrix = sparse.block_array(
            [[None if b is None else sparse.csr_array(b) for b in row] for row, _, _ in blocks]
        )
        lower, upper = (
            np.concatenate([np.broadcast_to(each[end], each[0][0].shape[0]) for each in blocks])
            for end in (1, 2)
        )
        costs = np.r_[effects[0], np.zeros(places), EVEN_TIE_BREAK - 1]
        found = optimize.milp(
            1e3 * costs,  # well above the solver's absolute tolerance
            integrality=np.r_[np.zeros(len(options)), np.ones(places), 0],
            bounds=optimize.Bounds(0, np.r_[np.ones(len(costs) - 1), goal.goal.even]),
            constraints=optimize.LinearConstraint(matrix, lower, upper),
            options={"mip_rel_gap": _GAP, "node_limit": _NODES},
        )
        if found.x is None:
            return None
        weights = found.x[: len(options)].clip(0) * (found.x[len(options) : -1].round() @ of_place)
        return np.floor(doses @ weights + 1e-6).reshape(shape)


def _members(keys: Sequence[object]) -> sparse.csr_array:
    """A row for each distinct key, with a 1 in the columns that have it."""
    rows: dict[object, int] = {}
    positions = [rows.setdefault(key, len(rows)) for key in keys]
    return sparse.csr_array((np.ones(len(keys)), (positions, np.arange(len(keys)))))
